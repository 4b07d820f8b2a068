#pragma once

#include "common/grad/ansatz.h"

namespace radclosure::grad {

/// The exact ∂flux/∂field of a solution: its closed tensors in the lab, in units in which θ = 1,
/// and the four-velocity of its frame.
Eigen::MatrixXd flux_jacobian(const Ansatz& ansatz, const Tensors& closed, const Vector3d& u);

}  // namespace radclosure::grad
