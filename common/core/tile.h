#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>

#include "radclosure/status.h"

namespace radclosure {

/// Few enough that all of a tile's rows stay in the first-level cache.
inline constexpr std::size_t kTileCells = 64;
inline constexpr std::size_t kCacheLineBytes = 64;

/// One quantity for each cell of a tile.
struct alignas(kCacheLineBytes) Row {
  std::array<double, kTileCells> cell;
};

/// A row's place in its tile. The components of a vector or tensor take consecutive rows.
using RowIndex = std::size_t;

/// The cells that kernels work on: aligned, contiguous, finite, in kernel units, and padded with
/// zeros to whole vectors. Kernels never see the caller's memory.
struct Tile {
  Row* rows = nullptr;
  std::size_t cells = 0;  ///< With the padding.
  std::array<Status, kTileCells> status = {};

  /// Where the next tile's cells lie in those of the caller's columns that are not yet fetched.
  std::span<const double* const> upcoming = {};

  double& at(RowIndex row, std::size_t cell) const { return rows[row].cell[cell]; }

  /// Starts to bring one more column of the next tile into the cache. A long stage calls this now
  /// and then, so that memory works while it computes.
  void fetch_ahead() {
    if (upcoming.empty()) return;
    // By the end of each line's worth: an unaligned column's first line came with this tile.
    constexpr std::size_t kStep = kCacheLineBytes / sizeof(double);
    for (std::size_t i = kStep - 1; i < kTileCells; i += kStep) {
      __builtin_prefetch(upcoming.front() + i);
    }
    upcoming = upcoming.subspan(1);
  }
};

/// One step of a calculation. It reads and writes rows, and adds status bits.
using Stage = std::function<void(Tile&)>;

}  // namespace radclosure
