// The axes and opacities of a table in HDF5 or netCDF-4. A fault is an Error with its cause.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/table_files/hdf5_arrays.h"
#include "common/table_files/log_column.h"

namespace radclosure {

/// All values are in cgs, and logarithms but for Ye. Those of a quantity that is absent are empty.
class Hdf5Table {
 public:
  explicit Hdf5Table(const TableFile& file);

  const std::string& path() const { return path_; }
  const std::vector<std::string>& names() const { return names_; }
  bool has(const Quantity& quantity) const { return name_of(quantity).has_value(); }

  /// Reads the next axis, if the file has it.
  std::vector<double> add_axis(const Quantity& quantity);
  /// With the axes in the order in which they were added, and NaN where it has no value.
  std::vector<double> opacity(const Quantity& quantity) const;

 private:
  struct Axis {
    std::string name;
    std::size_t length;
    std::set<std::string> dimension_names;
  };

  std::optional<std::string> name_of(const Quantity& quantity) const;
  Hdf5Array read(const Quantity& quantity, const std::string& name) const;
  std::set<std::size_t> axes_called(const std::set<std::string>& names) const;
  std::vector<std::size_t> order_of(const Hdf5Array& array, const std::string& name) const;

  std::string path_;
  Hdf5Arrays file_;
  std::vector<std::string> names_;
  std::vector<Axis> axes_;
};

}  // namespace radclosure
