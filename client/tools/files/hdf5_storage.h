#pragma once

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

bool is_virtual(hid_t dataset);

/// Checks that a dataset's values are there. HDF5 reads what is not as the fill value, which is
/// mostly 0, and reports nothing. The Python package's _hdf5.py has the same rules.
class Storage {
 public:
  /// Refuses, after `what`, a source that is missing or too short.
  Storage(hid_t dataset, std::string what);

  /// Whether some cells were never written, or have no source.
  bool has_gaps() const { return has_gaps_; }

 private:
  void check_raw_files(hid_t dataset, hid_t creation) const;
  void open_sources(hid_t dataset, hid_t creation);

  std::string what_;
  /// The dataset and its sources. These stay open, so that HDF5 cannot fail to open them later.
  std::vector<Id> datasets_;
  bool has_gaps_ = false;
};

}  // namespace radclosure::files::hdf5
