#include "common/closures/grad14.h"

#include "common/closures/jacobians.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/grad14.cc"
#include <hwy/foreach_target.h>

#include "common/closures/grad14_speeds-inl.h"
#include "common/closures/ports-inl.h"
#include "common/closures/ranges-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// One vector of cells, between the passes over a tile. Short passes leave the processor several
// vectors to work on at once. Each does only what plain cells need, and a vector with any other
// cell takes that pass again in full, out of line.
struct Progress {
  Grad14Ratios<Lanes> ratios;
  FrameSearch<Lanes> search;
  ThirdFrame<Lanes> frame;
  Blend<Lanes> blend;
};

// So many cells' progress leaves room in the first-level cache for their columns.
constexpr std::size_t kPassCells = 32;
using Passing = std::span<Progress>;

template <class Port>
HWY_NOINLINE void start_in_full(const Port& port, std::size_t i, Progress& p) {
  const Grad14Start<Lanes> start = start_grad14(port.checked_fields(i));
  p.ratios = start.ratios;
  port.set_repaired(i, start.repaired.fields, start.repaired.status);
}

template <class Port>
HWY_NOINLINE void start(const Port& port, std::size_t i, Passing passing) {
  for (Progress& p : passing) {
    const PlainRatios<Lanes> found = plain_ratios(port.fields(i));
    p.ratios = found.ratios;
    if (HWY_UNLIKELY(any(!found.is_plain))) start_in_full(port, i, p);
    i += kLanes;
  }
}

// The vectors that have not converged take each step together, which hides its latency.
HWY_NOINLINE void search_frames(Tile& tile, Passing passing) {
  std::array<FrameSearch<Lanes>*, kPassCells / kLanes> unfinished;
  std::size_t count = 0;
  for (Progress& p : passing) {
    tile.ahead.fetch();
    p.search = start_frame_search(p.ratios.mean, p.ratios.covariance);
    unfinished[count++] = &p.search;
  }
  for (int round = 0; round < kMostFrameSteps && count > 0; ++round) {
    std::size_t left = 0;
    for (std::size_t k = 0; k < count; ++k) {
      tile.ahead.fetch();
      FrameSearch<Lanes>& search = *unfinished[k];
      advance_frame_search(search);
      unfinished[left] = &search;
      left += any(search.going) ? 1 : 0;
    }
    count = left;
  }
}

HWY_NOINLINE void find_frames(Passing passing) {
  for (Progress& p : passing)
    p.frame = third_frame(p.ratios.mean, p.ratios.covariance, frame_offset(p.search));
}

template <class Port>
HWY_NOINLINE void set_third_moments(const Port& port, std::size_t i, Passing passing) {
  for (const Progress& p : passing) {
    set_fluxes(port, i, third_moments(p.ratios.q, p.frame));
    i += kLanes;
  }
}

HWY_NOINLINE void solve_blends(Tile& tile, Scale scale, const Weights& weights, Passing passing) {
  for (Progress& p : passing) {
    tile.ahead.fetch();
    p.blend =
        solve_blend(weights, p.frame, amplitudes(p.frame, p.ratios), blend_weight(scale, p.frame));
  }
}

template <class Port>
HWY_NOINLINE void finish_in_full(Tile& tile, const ClosureRows& k, const Weights& weights,
                                 const Port& port, std::size_t i, const Progress& p) {
  const Grad14End<Lanes> end =
      finish_grad14(k.grad, weights, p.ratios, p.frame, p.blend, Port::kHasRows && k.wants_theta);
  const Cells cells(tile, i);
  set_fluxes(port, i, end.number_flux);
  set_fluxes(port, i, p.ratios.e * end.pressure);
  cells.flag(end.status);
  if constexpr (Port::kHasRows) {
    cells.set(k.frame, end.frame);
    cells.set(k.theta, end.theta);
  }
}

