#include "common/table_files/hdf5_table.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// The axis that a name such as "nrho", "log T" or "Temperature [K]" stands for, or else nothing.
std::string_view axis_meant_by(std::string_view name) {
  static const std::map<std::string, std::string_view, std::less<>> axes = {
      {"rho", "rho"},
      {"density", "rho"},
      {"dens", "rho"},
      {"t", "T"},
      {"temperature", "T"},
      {"temp", "T"},
      {"ye", "Ye"},
      {"yq", "Ye"},
      {"electronfraction", "Ye"},
      {"energy", "energy"},
      {"e", "energy"},
      {"nu", "energy"},
      {"frequency", "energy"},
      {"freq", "energy"},
      {"group", "energy"}};
  std::string letters = lower_case(name.substr(0, name.find_first_of("[(")));
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  for (const std::string_view prefix : {"", "log", "n", "i"}) {
    if (!letters.starts_with(prefix)) continue;
    const auto known = axes.find(letters.substr(prefix.size()));
    if (known != axes.end()) return known->second;
  }
  return "";
}

// Axis i of the array is axis order[i] of the result.
std::vector<double> transposed(const Hdf5Array& array, const std::vector<std::size_t>& order) {
  std::vector<std::size_t> strides(order.size(), 1);
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (std::size_t j = 0; j < order.size(); ++j)
      strides[i] *= order[j] > order[i] ? array.shape[j] : 1;
  }
  std::vector<double> values(array.values.size());
  for (std::size_t from = 0; from < values.size(); ++from) {
    std::size_t to = 0, rest = from;
    for (std::size_t i = order.size(); i-- > 0; rest /= array.shape[i])
      to += rest % array.shape[i] * strides[i];
    values[to] = array.values[from];
  }
  return values;
}

std::string shape_text(const Hdf5Array& array) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < array.shape.size(); ++i) {
    const std::set<std::string>& names = array.axis_names[i];
    parts.push_back(
        fmt::format("{}{}{}", fmt::join(names, "/"), names.empty() ? "" : " = ", array.shape[i]));
  }
  return fmt::format("({})", fmt::join(parts, ", "));
}

}  // namespace

Hdf5Table::Hdf5Table(const TableFile& file)
    : path_(file.name()), file_(file), names_(file_.names()) {}

std::optional<std::string> Hdf5Table::name_of(const Quantity& quantity) const {
  const std::string logged = fmt::format("log10{}", quantity.name);
  const bool has_log =
      quantity.kind != Quantity::kFraction && std::ranges::count(names_, logged) > 0;
  const bool has_plain = std::ranges::count(names_, quantity.name) > 0;
  if (has_log && has_plain)
    refuse("{}: it has both '{}' and '{}'; keep one", path_, quantity.name, logged);
  if (!has_log && !has_plain) return std::nullopt;
  return has_log ? logged : quantity.name;
}

Hdf5Array Hdf5Table::read(const Quantity& quantity, const std::string& name) const {
  Hdf5Array array = file_.read(name);
  const std::optional<double> factor =
      factor_to_cgs(array.unit, quantity.unit, quantity.takes_electron_volts);
  if (!factor) {
    refuse("{}: {} is in {}, but an opacity table must have it in {}", path_, quote(name),
           quote(array.unit), quantity.unit);
  }
  const double log_factor = std::log10(*factor);
  for (double& value : array.values) {
    const std::optional<double> taken = table_value(quantity, value, name != quantity.name);
    if (!taken && std::isnan(value)) refuse("{}: {} lacks a value", path_, quote(name));
    if (!taken) refuse("{}: {} holds {}, which is out of range", path_, quote(name), value);
    value = *taken + log_factor;
  }
  return array;
}

std::vector<double> Hdf5Table::add_axis(const Quantity& quantity) {
  const std::optional<std::string> name = name_of(quantity);
  if (!name) return {};
  Hdf5Array array = read(quantity, *name);
  if (array.shape.size() != 1 || array.values.empty() ||
      std::ranges::adjacent_find(array.values, std::greater_equal()) != array.values.end()) {
    refuse("{}: '{}' must be one list of rising values", path_, quantity.name);
  }
  axes_.push_back({quantity.name, array.values.size(), array.axis_names.front()});
  return std::move(array.values);
}

// A dimension is an axis's if they have one name, as in netCDF's rho(n) and kappa(n).
std::set<std::size_t> Hdf5Table::axes_called(const std::set<std::string>& names) const {
  std::set<std::size_t> sharing, meant;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    for (const std::string& name : names) {
      if (axes_[axis].dimension_names.contains(name)) sharing.insert(axis);
      if (axis_meant_by(name) == axes_[axis].name) meant.insert(axis);
    }
  }
  return sharing.size() == 1 || meant.empty() ? sharing : meant;
}

// Which axis each of the array's is. They are in order, unless their names say otherwise.
std::vector<std::size_t> Hdf5Table::order_of(const Hdf5Array& array,
                                             const std::string& name) const {
  std::vector<std::set<std::size_t>> called;
  called.reserve(array.axis_names.size());
  for (const std::set<std::string>& names : array.axis_names) called.push_back(axes_called(names));
  const auto fits = [&](const std::vector<std::size_t>& order) {
    for (std::size_t i = 0; i < order.size() && order.size() == called.size(); ++i) {
      if (array.shape[i] != axes_[order[i]].length) return false;
      if (!called[i].empty() && !called[i].contains(order[i])) return false;
    }
    return order.size() == called.size();
  };
  std::vector<std::size_t> order(axes_.size());
  std::iota(order.begin(), order.end(), 0);
  if (fits(order)) return order;
  const bool has_names = std::ranges::any_of(called, [](const auto& own) { return !own.empty(); });
  std::vector<std::vector<std::size_t>> fitting;
  while (has_names && std::ranges::next_permutation(order).found) {
    if (fits(order)) fitting.push_back(order);
  }
  if (fitting.size() == 1) return fitting.front();
  std::vector<std::string_view> names;
  std::vector<std::size_t> lengths;
  for (const Axis& axis : axes_) {
    names.emplace_back(axis.name);
    lengths.push_back(axis.length);
  }
  refuse(
      "{}: {} has the shape {}, but the axes ({}) need ({}); for another order, name each of its "
      "dimensions after its axis",
      path_, quote(name), shape_text(array), fmt::join(names, ", "), fmt::join(lengths, ", "));
}

std::vector<double> Hdf5Table::opacity(const Quantity& quantity) const {
  const std::optional<std::string> name = name_of(quantity);
  if (!name) return {};
  const Hdf5Array array = read(quantity, *name);
  std::vector<double> values = transposed(array, order_of(array, *name));
  if (std::ranges::all_of(values, [](double value) { return std::isnan(value); }))
    refuse("{}: {} holds nan or a fill value everywhere", path_, quote(*name));
  return values;
}

}  // namespace radclosure
