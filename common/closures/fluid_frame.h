#pragma once

#include "common/closures/two_moment.h"

namespace radclosure {

/// The kernel's arguments.
struct FluidFrameKernel {
  EddingtonLaw law;
  EnergyRows energy;
  RowIndex velocity;
  RowIndex pressure;
  RowIndex comoving;  ///< J and ξ
  BoundRows bounds = {};
};

Closure fluid_frame_closure();

}  // namespace radclosure
