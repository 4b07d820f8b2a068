#pragma once

#include "common/grad/settings.h"
#include "common/speeds/jacobian.h"

namespace radclosure {

/// Where a closure of Grad's class keeps its results.
struct GradRows {
  System system;
  RowIndex frame_velocity = 0;
  RowIndex frame_theta = 0;
};

/// Adds the stage that solves any closure of the class, one cell at a time. The rows must already
/// hold a closed form for the moments up to ε², which stays where there is no solution.
/// Returns what amends that closed form's Jacobian.
Jacobian add_general_closure(Recipe& recipe, const GradSettings& settings, const GradRows& rows);

}  // namespace radclosure
