#pragma once

#include "common/closures/closure.h"
#include "common/closures/repair.h"
#include "common/speeds/bounds.h"

namespace radclosure {

/// The kernels' arguments.
struct M1Rows {
  EnergyRows energy;
  RowIndex pressure;
  RowIndex velocity;
  BoundRows bounds = {};
};

/// Adds E and F, and the stage that closes them.
M1Rows add_m1(Recipe& recipe);
/// These are the exact speeds.
BoundsWriter m1_bounds(Recipe& recipe, const M1Rows& rows);

Closure m1_closure();

}  // namespace radclosure
