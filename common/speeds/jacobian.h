#pragma once

#include <functional>
#include <span>

#include "common/core/recipe.h"
#include "common/core/system.h"

namespace radclosure {

/// Writes one cell's ∂flux/∂field: all the fields for the first flux, then for the next.
/// The matrix starts as zeros.
using Jacobian = std::function<void(Tile& tile, std::size_t cell, std::span<double> matrix)>;

/// dPxx_dE and the like, in that order.
const Columns& jacobian_columns(const System& system);

}  // namespace radclosure
