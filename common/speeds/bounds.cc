#include "common/speeds/bounds.h"

#include "common/speeds/speeds.h"

namespace radclosure {

std::optional<BoundRows> offer_bounds(Recipe& recipe) {
  static const Columns columns =
      speed_range_columns("bound", "cheap bound on the wave speeds along an axis");
  const std::optional<RowIndex> rows = recipe.offer_outputs(columns, group::kBounds);
  if (!rows) return std::nullopt;
  return BoundRows{*rows, recipe.normals()};
}

void add_light_speed_bounds(Recipe& recipe) {
  const std::optional<BoundRows> rows = offer_bounds(recipe);
  if (!rows) return;
  recipe.add_stage([first = rows->bounds](Tile& tile) {
    for (RowIndex i = 0; i < 6; ++i) tile.rows[first + i].cell.fill(i % 2 == 0 ? -1 : 1);
  });
}

}  // namespace radclosure
