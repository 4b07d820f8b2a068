#include "common/closures/m1.h"

#include "common/closures/state.h"
#include "common/extinction/extinction.h"
#include "common/speeds/speeds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/m1.cc"
#include <hwy/foreach_target.h>

#include "common/closures/m1-inl.h"
#include "common/speeds/bounds-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

void close_m1(Tile& tile, const M1Rows& rows) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    tile.ahead.fetch();
    const Cells cells(tile, i);
    const M1 closed = m1(cells.vector(rows.energy.flux_factor));
    cells.set(rows.pressure, cells.scalar(rows.energy.fields) * closed.pressure);
    cells.set(rows.velocity, closed.velocity);
  }
}

// M1 is a perfect fluid whose sound has the speed 1/√3.
void bound_m1(Tile& tile, const M1Rows& rows) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    set_acoustic_bounds(cells, rows.bounds, cells.vector(rows.velocity), 1.0 / 3);
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

RADCLOSURE_EXPORT_WITH_TANGENT(close_m1);
HWY_EXPORT(bound_m1);

M1Rows add_m1(Recipe& recipe) {
  const M1Rows rows = {add_energy_fields(recipe), recipe.add_outputs(flux_columns(1), group::kFlux),
                       recipe.add_outputs(frame_velocity_columns(), group::kFrame)};
  recipe.add_stage(RADCLOSURE_KERNEL(close_m1, recipe.target()), rows, N_TANGENT::close_m1);
  return rows;
}

BoundsWriter m1_bounds(Recipe& recipe, const M1Rows& rows) {
  return bounds_from(recipe, RADCLOSURE_KERNEL(bound_m1, recipe.target()), rows);
}

namespace {

void write_m1(const Options& options, Recipe& recipe) {
  const M1Rows rows = add_m1(recipe);
  const System system = energy_system(rows.energy.fields, rows.pressure);
  add_speeds(recipe, system);
  add_bounds(recipe, system, m1_bounds(recipe, rows));
  add_extinction(options, recipe, system);
}

}  // namespace

Closure m1_closure() {
  return {"m1",
          "M1: radiation that is isotropic in some frame. Beams collide.",
          "Levermore (1984), JQSRT 31, 149; Chan (2009), arXiv:0911.5351, section 4.2",
          grey_options(),
          write_m1,
          [](const Options&) { return true; }};
}

}  // namespace radclosure
#endif
