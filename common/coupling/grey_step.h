#pragma once

#include "common/coupling/step.h"
#include "common/simd/target.h"

namespace radclosure {

/// The step for grey opacities and up to 14 fields, in SIMD lanes. It fills the solution's rows.
/// For other steps, and where it does not converge, it leaves a guess.
TileSolver grey_solver(simd::Target target);

}  // namespace radclosure
