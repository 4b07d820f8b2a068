#include "common/engine/driver.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <new>
#include <type_traits>

#include "common/core/batch_shape.h"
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
  HWY_INLINE FiniteWatch() : sum_(0) {}
  HWY_INLINE Lanes see(Lanes x) {
    sum_ = sum_ + x;
    return x;
  }
  HWY_INLINE bool all_finite() const { return !any(!is_finite(sum_)); }

 private:
  Lanes sum_;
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

// The same for a block with gaps between contiguous runs, in either direction.
template <class T>
HWY_INLINE bool copy_scaled_runs(const StridedBlock<T>& values, double scale, Span span,
                                 double* row, FiniteWatch& watch) {
  if (is_one_run(values) || values.strides[0] != 1) return false;
  Runs runs(values, span.first);
  for (std::size_t done = 0; done < span.count;) {
    const Strided<T> run = runs.next(span.count - done);
    const double* from = row + done;
    double* to = row + done;
    if constexpr (std::is_const_v<T>) {
      from = run.data;
    } else {
      to = run.data;
    }
    const std::size_t whole = run.count / kLanes * kLanes;
    copy_scaled(from, scale, whole, to, watch);
    for (std::size_t i = whole; i < run.count; ++i) watch.see(to[i] = scale * from[i]);
    done += run.count;
  }
  return true;
}

// The tile's cells in the caller's memory, if whole vectors can be moved there, and else null.
template <class T>
HWY_INLINE T* in_place(const StridedBlock<T>& values, Span span, const Tile& tile) {
  return span.count == tile.cells ? contiguous(values, span.first) : nullptr;
}

// The tile's cells side by side: where they are, or else copied to `row` and padded with zeros.
HWY_INLINE const double* packed(const StridedBlock<const double>& values, Span span,
                                const Tile& tile, double* row) {
  if (const double* const there = in_place(values, span, tile)) return there;
  store(Lanes(0.0), row + tile.cells - kLanes);
  copy_out(values, span.first, {row, span.count});
  return row;
}

// Fills the input rows. A cell with a value that is not finite becomes an invalid vacuum.
void gather(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Source& source : job.sources) {
    double* const row = tile.rows[source.row].cell.data();
    if (span.count == tile.cells &&
        copy_scaled_runs(source.values, source.scale, span, row, watch)) {
      continue;
    }
    copy_scaled(packed(source.values, span, tile, row), source.scale, tile.cells, row, watch);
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
HWY_INLINE void copy_updated(const Sink& sink, const Source& source, Span span, const Tile& tile,
                             double* to, FiniteWatch& watch) {
  const double* const row = tile.rows[sink.row].cell.data();
  Row buffer;
  const double* const from = packed(source.values, span, tile, buffer.cell.data());
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Lanes given = load(from + i);
    const Lanes value = load(row + i);
    const LaneMask same = is_zero(value - source.scale * given);
    store(watch.see(select(same, given, sink.scale * value)), to + i);
  }
}

// Writes the outputs. A cell whose result overflows is invalid.
void scatter(const Job& job, Span span, Tile& tile) {
  FiniteWatch watch;
  for (const Sink& sink : job.sinks) {
    tile.ahead.fetch();
    double* const row = tile.rows[sink.row].cell.data();
    if (!sink.original && copy_scaled_runs(sink.values, sink.scale, span, row, watch)) continue;
    double* const there = in_place(sink.values, span, tile);
    double* const to = there != nullptr ? there : row;
    if (sink.original) {
      copy_updated(sink, job.sources[*sink.original], span, tile, to, watch);
    } else {
      copy_scaled(row, sink.scale, tile.cells, to, watch);
    }
    if (there == nullptr) copy_in<double>({row, span.count}, sink.values, span.first);
  }
  if (watch.all_finite()) return;
  for (const Sink& sink : job.sinks) {
    for (std::size_t i = 0; i < span.count; ++i) {
      if (!std::isfinite(cell_of(sink.values, span.first + i))) tile.status[i] = kInvalid;
    }
  }
}

// Writes the statuses, and NaN over the outputs of invalid cells.
void report(const Job& job, Span span, Tile& tile, Summary& summary) {
  Status seen = kOk;
  for (const Status status : tile.status) seen |= status;
  for (std::size_t i = 0; seen != kOk && i < span.count; ++i) {
    if ((tile.status[i] & kInvalid) != 0) {
      tile.status[i] = kInvalid;
      for (const Sink& sink : job.sinks) {
        cell_of(sink.values, span.first + i) = std::numeric_limits<double>::quiet_NaN();
      }
    }
    tally(summary, tile.status[i]);
  }
  if (job.statuses) copy_in<Status>({tile.status.data(), span.count}, *job.statuses, span.first);
}

