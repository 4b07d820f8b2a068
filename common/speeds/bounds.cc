#include "common/speeds/bounds.h"

#include <bit>

#include "common/speeds/speeds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/speeds/bounds.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void widen_where_unsure(Tile& tile, const UnsureRows& rows) {
  const double least = (1 + 1e-6) * near_beam(rows.system.highest, false);
  std::uint64_t unsure = 0;
  for (int l = 1; l <= rows.system.highest; ++l) {
    const RowIndex density = rows.system.tensors[l].fields;
    for (std::size_t i = 0; i < tile.cells; i += kLanes) {
      const Cells cells(tile, i);
      const Vector mean = (1.0 / cells.scalar(density)) * cells.vector(density + 1);
      unsure |= cells.bits(!(1.0 - square(mean) >= least));
    }
  }
  for (std::size_t cell = 0; cell < tile.cells; ++cell) {
    unsure |= std::uint64_t{(tile.status[cell] & (kLimited | kUnphysical | kFallback)) != 0}
              << cell;
  }
  for (; unsure != 0; unsure &= unsure - 1) {
    for (RowIndex i = 0; i < 6; ++i)
      tile.at(rows.bounds + i, std::countr_zero(unsure)) = i % 2 == 0 ? -1 : 1;
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(widen_where_unsure);

void add_bounds(Recipe& recipe, const System& system, const BoundsWriter& writer) {
  static const Columns columns =
      speed_range_columns("bound", "cheap bound on the wave speeds along an axis");
  const std::optional<RowIndex> rows = recipe.offer_outputs(columns, group::kBounds);
  if (!rows) return;
  if (writer) {
    writer({*rows, recipe.normals()});
    recipe.add_stage(RADCLOSURE_KERNEL(widen_where_unsure, recipe.target()),
                     UnsureRows{system, *rows});
    return;
  }
  recipe.add_stage([first = *rows](Tile& tile) {
    for (RowIndex i = 0; i < 6; ++i) tile.rows[first + i].cell.fill(i % 2 == 0 ? -1 : 1);
  });
}

}  // namespace radclosure
#endif
