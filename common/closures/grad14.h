#pragma once

#include "common/closures/closure.h"
#include "common/closures/grad14_constants.h"
#include "common/closures/repair.h"

namespace radclosure {

/// The rule for the energy scale θ.
enum class Scale { kBlend, kGrey, kSpectral, kNumber };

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
};

Closure grad14_closure();
Closure chan14_closure();

}  // namespace radclosure
