#pragma once

#include "common/speeds/bounds.h"
#include "common/speeds/jacobian.h"

namespace radclosure {

/// How a closure's waves are found.
struct Waves {
  Jacobian jacobian;
  /// The general solver's Jacobian has more rounding, so it needs a broader field.
  bool is_general = false;
  /// Writes the speeds of the cells that need no eigenvalue solver, and NaN first for the others.
  RangeWriter shortcut = nullptr;
};

/// Offers the groups "speeds" and "jacobian". Call it after the stages that close `system`.
void add_speeds(Recipe& recipe, const System& system, const Waves& waves);

}  // namespace radclosure
