#include "client/tools/files/formats.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

#include "client/tools/files/hdf5.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/line_reader.h"

namespace radclosure::files {
namespace {

std::string ending_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

bool is_regular(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

bool is_control(char c) {
  return c >= 0 && c < ' ' && std::string_view("\t\f\x1b").find(c) == std::string_view::npos;
}

// Some formats start with a long header of text, so their first words count too.
bool holds_text(const std::string& path) try {
  constexpr std::size_t kSampleBytes = 1 << 16;
  LineReader lines(path);
  for (std::size_t bytes = 0; bytes < kSampleBytes && lines.next();) {
    const std::string& line = lines.line();
    for (const std::string_view mark : {"SIMPLE  =", "%PDF-", "#ASDF", "# vtk DataFile"}) {
      if (bytes == 0 && line.starts_with(mark)) return false;
    }
    if (std::ranges::any_of(line, is_control)) return false;
    bytes += line.size() + 1;
  }
  return true;
} catch (const Error&) {
  return false;
}

}  // namespace

bool holds_hdf5(const std::string& path) {
  if (path == "-" || !is_regular(path)) return false;
  hdf5::start();
  return H5Fis_hdf5(path.c_str()) > 0;
}

bool gives_hdf5(const std::string& path) {
  std::string start(4, 0);
  if (path != "-" && is_regular(path) && !is_open_stream(path)) {
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  }
  if (start == "CDF\x01" || start == "CDF\x02" || start == "CDF\x05") {
    refuse("{}: it is classic netCDF, which is not HDF5; convert it with nccopy -k nc4", path);
  }
  return holds_hdf5(path);
}

bool takes_hdf5(const std::string& path, bool from_hdf5) {
  if (is_open_stream(path)) return false;
  if (holds_hdf5(path)) return true;
  if (is_regular(path) && !holds_text(path)) {
    refuse("{}: it exists, and {}; to replace it, remove it first", path,
           access(path.c_str(), R_OK) == 0 ? "is neither a text table nor HDF5" : "cannot be read");
  }
  const std::string ending = ending_of(path);
  return ending == ".h5" || ending == ".hdf5" || ending == ".hdf" || ending == ".he5" ||
         (from_hdf5 && (ending == ".nc" || ending == ".nc4"));
}

std::optional<std::string> format_named_by(const std::string& path) {
  static const std::map<std::string, std::string> endings = {
      {"ADIOS", ".bp"},
      {"Arrow", ".arrow .feather"},
      {"ASDF", ".asdf"},
      {"a compressed file", ".gz .bz2 .xz .zst .zip .tar .tgz"},
      {"ECSV", ".ecsv"},
      {"FITS", ".fits .fit .fts"},
      {"HDF4", ".h4 .hdf4"},
      {"HDF5", ".athdf .phdf .h5part .h5md .hd5 .nxs .jld .jld2"},
      {"IDL", ".sav"},
      {"JSON", ".json .jsonl"},
      {"MATLAB", ".mat"},
      {"netCDF", ".nc .nc4 .cdf .netcdf"},
      {"NumPy", ".npy .npz"},
      {"Parquet", ".parquet"},
      {"a pickle", ".pkl .pickle"},
      {"raw binary data", ".bin .raw .dbl .flt"},
      {"Silo", ".silo"},
      {"a spreadsheet", ".xls .xlsx .ods"},
      {"VTK", ".vtk .vti .vtr .vts .vtu .vtkhdf"},
      {"XML", ".xml .xdmf .xmf"},
      {"Zarr", ".zarr"}};
  const std::string ending = ending_of(path);
  for (const auto& [format, own] : endings) {
    if (std::ranges::count(words(own), ending) > 0) return format;
  }
  return std::nullopt;
}

bool is_open_stream(const std::string& path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/stderr" ||
         path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/");
}

bool is_same_file(const std::string& input, const std::string& output) {
  const std::string read = input == "-" ? "/dev/stdin" : input;
  std::error_code ignored;
  return is_regular(read) &&
         std::filesystem::equivalent(read, output == "-" ? "/dev/stdout" : output, ignored);
}

}  // namespace radclosure::files
