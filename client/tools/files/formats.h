// What kind of file a path holds, or promises by its name.
#pragma once

#include <optional>
#include <string>

namespace radclosure::files {

/// By its content, which may follow a user block.
bool holds_hdf5(const std::string& path);

/// Whether an input is HDF5, and not text. Refuses classic netCDF, which is neither.
bool gives_hdf5(const std::string& path);

/// Whether an output is to be HDF5: an existing HDF5 file, or a name such as *.h5, or for
/// an input in HDF5 also *.nc.
/// Refuses an existing file that is neither HDF5 nor text, since writing would destroy it.
bool takes_hdf5(const std::string& path, bool from_hdf5);

/// The format other than text that a name such as *.npy stands for.
std::optional<std::string> format_named_by(const std::string& path);

/// "-", or a name such as /dev/fd/3 for a file that the caller has opened.
bool is_open_stream(const std::string& path);

/// Whether an output is this regular file, under any name. "-" is the standard stream.
bool is_same_file(const std::string& input, const std::string& output);

}  // namespace radclosure::files
