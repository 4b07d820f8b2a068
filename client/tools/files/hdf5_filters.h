// The filters that compress a dataset's chunks.
#pragma once

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

/// Lets HDF5 read and write h5py's LZF, unless a plugin does.
void add_lzf_filter();

/// The name and number of a filter that the dataset has and this HDF5 lacks.
std::optional<std::string> missing_filter(hid_t dataset);

}  // namespace radclosure::files::hdf5
