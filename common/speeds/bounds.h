#pragma once

#include <optional>

#include "common/core/recipe.h"

namespace radclosure {

/// Where a kernel writes cheap bounds on the wave speeds.
struct BoundRows {
  RowIndex bounds;
  std::optional<RowIndex> normals;
};

/// Offers the group "bounds". Returns its rows if it is wanted.
std::optional<BoundRows> offer_bounds(Recipe& recipe);

/// Offers it as ±c, for a closure that has nothing tighter.
void add_light_speed_bounds(Recipe& recipe);

}  // namespace radclosure
