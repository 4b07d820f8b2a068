#pragma once

#include "common/closures/grad14_constants.h"
#include "common/closures/repair.h"
#include "common/grad/settings.h"
#include "common/speeds/bounds.h"

namespace radclosure {

/// The kernel's arguments.
struct Grad14Kernel {
  Scale scale;
  Grad14Constants constants;
  RowIndex number;
  EnergyRows energy;
  QuadraticRows quadratic;
  RowIndex w;  ///< f − v
  RowIndex number_flux, pressure, third_moments, frame_velocity, frame_theta;
  bool wants_frame;
  BoundRows bounds = {};
};

/// Adds the 14 fields and their closed form in the third frame. The frame's rows are filled if
/// they are wanted, or if `needs_frame`.
Grad14Kernel add_grad14(Recipe& recipe, Scale scale, Statistics statistics, bool needs_frame);
BoundsWriter grad14_bounds(Recipe& recipe, const Grad14Kernel& k);

}  // namespace radclosure
