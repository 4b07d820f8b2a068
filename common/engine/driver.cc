#include "common/engine/driver.h"

#include <algorithm>
#include <cmath>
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

// Notices a NaN or an infinity among many values: x·0 is ±0 for any other, and OR keeps a NaN.
class FiniteWatch {
 public:
  HWY_INLINE FiniteWatch() : seen_(0.0) {}
  HWY_INLINE Real see(Real x) {
    seen_ = bitwise_or(seen_, x * 0.0);
    return x;
  }
  HWY_INLINE bool all_finite() const { return !any(!is_zero(seen_)); }

 private:
  Real seen_;
};

// Fills the input rows. A cell with a value that is not finite becomes an invalid vacuum.
void gather(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Source& source : job.sources) {
    double* const row = tile.rows[source.row].cell.data();
    const double* values = &source.values[span.first];
    if (source.values.stride != 1 || span.count != tile.cells) {
      for (std::size_t i = 0; i < span.count; ++i) row[i] = source.values[span.first + i];
      for (std::size_t i = span.count; i < tile.cells; ++i) row[i] = 0;
      values = row;
    }
    const Real scale = source.scale;
    for (std::size_t i = 0, end = tile.cells; i < end; i += kLanes) {
      store(watch.see(scale * load(values + i)), row + i);
    }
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
  for (std::size_t i = 0; !direct && i < span.count; ++i) sink.values[span.first + i] = to[i];
}

// Writes the outputs. A cell whose result overflows is invalid.
void scatter(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Sink& sink : job.sinks) {
    if (sink.original) {
      scatter_updated(sink, *sink.original, span, tile, watch);
      continue;
    }
    double* const row = tile.rows[sink.row].cell.data();
    const bool direct = sink.values.stride == 1 && span.count == tile.cells;
    double* const values = direct ? &sink.values[span.first] : row;
    const Real scale = sink.scale;
    for (std::size_t i = 0, end = tile.cells; i < end; i += kLanes) {
      store(watch.see(scale * load(row + i)), values + i);
    }
    if (direct) continue;
    for (std::size_t i = 0; i < span.count; ++i) sink.values[span.first + i] = row[i];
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
  for (std::size_t i = 0; i < span.count; ++i) statuses[span.first + i] = tile.status[i];
}

std::vector<const double*> contiguous_columns(const Job& job) {
  std::vector<const double*> columns;
  columns.reserve(job.sources.size() + job.sinks.size());
  for (const Source& source : job.sources) {
    if (source.values.stride == 1) columns.push_back(source.values.data);
  }
  for (const Sink& sink : job.sinks) {
    if (sink.values.stride == 1) columns.push_back(sink.values.data);
  }
  return columns;
}

Summary run_tiles(const Job& job, std::size_t begin, std::size_t end, Row* rows) {
  Summary summary;
  const std::vector<const double*> columns = contiguous_columns(job);
  for (std::size_t first = begin; first < end; first += kTileCells) {
    const Span span = {first, std::min(kTileCells, end - first)};
    Tile tile = {
        .rows = rows, .cells = (span.count + kLanes - 1) / kLanes * kLanes, .filled = span.count};
    if (first + 2 * kTileCells <= end) tile.ahead = {columns, first + kTileCells};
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
