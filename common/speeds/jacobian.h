#pragma once

#include <functional>
#include <span>

#include "common/core/recipe.h"
#include "common/core/system.h"

namespace radclosure {

/// Writes one cell's ∂flux/∂field: all the fields for the first flux, then for the next.
using Jacobian = std::function<void(Tile& tile, std::size_t cell, std::span<double> matrix)>;

/// dPxx_dE and the like, in that order.
const Columns& jacobian_columns(const System& system);

/// Differentiates the recipe's stages so far, which use `rows` rows, by running them on dual
/// numbers. They close the moments up to ε²; the derivatives of higher fluxes are left as 0.
Jacobian tangent_jacobian(Recipe& recipe, const System& system, std::size_t rows);

}  // namespace radclosure
