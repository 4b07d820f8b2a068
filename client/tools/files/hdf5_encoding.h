#pragma once

#include <limits>
#include <span>

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

/// How a dataset's stored numbers stand for its values, by netCDF's and CF's attributes.
/// The Python package's _hdf5.py has the same rules.
class Encoding {
 public:
  /// `type` is that of the numbers. Refuses an attribute that it cannot apply, after `what`.
  Encoding(hid_t dataset, hid_t type, const std::string& what);

  static bool is_attribute(const std::string& name);

  bool is_packed() const { return scale_ != 1 || offset_ != 0; }
  bool keeps_numbers() const { return !is_packed() && wrap_ == 0; }
  /// A missing value becomes NaN.
  void decode(std::span<double> values) const;

 private:
  bool is_missing(double stored) const;
  double unwrapped(double stored) const { return stored < 0 ? stored + wrap_ : stored; }

  double scale_ = 1;
  double offset_ = 0;
  /// What a negative number lacks, if the signed type stands for an unsigned one.
  double wrap_ = 0;
  std::vector<double> missing_;
  double least_ = -std::numeric_limits<double>::infinity();
  double most_ = std::numeric_limits<double>::infinity();
};

}  // namespace radclosure::files::hdf5
