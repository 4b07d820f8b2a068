#pragma once

#include <string>
#include <vector>

#include "common/table_files/hdf5_library.h"

namespace radclosure::loaded_hdf5 {

/// All of a dataset, unpacked, with NaN where it has no value: at a fill value or a
/// `missing_value`, beyond its valid range, in a chunk that was never written, and where a virtual
/// one has no source. Each Error starts with `what`.
std::vector<double> values_of(Hid dataset, const std::string& what);

}  // namespace radclosure::loaded_hdf5
