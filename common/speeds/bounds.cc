#include "common/speeds/bounds.h"

namespace radclosure {

Columns speed_range_columns(const std::string& prefix, const std::string& meaning) {
  Columns columns;
  for (const std::string& axis : index_strings(1)) {
    for (const char* end : {"_min_", "_max_"}) {
      columns.push_back({std::string(prefix).append(end).append(axis), meaning, {.speed = 1}});
    }
  }
  return columns;
}

void add_bounds(Recipe& recipe, const RangeWriter& writer) {
  static const Columns columns =
      speed_range_columns("bound", "cheap bound on the wave speeds along an axis");
  const std::optional<RowIndex> rows = recipe.offer_outputs(columns, group::kBounds);
  if (!rows) return;
  if (writer) return writer({*rows, recipe.normals()});
  recipe.add_stage([first = *rows](Tile& tile) {
    for (RowIndex i = 0; i < 6; ++i) tile.rows[first + i].cell.fill(i % 2 == 0 ? -1 : 1);
  });
}

}  // namespace radclosure
