// The names of a dataset's axes, and how they match those of the cells.
// The Python package's _labels.py has the same rules.
#pragma once

#include "client/tools/files/hdf5_values.h"

namespace radclosure::files::hdf5 {

/// netCDF's numbers for a dimension, and for a variable's dimensions. They hold in one file only.
inline constexpr const char* kDimensionNumber = "_Netcdf4Dimid";
inline constexpr const char* kDimensionNumbers = "_Netcdf4Coordinates";
/// Starts the name of a scale that only stands for a netCDF dimension, and holds no values.
inline constexpr std::string_view kBareDimension =
    "This is a netCDF dimension but not a netCDF variable.";

struct Axis {
  std::uint64_t length;
  std::string label = {};
  /// The dataset that has it and its dimension scales, as paths in `file`.
  std::string file = {};
  std::string dataset = {};
  std::vector<std::string> scales = {};
  bool is_unlimited = false;
  /// Those of its label and its scales that no other axis of the dataset has.
  std::vector<std::string> names = {};

  bool is_labelled() const { return !label.empty() || !scales.empty(); }
  bool shares_name_with(const Axis& other) const;
};

using Axes = std::vector<Axis>;

bool is_scale(hid_t object);
bool is_bare_dimension(hid_t object);
/// Whether its first axis has no limit.
bool is_unlimited_scale(hid_t scale);

Axes axes_of(hid_t dataset);
Shape lengths_of(const Axes& axes);
/// Such as "(y = 2, x = 3)", or "(2, 3)" without names.
std::string axes_text(const Axes& axes);

/// For each axis of a dataset, the cells' axis that it is. One of length 1 may be none of them.
using AxisOrder = std::vector<std::optional<std::size_t>>;

struct AxisMatch {
  AxisOrder order;
  /// Whether an axis was taken for one of another name, by its place and length alone.
  bool pairs_other_names = false;

  /// Whether the dataset has just the cells' axes, in their order.
  bool is_direct(std::size_t rank) const;
  bool is_transposed() const;
};

/// Axes go by name, and those that are left by their places. A dataset may lack some of the cells'
/// axes if the names leave no doubt. Nothing if it does not fit.
std::optional<AxisMatch> match_axes(const Axes& own, const Axes& cells);

/// The cells of an input.
struct Grid {
  Axes axes;
  /// At each end of each axis, and the shape without them.
  Shape ghosts;
  Shape inner;

  /// A dataset that has a number for each cell.
  struct Input {
    std::string file;
    Address address;
    AxisOrder order;
  };
  std::vector<Input> inputs;
};

}  // namespace radclosure::files::hdf5
