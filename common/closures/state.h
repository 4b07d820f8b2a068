#pragma once

#include "common/closures/repair.h"
#include "common/core/recipe.h"

namespace radclosure {

// Each function adds one group of fields to a recipe, and a stage that makes them physical.

/// N. Returns its row.
RowIndex add_number_field(Recipe& recipe);
/// E and F.
EnergyRows add_energy_fields(Recipe& recipe);
/// Q, Qⁱ and Qⁱʲ.
QuadraticRows add_quadratic_fields(Recipe& recipe);

}  // namespace radclosure
