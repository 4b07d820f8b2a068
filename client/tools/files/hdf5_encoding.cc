#include "client/tools/files/hdf5_encoding.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

// Without _FillValue, netCDF marks what was never written with one of these.
std::optional<double> netcdf_fill(hid_t dataset) {
  constexpr std::array kDefaults = {9.969209968386869e36, -32767.0, 65535.0, -2147483647.0,
                                    4294967295.0,         -0x1p63,  0x1p64};
  const Id creation(H5Dget_create_plist(dataset), "HDF5");
  double fill = 0;
  H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &fill);
  return std::ranges::count(kDefaults, fill) > 0 ? std::optional(fill) : std::nullopt;
}

// An attribute's numbers, if it is there. A `count` of 0 is any.
std::vector<double> numbers_in(hid_t dataset, const char* name, std::size_t count,
                               const std::string& what) {
  std::vector<double> values = number_attribute(dataset, name);
  if (has_attribute(dataset, name) && (values.empty() || (count > 0 && values.size() != count))) {
    refuse("{}: its attribute {} is not {}", what, quote(name),
           count == 2 ? "two numbers" : "a number");
  }
  return values;
}

}  // namespace

bool Encoding::is_attribute(const std::string& name) {
  constexpr std::array kNames = {"scale_factor", "add_offset", "_FillValue",  "missing_value",
                                 "valid_min",    "valid_max",  "valid_range", "_Unsigned"};
  return std::ranges::count(kNames, name) > 0;
}

Encoding::Encoding(hid_t dataset, hid_t type, const std::string& what) {
  const bool is_float = H5Tget_class(type) == H5T_FLOAT;
  if (!is_float && H5Tget_class(type) != H5T_INTEGER) return;
  if (!is_float && lower_case(text_attribute(dataset, "_Unsigned").value_or("")) == "true") {
    wrap_ = std::pow(256.0, H5Tget_size(type));
  }
  const auto numbers = [&](const char* name, std::size_t count) {
    return numbers_in(dataset, name, count, what);
  };
  // These are compared with stored numbers, so a double must be rounded as they were.
  const auto marks = [&](const char* name, std::size_t count) {
    std::vector<double> values = numbers(name, count);
    for (double& value : values) {
      const bool rounds = is_float && H5Tget_size(type) == sizeof(float) &&
                          std::abs(value) <= std::numeric_limits<float>::max();
      value = rounds ? static_cast<float>(value) : unwrapped(value);
    }
    return values;
  };
  for (const double value : numbers("scale_factor", 1)) scale_ = value;
  for (const double value : numbers("add_offset", 1)) offset_ = value;
  missing_ = marks("_FillValue", 1);
  if (const auto fill = netcdf_fill(dataset); fill && missing_.empty()) {
    missing_.push_back(unwrapped(*fill));
  }
  for (const double value : marks("missing_value", 0)) missing_.push_back(value);
  for (const double value : marks("valid_min", 1)) least_ = value;
  for (const double value : marks("valid_max", 1)) most_ = value;
  if (const std::vector<double> range = marks("valid_range", 2); !range.empty()) {
    least_ = range[0];
    most_ = range[1];
  }
}

bool Encoding::is_missing(double stored) const {
  const double number = unwrapped(stored);
  return number < least_ || number > most_ || std::ranges::count(missing_, number) > 0;
}

void Encoding::decode(std::span<double> values) const {
  if (keeps_numbers() && missing_.empty() && std::isinf(least_) && std::isinf(most_)) return;
  for (double& value : values) {
    if (is_missing(value)) {
      value = std::numeric_limits<double>::quiet_NaN();
    } else if (!keeps_numbers()) {
      value = unwrapped(value) * scale_ + offset_;
    }
  }
}

}  // namespace radclosure::files::hdf5
