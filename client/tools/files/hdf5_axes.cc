#include "client/tools/files/hdf5_axes.h"

#include <hdf5_hl.h>

#include <algorithm>

#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

// netCDF keeps a variable's dimensions in its group, or in one above it.
Id numbered_dimension(hid_t dataset, std::string path, double number) {
  while (path.find('/') != std::string::npos) {
    path.resize(path.rfind('/'));
    const Id group(H5Gopen2(dataset, (path + "/").c_str(), H5P_DEFAULT), file_of(dataset));
    for (const std::string& name : members_of(group)) {
      if (!is_hard_link(group, name)) continue;
      Id member = Id::if_valid(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      if (is_scale(member) && number_attribute(member, kDimensionNumber) == std::vector{number}) {
        return member;
      }
    }
  }
  return {};
}

// A scale can have no scales, and netCDF may be told to attach none.
std::vector<std::pair<unsigned, Id>> dimensions_of(hid_t dataset, std::size_t rank) {
  std::vector<std::pair<unsigned, Id>> scales = scales_of(dataset);
  if (!scales.empty() || rank == 0) return scales;
  if (is_scale(dataset)) scales.emplace_back(0, Id(H5Oopen(dataset, ".", H5P_DEFAULT), "HDF5"));
  const std::vector<double> numbers = number_attribute(dataset, kDimensionNumbers);
  for (unsigned axis = scales.size(); numbers.size() == rank && axis < rank; ++axis) {
    Id scale = numbered_dimension(dataset, path_of(dataset), numbers[axis]);
    if (scale >= 0) scales.emplace_back(axis, std::move(scale));
  }
  return scales;
}

// Each group may have an "x" of its own, and two scales may both be "values".
void name_axes(Axes& axes) {
  std::vector<std::string> all;
  for (Axis& axis : axes) {
    const auto add = [&](const std::string& name) {
      if (name.empty() || std::ranges::count(axis.names, name) > 0) return;
      axis.names.push_back(name);
      all.push_back(name);
    };
    for (const std::string& path : axis.scales) add(last_name_in(path));
    add(axis.label);
    for (const std::string& path : axis.scales) add(path);
  }
  for (Axis& axis : axes) {
    std::erase_if(axis.names,
                  [&](const std::string& name) { return std::ranges::count(all, name) > 1; });
  }
}

}  // namespace

bool Axis::shares_name_with(const Axis& other) const {
  return std::ranges::find_first_of(names, other.names) != names.end();
}

bool is_scale(hid_t object) {
  return object >= 0 && H5Iget_type(object) == H5I_DATASET &&
         text_attribute(object, "CLASS") == "DIMENSION_SCALE";
}

bool is_bare_dimension(hid_t object) {
  return is_scale(object) &&
         text_attribute(object, "NAME").value_or("").starts_with(kBareDimension);
}

bool is_unlimited_scale(hid_t scale) {
  std::array<hsize_t, H5S_MAX_RANK> limits = {};
  H5Sget_simple_extent_dims(Id(H5Dget_space(scale), "HDF5"), nullptr, limits.data());
  return limits[0] == H5S_UNLIMITED;
}

Axes axes_of(hid_t dataset) {
  Axes axes;
  for (const std::uint64_t length : shape_of(dataset)) axes.push_back({length});
  const std::vector<std::string> labels = texts_attribute(dataset, "DIMENSION_LABELS");
  for (std::size_t i = 0; i < std::min(labels.size(), axes.size()); ++i) axes[i].label = labels[i];
  for (const auto& [place, scale] : dimensions_of(dataset, axes.size())) {
    Axis& axis = axes[place];
    std::string path = path_of(scale);
    if (path.empty()) continue;  // it was removed from its file
    axis.file = file_of(dataset);
    axis.dataset = path_of(dataset);
    axis.scales.push_back(std::move(path));
    axis.is_unlimited = axis.is_unlimited || is_unlimited_scale(scale);
  }
  name_axes(axes);
  return axes;
}

Shape lengths_of(const Axes& axes) {
  Shape lengths(axes.size());
  std::ranges::transform(axes, lengths.begin(), &Axis::length);
  return lengths;
}

std::string axes_text(const Axes& axes) {
  std::vector<std::string> parts;
  for (const Axis& axis : axes) {
    parts.push_back((axis.names.empty() ? "" : axis.names.front() + " = ") +
                    std::to_string(axis.length));
  }
  return fmt::format("({})", fmt::join(parts, ", "));
}

bool AxisMatch::is_direct(std::size_t rank) const {
  return order.size() == rank && !is_transposed() &&
         std::ranges::all_of(order, [](const auto& axis) { return axis.has_value(); });
}

bool AxisMatch::is_transposed() const {
  AxisOrder used = order;
  std::erase(used, std::nullopt);
  return !std::ranges::is_sorted(used);
}

std::optional<AxisMatch> match_axes(const Axes& own, const Axes& cells) {
  AxisMatch match = {AxisOrder(own.size())};
  std::vector<std::size_t> own_left;
  std::vector<std::size_t> cells_left;
  for (std::size_t i = 0; i < cells.size(); ++i) cells_left.push_back(i);
  for (std::size_t i = 0; i < own.size(); ++i) {
    const auto same = std::ranges::find_if(
        cells_left, [&](std::size_t k) { return own[i].shares_name_with(cells[k]); });
    if (same == cells_left.end()) {
      own_left.push_back(i);
      continue;
    }
    if (cells[*same].length != own[i].length) return std::nullopt;
    match.order[i] = *same;
    cells_left.erase(same);
  }
  const auto is_flat = [&](std::size_t i) { return own[i].length == 1; };
  const auto fits = [&](std::size_t i, std::size_t k) { return own[i].length == cells[k].length; };
  if (!std::ranges::equal(own_left, cells_left, fits)) {
    if (std::ranges::all_of(own_left, is_flat)) return match;
    // Parthenon may give a scalar an axis for its one component.
    if (own.size() == cells.size()) return std::nullopt;
    std::erase_if(own_left, is_flat);
    std::erase_if(cells_left, [&](std::size_t k) { return cells[k].length == 1; });
    if (!std::ranges::equal(own_left, cells_left, fits)) return std::nullopt;
  }
  for (std::size_t n = 0; n < own_left.size(); ++n) {
    const Axis& axis = own[own_left[n]];
    match.order[own_left[n]] = cells_left[n];
    if (axis.length > 1 && !axis.names.empty() && !cells[cells_left[n]].names.empty()) {
      match.pairs_other_names = true;
    }
  }
  return match;
}

}  // namespace radclosure::files::hdf5
