#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>

#include "common/core/checkpoint.h"
#include "radclosure/cell/layout.h"
#include "radclosure/status.h"

namespace radclosure {

/// Enough to spread the cost of calling a stage, and few enough that its rows stay in the cache.
inline constexpr std::size_t kTileCells = 64;
/// A whole number of vectors on every target.
inline constexpr std::size_t kWidestVector = 16;
inline constexpr std::size_t kCacheLineBytes = 64;

/// One quantity for each cell of a tile.
struct alignas(kCacheLineBytes) Row {
  std::array<double, kTileCells> cell;
};

/// A row's place in its tile. The components of a vector or tensor take consecutive rows.
using RowIndex = std::size_t;

/// The memory that the next tile will use, as stretches of one row's length.
struct Stretch {
  const double* start;  ///< for the batch's first tile
  std::size_t stride;
};

/// Brings the next tile's part of the caller's arrays into the cache, a stretch at each call.
/// A stage calls it now and then, so that memory works while the stage computes.
struct Prefetcher {
  std::span<const Stretch> stretches = {};
  std::size_t first = 0;

  void fetch() {
    if (stretches.empty()) return;
    const double* const start = stretches.front().start + first * stretches.front().stride;
    // By the end of each line's worth: an unaligned stretch's first line came with the one before.
    constexpr std::size_t kStep = kCacheLineBytes / sizeof(double);
    for (std::size_t i = kStep - 1; i < kTileCells; i += kStep) __builtin_prefetch(start + i);
    stretches = stretches.subspan(1);
  }
};

/// The cells that kernels work on: aligned, contiguous, finite, in kernel units, and padded with
/// zeros to whole vectors.
struct Tile {
  Row* rows = nullptr;
  std::size_t cells = 0;   ///< With the padding.
  std::size_t filled = 0;  ///< Without it.
  std::array<Status, kTileCells> status = {};

  Prefetcher ahead = {};

  double& at(RowIndex row, std::size_t cell) const { return rows[row].cell[cell]; }
};

/// One step of a calculation. It reads and writes rows, and adds status bits.
using Stage = std::function<void(Tile&)>;

/// Stages that may take long have a checkpoint before each.
inline void run_stages(std::span<const Stage> stages, bool may_take_long, Tile& tile) {
  for (const Stage& stage : stages) {
    if (may_take_long) checkpoint();
    stage(tile);
  }
}

template <class Arguments>
using Kernel = void (*)(Tile&, const Arguments&);

/// A contiguous column of the caller's, and the factor between its units and the kernel's.
template <class Value>
struct Stream {
  Value* data;
  double scale;
};

/// The caller's columns, for a closure that reads and writes them in place. They are in the order
/// of its fields and fluxes. A flux that is not wanted is null.
struct Streams {
  std::array<Stream<const double>, models::kAllFields> fields;
  std::array<Stream<double>, models::layout_of(models::kAllFields).fluxes()> fluxes;
};

/// Closes a tile's worth of cells from `first` on, in whole vectors, and adds to the tile's
/// statuses. It touches no row, and itself finds the cells with a number that is not finite.
using StreamStage = std::function<void(Tile&, const Streams&, std::size_t first)>;

/// Where a tile keeps a closed tensor: the moments of one power of ε.
struct TensorRows {
  RowIndex fields;
  RowIndex fluxes;
};

}  // namespace radclosure