// The members of an array of structs share their stretches.
void list_stretches(const Job& job, std::vector<Stretch>& stretches) {
  constexpr std::ptrdiff_t kLargestStruct = 64;
  stretches.clear();
  const auto add = [&](const auto& values) {
    const std::ptrdiff_t step = values.strides[0];
    if (!is_one_run(values) || step < 1 || step > kLargestStruct) return;
    const auto stride = static_cast<std::size_t>(step);
    const auto is_same_array = [&](const Stretch& known) {
      const auto apart = reinterpret_cast<std::intptr_t>(known.start) -
                         reinterpret_cast<std::intptr_t>(values.data);
      return known.stride == stride && std::abs(apart) < step * 8;
    };
    if (stride > 1 && std::ranges::any_of(stretches, is_same_array)) return;
    for (std::size_t k = 0; k < stride; ++k) {
      stretches.push_back({values.data + k * kTileCells, stride});
    }
  };
  for (const Source& source : job.sources) add(source.values);
  for (const Sink& sink : job.sinks) {
    if (!sink.original || job.sources[*sink.original].values.data != sink.values.data) {
      add(sink.values);
    }
  }
}

// A recipe that only closes can do without rows, if every column is contiguous.
bool find_streams(const Job& job, Streams& streams) {
  const Recipe::Streaming* const streaming = job.recipe->streaming();
  if (streaming == nullptr) return false;
  for (std::size_t i = 0; i < job.sources.size(); ++i) {
    const Source& source = job.sources[i];
    streams.fields[i] = {contiguous(source.values, 0), source.scale};
    if (streams.fields[i].data == nullptr) return false;
  }
  for (std::size_t i = 0; i < streaming->fluxes; ++i) streams.fluxes[i].data = nullptr;
  for (const Sink& sink : job.sinks) {
    const std::size_t place = sink.row - streaming->first_flux;
    double* const data = contiguous(sink.values, 0);
    if (place >= streaming->fluxes || data == nullptr) return false;
    streams.fluxes[place] = {data, sink.scale};
  }
  return true;
}

Summary run_tiles(const Job& job, std::size_t begin, std::size_t end, Workspace& workspace) {
  Summary summary;
  const bool looks_ahead = begin + 2 * kTileCells <= end && !job.recipe->has_scalar_stage();
  if (looks_ahead) list_stretches(job, workspace.stretches());
  Streams streams;
  const bool can_stream = find_streams(job, streams);
  for (std::size_t first = begin; first < end; first += kTileCells) {
    const Span span = {first, std::min(kTileCells, end - first)};
    Tile tile = {.rows = workspace.rows(),
                 .cells = (span.count + kLanes - 1) / kLanes * kLanes,
                 .filled = span.count};
    if (looks_ahead && first + 2 * kTileCells <= end) {
      tile.ahead = {workspace.stretches(), first + kTileCells};
    }
    if (can_stream && span.count == tile.cells) {
      job.recipe->streaming()->stage(tile, streams, first);
    } else {
      gather(job, span, tile);
      run_stages(job.recipe->stages(), job.recipe->has_scalar_stage(), tile);
      scatter(job, span, tile);
    }
    report(job, span, tile, summary);
  }
  return summary;
}

std::size_t count_lanes() { return kLanes; }

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(run_tiles);
HWY_EXPORT(count_lanes);

void Job::point_at(const Batch& batch) {
  if (!BatchAccess::views_fit(batch)) check_shape(batch);
  for (Source& source : sources) {
    if (source.input) source.values = BatchAccess::input(batch, *source.input);
  }
  for (Sink& sink : sinks) sink.values = BatchAccess::output(batch, sink.output);
  statuses = BatchAccess::statuses(batch);
}

// Most of a spectrum's rows are never used. A large block from calloc costs nothing until it is.
Workspace::Workspace(const Recipe& recipe)
    : bytes_((recipe.rows() + 1) * sizeof(Row)), memory_(std::calloc(bytes_, 1)) {
  if (!memory_) throw std::bad_alloc();
  void* first = memory_.get();
  std::size_t room = bytes_;
  rows_ = static_cast<Row*>(std::align(alignof(Row), bytes_ - sizeof(Row), first, room));
}

Summary run_job(const Job& job, std::size_t begin, std::size_t end, Workspace& workspace) {
  const DefaultFloatingPoint floating_point;
  return RADCLOSURE_KERNEL(run_tiles, job.recipe->target())(job, begin, end, workspace);
}

std::size_t fewest_cells(const Recipe& recipe) {
  if (recipe.has_costly_lanes()) return RADCLOSURE_KERNEL(count_lanes, recipe.target())();
  return recipe.has_scalar_stage() ? 1 : kTileCells;
}

}  // namespace radclosure
#endif
