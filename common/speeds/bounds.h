#pragma once

#include <functional>
#include <optional>

#include "common/core/recipe.h"
#include "common/core/system.h"

namespace radclosure {

/// Where a kernel writes cheap bounds on the wave speeds.
struct BoundRows {
  RowIndex bounds;
  std::optional<RowIndex> normals;
};

/// Adds the stage that fills them.
using BoundsWriter = std::function<void(const BoundRows&)>;

/// For a kernel whose arguments have a member `bounds`.
template <class Arguments>
BoundsWriter bounds_from(Recipe& recipe, Kernel<Arguments> kernel, Arguments arguments) {
  return [&recipe, kernel, arguments](const BoundRows& rows) mutable {
    arguments.bounds = rows;
    recipe.add_stage(kernel, arguments);
  };
}

/// Offers the group "bounds". They are ±c without a writer, and wherever a formula cannot be
/// trusted: in vacuum, near a beam, and in a cell that is limited, unphysical or a fallback.
void add_bounds(Recipe& recipe, const System& system, const BoundsWriter& writer = nullptr);

/// The arguments of that last step.
struct UnsureRows {
  System system;
  RowIndex bounds;
};

}  // namespace radclosure
