#include "common/engine/driver.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>

#include "common/core/floating_point.h"
#include "common/core/statuses.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/engine/driver.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// The cells of the batch that are in the tile.
struct Span {
  std::size_t first;
  std::size_t count;
};

// Notices a NaN or an infinity among many values, since their sum keeps it. A sum that only
// overflows costs a closer look.
class FiniteWatch {
 public:
  HWY_INLINE FiniteWatch() : sum_(0.0) {}
  HWY_INLINE Real see(Real x) {
    sum_ = sum_ + x;
    return x;
  }
  HWY_INLINE bool all_finite() const { return !any(!is_finite(sum_)); }

 private:
  Real sum_;
};

// One row, between the caller's memory and the tile.
HWY_INLINE void copy_scaled(const double* from, double scale, std::size_t cells, double* to,
                            FiniteWatch& watch) {
  const auto copy = [&](std::size_t count) HWY_ATTR {
    for (std::size_t i = 0; i < count; i += kLanes)
      store(watch.see(scale * load(from + i)), to + i);
  };
  HWY_LIKELY(cells == kTileCells) ? copy(kTileCells) : copy(cells);  // the first is unrolled
}

HWY_INLINE void pack(const double* from, std::ptrdiff_t stride, std::size_t count, double* to) {
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) to[i] = from[static_cast<std::ptrdiff_t>(i) * stride];
}

HWY_INLINE void unpack(const double* from, std::size_t count, double* to, std::ptrdiff_t stride) {
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) to[static_cast<std::ptrdiff_t>(i) * stride] = from[i];
}

// Fills the input rows. A cell with a value that is not finite becomes an invalid vacuum.
void gather(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Source& source : job.sources) {
    double* const row = tile.rows[source.row].cell.data();
    const double* values = &source.values[span.first];
    if (source.values.stride != 1 || span.count != tile.cells) {
      pack(values, source.values.stride, span.count, row);
      for (std::size_t i = span.count; i < tile.cells; ++i) row[i] = 0;
      values = row;
    }
    copy_scaled(values, source.scale, tile.cells, row, watch);
  }
  if (watch.all_finite()) return;
  for (std::size_t i = 0; i < span.count; ++i) {
    for (const Source& source : job.sources) {
      if (!std::isfinite(tile.at(source.row, i))) tile.status[i] = kInvalid;
    }
    if (tile.status[i] != kInvalid) continue;
    for (const Source& source : job.sources) tile.at(source.row, i) = 0;
  }
}

// A value that is as it came goes back bit for bit, without the rounding of two changes of units.
void scatter_updated(const Sink& sink, const Source& source, Span span, const Tile& tile,
                     FiniteWatch& watch) {
  const double* const row = tile.rows[sink.row].cell.data();
  const bool direct =
      source.values.stride == 1 && sink.values.stride == 1 && span.count == tile.cells;
  Row buffer;
  for (std::size_t i = 0; !direct && i < tile.cells; ++i) {
    buffer.cell[i] = i < span.count ? source.values[span.first + i] : 0;
  }
  const double* const from = direct ? &source.values[span.first] : buffer.cell.data();
  double* const to = direct ? &sink.values[span.first] : buffer.cell.data();
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Real given = load(from + i);
    const Real value = load(row + i);
    const Mask same = is_zero(value - source.scale * given);
    store(watch.see(select(same, given, sink.scale * value)), to + i);
  }
  if (!direct) unpack(to, span.count, &sink.values[span.first], sink.values.stride);
}

