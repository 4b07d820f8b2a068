// Whole arrays from an HDF5 file.
#pragma once

#include <cstdint>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "common/table_files/table_file.h"

namespace radclosure {

struct Hdf5Array {
  std::vector<std::size_t> shape;
  /// For each axis, its label and the names of its dimension scales, which are netCDF's dimensions.
  std::vector<std::set<std::string>> axis_names;
  std::vector<double> values;  ///< NaN where it has none
  std::string unit;            ///< from its attribute, or empty
};

/// Every fault is an Error.
class Hdf5Arrays {
 public:
  explicit Hdf5Arrays(const TableFile& file);
  Hdf5Arrays(const Hdf5Arrays&) = delete;
  Hdf5Arrays& operator=(const Hdf5Arrays&) = delete;
  ~Hdf5Arrays();

  /// Of the root group's members, but for netCDF's dimensions that have no coordinates.
  std::vector<std::string> names() const;
  Hdf5Array read(const std::string& name) const;

 private:
  std::unique_lock<std::mutex> lock_;  ///< most builds of HDF5 serve one thread at a time
  std::string path_;
  std::int64_t file_ = -1;
  void *host_reporter_ = nullptr, *host_reporter_data_ = nullptr;
};

}  // namespace radclosure
