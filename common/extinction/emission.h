#pragma once

#include <array>
#include <optional>

#include "common/opacity/processes.h"

namespace radclosure {

/// Adds rows with what the gas emits of εˡ in its own frame, for l from 0 to `highest`:
/// (4π g_s/(hc)³) (kT)^{l+3} ∫ χ_a f_eq ξ^{l+2} dξ. Returns the first.
RowIndex add_emission(Recipe& recipe, Statistics statistics, const Medium& medium, RowIndex kt,
                      int highest);

/// The kernel's arguments, for one source. Its integrals are `weights`, times any `integrals`.
struct EmissionKernel {
  RowIndex strength, kt, emission;
  int highest;
  bool is_first;
  std::array<double, kHighestOrder + 1> weights;
  std::optional<RowIndex> integrals;
};

}  // namespace radclosure