template <class Port>
HWY_NOINLINE void finish(Tile& tile, const ClosureRows& k, const Weights& weights, const Port& port,
                         std::size_t i, Passing passing) {
  const bool is_short = !is_grads_ansatz(k.grad.scale) && !(Port::kHasRows && k.wants_theta);
  for (const Progress& p : passing) {
    tile.ahead.fetch();
    bool is_done = false;
    if (HWY_LIKELY(is_short)) {
      const Grad14Ratios<Lanes>& m = p.ratios;
      const LowFluxes<Lanes> found = close_blend(weights, p.frame, amplitudes(p.frame, m), p.blend);
      is_done = !any(!is_final(m, found));
      if (HWY_LIKELY(is_done)) {
        set_fluxes(port, i, found.number_flux);
        set_fluxes(port, i, m.e * found.pressure);
        if constexpr (Port::kHasRows) Cells(tile, i).set(k.frame, p.frame.v);
      }
    }
    if (HWY_UNLIKELY(!is_done)) finish_in_full(tile, k, weights, port, i, p);
    i += kLanes;
  }
}

template <class Port>
HWY_INLINE void close_in_passes(Tile& tile, const ClosureRows& k, const Port& port) {
  const Weights weights = weights_of(k.grad.species.statistics);
  std::array<Progress, kPassCells / kLanes> progress;
  for (std::size_t i = 0; i < tile.cells; i += kPassCells) {
    const Passing passing(progress.data(), std::min(tile.cells - i, kPassCells) / kLanes);
    start(port, i, passing);
    search_frames(tile, passing);
    find_frames(passing);
    set_third_moments(port, i, passing);
    solve_blends(tile, k.grad.scale, weights, passing);
    finish(tile, k, weights, port, i, passing);
  }
}

void close_grad14(Tile& tile, const ClosureRows& k) {
  const RowPort<14> port(tile, k.system);
  close_in_passes(tile, k, port);
}

void stream_grad14(Tile& tile, const Streams& streams, std::size_t first, const ClosureRows& k) {
  const StreamPort<14> port(tile, streams, first);
  close_in_passes(tile, k, port);
}

void bound_grad14(Tile& tile, const ClosureRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) set_bounds<14>(Cells(tile, i), k, k.grad);
}

void find_grad14_speeds(Tile& tile, const ClosureRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Closed<Lanes, 14> closed = closed_in<14>(cells, k);
    const ThirdFrame<Lanes> frame = third_frame_of(closed);
    const QuadraticWaves quadratic = quadratic_waves(frame);
    const EnergyWaves energy =
        energy_waves(k.grad.species.statistics, k.grad.scale, frame, closed.fields);
    LaneMask sure = !has_light_speed_bounds(closed);
    for (int axis = 0; axis < 3; ++axis) {
      set_range(cells, k.ranges, axis,
                grad14_speeds(quadratic, energy, normal_of(cells, k.ranges, axis), sure));
    }
    cells.set(k.ranges.first, select(sure, cells.scalar(k.ranges.first), not_a_number<Lanes>()));
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(close_grad14);
HWY_EXPORT(stream_grad14);
HWY_EXPORT(bound_grad14);
HWY_EXPORT(find_grad14_speeds);

ClosedForm add_grad14(Recipe& recipe, const models::Grad14& model, int order, bool needs_frame) {
  const simd::Target target = recipe.target();
  const ClosureRows rows = add_grad_rows(recipe, 2, model, needs_frame);
  recipe.add_stage(RADCLOSURE_KERNEL(close_grad14, target), rows);
  // Grad's own P has no bound, so it could overflow unseen.
  if (!is_grads_ansatz(model.scale))
    recipe.offer_streaming(RADCLOSURE_KERNEL(stream_grad14, target), rows, rows.system);
  Waves waves = {grad14_jacobian(rows, order)};
  // Under this scale P depends on N, and their waves mix.
  if (model.scale != models::Scale::kNumber)
    waves.shortcut = range_writer(recipe, RADCLOSURE_KERNEL(find_grad14_speeds, target), rows);
  return {rows, waves, range_writer(recipe, RADCLOSURE_KERNEL(bound_grad14, target), rows)};
}

}  // namespace radclosure
#endif
