#pragma once

#include "common/coupling/step.h"
#include "common/simd/target.h"

namespace radclosure {

/// The step under the positive spectrum, in SIMD lanes. It leaves no guess for another solver.
TileSolver spectral_solver(simd::Target target);

}  // namespace radclosure
