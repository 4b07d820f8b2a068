#pragma once

#include <functional>
#include <optional>

#include "common/core/recipe.h"
#include "common/core/system.h"

namespace radclosure {

/// Where a kernel writes the least and the greatest speed along each axis.
struct RangeRows {
  RowIndex first = 0;
  std::optional<RowIndex> normals = std::nullopt;
};

/// Adds the stage that fills them.
using RangeWriter = std::function<void(const RangeRows&)>;

/// For a kernel whose arguments have a member `ranges`.
template <class Arguments>
RangeWriter range_writer(Recipe& recipe, Kernel<Arguments> kernel, Arguments arguments) {
  return [&recipe, kernel, arguments](const RangeRows& rows) mutable {
    arguments.ranges = rows;
    recipe.add_stage(kernel, arguments);
  };
}

/// Offers the group "bounds". They are ±c without a writer.
void add_bounds(Recipe& recipe, const RangeWriter& writer = nullptr);

/// prefix_min_x, prefix_max_x, and the same for y and z.
Columns speed_range_columns(const std::string& prefix, const std::string& meaning);

}  // namespace radclosure
