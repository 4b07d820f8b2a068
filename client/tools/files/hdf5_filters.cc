#include "client/tools/files/hdf5_filters.h"

extern "C" {
#include <lzf.h>
}

#include <algorithm>
#include <cerrno>
#include <limits>

#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

constexpr H5Z_filter_t kLzf = 32000;

// Unpacks or packs a chunk. To HDF5 0 is a failure, and it then stores the chunk as it is.
// The third parameter is a chunk's size, though not for every type.
std::size_t run_lzf(unsigned flags, std::size_t count, const unsigned* parameters,
                    std::size_t bytes, std::size_t* room, void** buffer) {
  const auto convert = (flags & H5Z_FLAG_REVERSE) != 0 ? lzf_decompress : lzf_compress;
  for (std::size_t size = std::max<std::size_t>({count > 2 ? parameters[2] : 0, bytes, 1});
       size <= std::numeric_limits<unsigned>::max(); size *= 2) {
    void* const result = H5allocate_memory(size, false);
    if (result == nullptr) return 0;
    errno = 0;
    const unsigned length = convert(*buffer, bytes, result, size);
    const bool needs_room = errno == E2BIG;
    if (length > 0) {
      H5free_memory(std::exchange(*buffer, result));
      *room = size;
      return length;
    }
    H5free_memory(result);
    if (!needs_room) break;
  }
  return 0;
}

}  // namespace

void add_lzf_filter() {
  const H5Z_class2_t filter = {H5Z_CLASS_T_VERS, kLzf, 1, 1, "lzf", nullptr, nullptr, run_lzf};
  if (H5Zfilter_avail(kLzf) <= 0) checked(H5Zregister(&filter), "HDF5");
}

std::optional<std::string> missing_filter(hid_t dataset) {
  const Id creation(H5Dget_create_plist(dataset), "HDF5");
  for (int i = 0; i < H5Pget_nfilters(creation); ++i) {
    std::array<char, 64> name = {};
    const H5Z_filter_t filter = H5Pget_filter2(creation, i, nullptr, nullptr, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    return name.front() == 0 ? fmt::to_string(filter)
                             : fmt::format("{} ({})", quote(name.data()), filter);
  }
  return std::nullopt;
}

}  // namespace radclosure::files::hdf5
