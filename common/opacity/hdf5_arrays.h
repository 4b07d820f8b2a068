// Whole arrays from an HDF5 file. The HDF5 library is loaded only when one is opened, so that a
// code which links radclosure need not have it.
#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

namespace radclosure {

/// By the file's signature.
bool is_hdf5_file(const std::string& path);

struct Hdf5Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
  std::string unit;  ///< from its attribute, or empty
};

/// Every fault is an Error.
class Hdf5Arrays {
 public:
  explicit Hdf5Arrays(std::string path);
  Hdf5Arrays(const Hdf5Arrays&) = delete;
  Hdf5Arrays& operator=(const Hdf5Arrays&) = delete;
  ~Hdf5Arrays();

  /// Of the root group's members.
  std::vector<std::string> names() const;
  Hdf5Array read(const std::string& name) const;

 private:
  std::string unit_of(std::int64_t dataset) const;

  std::unique_lock<std::mutex> lock_;  ///< most builds of HDF5 serve one thread at a time
  std::string path_;
  std::int64_t file_ = -1;
  void *host_reporter_ = nullptr, *host_reporter_data_ = nullptr;
};

}  // namespace radclosure
