// Each closed form's exact Jacobian, from its formulas on dual numbers.
#pragma once

#include "common/closures/state.h"

namespace radclosure {

/// For E and F under `rows.law`, in the lab.
Jacobian two_moment_jacobian(const ClosureRows& rows);
Jacobian fluid_frame_jacobian(const ClosureRows& rows);
Jacobian grad5_jacobian(const ClosureRows& rows);
/// The first 14 fields and 19 fluxes, in the matrix of a closure of this order.
Jacobian grad14_jacobian(const ClosureRows& rows, int order);

}  // namespace radclosure
