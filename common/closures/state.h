#pragma once

#include "common/closures/repair.h"
#include "common/core/recipe.h"
#include "common/core/system.h"

namespace radclosure {

// Each function adds one group of fields to a recipe, and a stage that makes them physical.

/// One density, such as N. Returns its row.
RowIndex add_density_field(Recipe& recipe, const Columns& density);
/// E and F.
EnergyRows add_energy_fields(Recipe& recipe);
/// Q, Qⁱ and Qⁱʲ.
QuadraticRows add_quadratic_fields(Recipe& recipe);

/// Adds a stage that flags a P or an Nⁱ that no radiation has.
void add_physical_check(Recipe& recipe, const System& system);

}  // namespace radclosure
