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
/// Offers the group "bounds", which for M1 are the exact speeds.
void add_m1_bounds(Recipe& recipe, M1Rows rows);

Closure m1_closure();

}  // namespace radclosure
