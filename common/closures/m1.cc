#include "common/closures/m1.h"

#include "common/closures/state.h"
#include "common/extinction/extinction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/m1.cc"
#include <hwy/foreach_target.h>

#include "common/closures/m1-inl.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void close_m1(Tile& tile, const M1Rows& rows) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const M1 closed = m1(cells.vector(rows.energy.flux_factor));
    cells.set(rows.pressure, cells.scalar(rows.energy.fields) * closed.pressure);
    cells.set(rows.velocity, closed.velocity);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(close_m1);

namespace {

void write_m1(const Options& options, Recipe& recipe) {
  const M1Rows rows = {add_energy_fields(recipe), recipe.add_outputs(flux_columns(1), group::kFlux),
                       recipe.add_outputs(frame_velocity_columns(), group::kFrame)};
  recipe.add_stage(RADCLOSURE_KERNEL(close_m1, recipe.target()), rows);
  add_four_force(options, recipe, {rows.energy.fields, rows.pressure});
}

}  // namespace

Closure m1_closure() {
  return {"m1",
          "M1: radiation that is isotropic in some frame. Beams collide.",
          "Levermore (1984), JQSRT 31, 149; Chan (2009), arXiv:0911.5351, section 4.2",
          {units_option(), statistics_option(), grey_psi_option()},
          write_m1};
}

}  // namespace radclosure
#endif