// Writes the outputs. A cell whose result overflows is invalid.
void scatter(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Sink& sink : job.sinks) {
    tile.ahead.fetch();
    if (sink.original) {
      scatter_updated(sink, *sink.original, span, tile, watch);
      continue;
    }
    double* const row = tile.rows[sink.row].cell.data();
    const bool direct = sink.values.stride == 1 && span.count == tile.cells;
    double* const values = direct ? &sink.values[span.first] : row;
    copy_scaled(row, sink.scale, tile.cells, values, watch);
    if (!direct) unpack(row, span.count, &sink.values[span.first], sink.values.stride);
  }
  if (watch.all_finite()) return;
  for (const Sink& sink : job.sinks) {
    for (std::size_t i = 0; i < span.count; ++i) {
      if (!std::isfinite(sink.values[span.first + i])) tile.status[i] = kInvalid;
    }
  }
}

// Writes the statuses, and NaN over the outputs of invalid cells.
void report(const Job& job, Span span, Tile& tile, Summary& summary) {
  Status seen = kOk;
  for (std::size_t i = 0; i < span.count; ++i) seen |= tile.status[i];
  for (std::size_t i = 0; seen != kOk && i < span.count; ++i) {
    if ((tile.status[i] & kInvalid) != 0) {
      tile.status[i] = kInvalid;
      for (const Sink& sink : job.sinks) {
        sink.values[span.first + i] = std::numeric_limits<double>::quiet_NaN();
      }
    }
    tally(summary, tile.status[i]);
  }
  if (!job.statuses) return;
  const Strided<Status> statuses = *job.statuses;
  if (statuses.stride == 1 && span.count == kTileCells) {
    std::memcpy(&statuses[span.first], tile.status.data(), sizeof tile.status);
    return;
  }
  for (std::size_t i = 0; i < span.count; ++i) statuses[span.first + i] = tile.status[i];
}

// The members of an array of structs share their stretches.
std::vector<Stretch> stretches_of(const Job& job) {
  constexpr std::ptrdiff_t kLargestStruct = 64;
  std::vector<Stretch> stretches;
  const auto add = [&](Strided<const double> values) {
    if (values.stride < 1 || values.stride > kLargestStruct) return;
    const auto stride = static_cast<std::size_t>(values.stride);
    const auto is_same_array = [&](const Stretch& known) {
      const auto apart = reinterpret_cast<std::intptr_t>(known.start) -
                         reinterpret_cast<std::intptr_t>(values.data);
      return known.stride == stride && std::abs(apart) < values.stride * 8;
    };
    if (std::ranges::any_of(stretches, is_same_array)) return;
    for (std::size_t k = 0; k < stride; ++k) {
      stretches.push_back({values.data + k * kTileCells, stride});
    }
  };
  for (const Source& source : job.sources) add(source.values);
  for (const Sink& sink : job.sinks) add(sink.values);
  return stretches;
}

Summary run_tiles(const Job& job, std::size_t begin, std::size_t end, Row* rows) {
  Summary summary;
  const bool looks_ahead = begin + 2 * kTileCells <= end && !job.recipe->has_scalar_stage();
  const std::vector<Stretch> stretches = looks_ahead ? stretches_of(job) : std::vector<Stretch>();
  for (std::size_t first = begin; first < end; first += kTileCells) {
    const Span span = {first, std::min(kTileCells, end - first)};
    Tile tile = {
        .rows = rows, .cells = (span.count + kLanes - 1) / kLanes * kLanes, .filled = span.count};
    if (first + 2 * kTileCells <= end) tile.ahead = {stretches, first + kTileCells};
    gather(job, span, tile);
    for (const Stage& stage : job.recipe->stages()) stage(tile);
    scatter(job, span, tile);
    report(job, span, tile, summary);
  }
  return summary;
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(run_tiles);

Summary run_job(const Job& job, std::size_t begin, std::size_t end) {
  const DefaultFloatingPoint floating_point;
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would clear rows that are never used
  const auto rows = std::make_unique_for_overwrite<Row[]>(job.recipe->rows());
  if (job.recipe->has_scalar_stage()) std::fill_n(rows.get(), job.recipe->rows(), Row());
  return RADCLOSURE_KERNEL(run_tiles, job.recipe->target())(job, begin, end, rows.get());
}

}  // namespace radclosure
#endif
