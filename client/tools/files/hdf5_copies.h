#pragma once

#include "client/tools/files/hdf5_replacement.h"
#include "client/tools/files/hdf5_scales.h"

namespace radclosure::files::hdf5 {

/// Copies kept datasets from one HDF5 group to another, so that they mean there what they meant.
class Copies {
 public:
  /// `names` are paths from the original's group. `group` is in the draft of the file `path`.
  Copies(const Source& original, const std::vector<std::string>& names, hid_t group,
         std::string path);

  /// Copies the values, and the attributes without references.
  void make(Replacement& replacement) const;
  /// Gives the copies their scales, and points references at them. Returns notes on lost ones.
  std::vector<std::string> connect(Scales& scales) const;

 private:
  struct Original {
    std::string name;
    Id dataset;
    std::string file;
  };

  /// What stands in the output for an object that `holder` refers to, if anything does.
  Id counterpart(const Original& holder, Address target) const;
  bool copy_references(const Original& original, hid_t copy) const;

  hid_t group_;
  std::string path_;
  std::string what_;
  std::vector<Original> originals_;
};

}  // namespace radclosure::files::hdf5
