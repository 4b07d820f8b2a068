#pragma once

#include "common/closures/m1.h"
#include "common/grad/settings.h"

namespace radclosure {

/// The kernel's arguments.
struct Grad5Kernel {
  Scale scale;
  double w2_over_w3;
  double number_density;  ///< N/θ³ of a black body
  RowIndex number, number_flux;
  M1Rows m1;
  RowIndex frame_theta;
};

/// Adds the five fields and their closed form, which is the same in both covariant frames.
Grad5Kernel add_grad5(Recipe& recipe, Scale scale, Statistics statistics);

}  // namespace radclosure
