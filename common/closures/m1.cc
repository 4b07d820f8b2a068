#include "common/closures/m1.h"

#include "common/closures/from_energy.h"
#include "common/closures/jacobians.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/m1.cc"
#include <hwy/foreach_target.h>

#include "common/closures/ports-inl.h"
#include "common/closures/ranges-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void close_m1(Tile& tile, const ClosureRows& k) {
  const RowPort<4> port(tile, k.system);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    tile.ahead.fetch();
    const Closed<Lanes, 4> closed = close_finite(M1(), port.fields(i));
    set_closed(port, i, closed);
    Cells(tile, i).set(k.frame, closed.frame);
  }
}

void close_grad5(Tile& tile, const ClosureRows& k) {
  const RowPort<5> port(tile, k.system);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Closed<Lanes, 5> closed = close_finite(Grad5(), port.fields(i));
    set_closed(port, i, closed);
    Cells(tile, i).set(k.frame, closed.frame);
    if (k.wants_theta)
      Cells(tile, i).set(k.theta, energy_scale(closed, k.grad.species, k.grad.scale));
  }
}

void stream_m1(Tile& tile, const Streams& streams, std::size_t first, const ClosureRows& k) {
  return k.system.has_number() ? close_streams<Grad5, 5>(tile, streams, first)
                               : close_streams<M1, 4>(tile, streams, first);
}

void bound_m1(Tile& tile, const ClosureRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) set_bounds<4>(Cells(tile, i), k, M1());
}

void find_m1_speeds(Tile& tile, const ClosureRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const AcousticWaves<Lanes> waves = waves_of(M1(), closed_in<4>(cells, k));
    for (int axis = 0; axis < 3; ++axis) {
      const Speeds<Lanes> speeds = speeds_along(waves, normal_of(cells, k.ranges, axis));
      set_range(cells, k.ranges, axis, with_carried_number(cells, k, axis, speeds));
    }
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(close_m1);
HWY_EXPORT(close_grad5);
HWY_EXPORT(stream_m1);
HWY_EXPORT(bound_m1);
HWY_EXPORT(find_m1_speeds);

namespace {

// A number density adds a wave that moves with the frame, and so changes no extreme speed.
ClosedForm add_m1_stages(Recipe& recipe, const ClosureRows& rows, Kernel<ClosureRows> close,
                         const Jacobian& jacobian) {
  const simd::Target target = recipe.target();
  recipe.add_stage(close, rows);
  recipe.offer_streaming(RADCLOSURE_KERNEL(stream_m1, target), rows, rows.system);
  Waves waves = {jacobian};
  waves.shortcut = range_writer(recipe, RADCLOSURE_KERNEL(find_m1_speeds, target), rows);
  return {rows, waves, range_writer(recipe, RADCLOSURE_KERNEL(bound_m1, target), rows)};
}

void write_m1(const Options& options, Recipe& recipe) {
  ClosureRows rows = add_energy_rows(options, recipe, models::EddingtonLaw::kM1);
  rows.frame = recipe.add_outputs(frame_velocity_columns(), group::kFrame);
  complete_energy_closure(options, recipe,
                          add_m1_stages(recipe, rows, RADCLOSURE_KERNEL(close_m1, recipe.target()),
                                        two_moment_jacobian(rows)));
}

}  // namespace

ClosedForm add_grad5(Recipe& recipe, const models::Grad14& model, bool needs_frame) {
  const ClosureRows rows = add_grad_rows(recipe, 1, model, needs_frame);
  return add_m1_stages(recipe, rows, RADCLOSURE_KERNEL(close_grad5, recipe.target()),
                       grad5_jacobian(rows));
}

Closure m1_closure() {
  return {.name = "m1",
          .summary = "M1: radiation that is isotropic in some frame. Beams collide.",
          .reference = "Levermore (1984), JQSRT 31, 149; Chan (2009), arXiv:0911.5351, section 4.2",
          .options = energy_closure_options(),
          .write_recipe = write_m1,
          .is_covariant = [](const Options&) { return true; },
          .is_m1 = true};
}

}  // namespace radclosure
#endif
