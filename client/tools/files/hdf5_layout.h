// Which axes of a dataset are those of the cells.
#pragma once

#include "client/tools/files/hdf5_axes.h"
#include "client/tools/files/hdf5_parts.h"

namespace radclosure::files::hdf5 {

struct AxisChoice {
  std::size_t axis;
  /// Only the axes' lengths speak for it.
  bool is_guess = false;
  /// An inner axis that would fit the variables' names as well.
  std::optional<std::size_t> rival = std::nullopt;
};

/// The axis of a slice of a dataset. `slice` has the highest index that is read there, and `cells`
/// are the other columns' axes, if they have any. Refuses, after `where`, if none or two could be
/// it.
AxisChoice choose_axis(const std::string& dataset, const Axes& own, const Slice& slice,
                       const std::optional<Axes>& cells, const std::string& where);

/// NumPy's subscript for an index on this axis, such as "[:,3]".
std::string subscript_for(std::size_t axis, std::size_t rank, std::uint64_t index);

/// The ghost zones at each end of each axis of the cells, from the numbers that the user gave.
Shape ghosts_for(const Shape& cells, const Shape& given, const std::string& where);

}  // namespace radclosure::files::hdf5
