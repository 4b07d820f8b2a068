#pragma once

#include "common/closures/closure.h"
#include "common/closures/repair.h"

namespace radclosure {

/// The kernel's arguments.
struct M1Rows {
  EnergyRows energy;
  RowIndex pressure;
  RowIndex velocity;
};

Closure m1_closure();

}  // namespace radclosure
