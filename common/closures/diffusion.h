#pragma once

#include <vector>

#include "common/closures/closure.h"

namespace radclosure {

enum class FluxLimiter { kLevermorePomraning, kMinerbo, kLarsen, kBruenn };

/// The kernel's arguments.
struct DiffusionKernel {
  FluxLimiter limiter;
  RowIndex energy;  ///< E, which F follows
  RowIndex flux, pressure, lambda;
  RowIndex gradient;
  RowIndex chi_a = 0;
  RowIndex chi_s = 0;
};

/// Flux-limited diffusion, with each limiter.
std::vector<Closure> diffusion_closures();

}  // namespace radclosure
