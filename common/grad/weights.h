#pragma once

#include <Eigen/Core>

#include "common/core/statistics.h"

namespace radclosure::grad {

// In its own frame, the ansatz's multipoles of angular order k do not mix with any others. That of
// εˡ is Σ_q W_{l+q+2} b_q, where b_q is the coefficient of ξ^q, and q runs from k to the order.

/// The matrix that turns the multipoles of εᵏ … ε^order into b_k … b_order.
Eigen::MatrixXd fit_matrix(Statistics statistics, int k, int order);

/// The row that turns them into the multipole of ε^power, for any real power.
Eigen::RowVectorXd extrapolation(Statistics statistics, int k, int order, double power);

}  // namespace radclosure::grad
