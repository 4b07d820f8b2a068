// Runs of cells in a dataset that has their axes in another order, or lacks some.
#pragma once

#include "client/tools/files/hdf5_axes.h"

namespace radclosure::files::hdf5 {

/// A short run is scattered over the whole of a transposed dataset. So such datasets are read and
/// written in long runs, of this many values in all.
inline constexpr std::size_t kReorderedValues = 1 << 21;

/// A box of the dataset, and the place in it of each of the run's next cells.
struct Piece {
  Box box;
  std::vector<std::uint32_t> places;
};

std::vector<Piece> pieces_of(const Grid& grid, const AxisOrder& order, std::uint64_t first,
                             std::uint64_t count);

/// Writes the cells, in their order, to a dataset that has one number for each.
class ReorderedWriter {
 public:
  /// It holds on to `most_rows` values. The grid must outlive it.
  ReorderedWriter(const Grid& grid, AxisOrder order, std::size_t most_rows)
      : grid_(grid), order_(std::move(order)), most_rows_(most_rows) {}

  /// The dataset's shape.
  Shape shape() const;
  /// All is written once the last cell has come.
  void add(hid_t dataset, const std::vector<double>& values, const std::string& what);

 private:
  const Grid& grid_;
  AxisOrder order_;
  std::size_t most_rows_;
  std::uint64_t done_ = 0;
  std::vector<double> pending_;
};

}  // namespace radclosure::files::hdf5
