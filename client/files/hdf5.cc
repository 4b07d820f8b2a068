#include "client/files/hdf5.h"

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files {
namespace hdf5 {
namespace {

// The innermost cause. Where that is the system's, HDF5 wraps it in much else.
std::string cause() {
  std::string text;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* first) {
    if (depth == 0) *static_cast<std::string*>(first) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &text);
  const std::string_view lead = "error message = '";
  const std::size_t at = text.find(lead);
  if (at == std::string::npos) return text;
  text.erase(0, at + lead.size());
  return text.substr(0, text.find('\''));
}

}  // namespace

void start() {
  // HDF5's clean-up at exit crashes on a file that could not be closed, as on a full disk.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

std::int64_t checked(std::int64_t result, const std::string& what) {
  if (result < 0) refuse("{}: {}", what, cause());
  return result;
}

Id open_to_read(const std::string& path) {
  start();
  return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), path + ": cannot open it"};
}

Id text_type() {
  Id type(H5Tcopy(H5T_C_S1), "HDF5");
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

Id space_of(const Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return {H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), "HDF5"};
}

Shape shape_of(hid_t dataset) {
  const Id space(H5Dget_space(dataset), "HDF5");
  if (H5Sget_simple_extent_type(space) == H5S_NULL) return {0};
  std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space), "HDF5"));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return {extents.begin(), extents.end()};
}

std::uint64_t cells_in(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies());
}

// A run of cells is a few boxes: each takes whole slices of the slowest axis that it can.
Id select_cells(const Shape& shape, std::uint64_t first, std::uint64_t count) {
  Id space = space_of(shape);
  if (count == cells_in(shape)) return space;
  H5Sselect_none(space);
  while (count > 0) {
    std::vector<hsize_t> start(shape.size());
    std::vector<hsize_t> extents(shape.size(), 1);
    std::uint64_t slice = 1;
    std::uint64_t box = 1;
    for (std::size_t axis = shape.size(); axis-- > 0; slice *= shape[axis]) {
      start[axis] = first / slice % shape[axis];
      if (box != slice || count < slice) continue;
      extents[axis] = std::min<hsize_t>(shape[axis] - start[axis], count / slice);
      box *= extents[axis];
    }
    checked(
        H5Sselect_hyperslab(space, H5S_SELECT_OR, start.data(), nullptr, extents.data(), nullptr),
        "HDF5");
    first += box;
    count -= box;
  }
  return space;
}

std::vector<std::string> read_strings(hid_t type, std::size_t count,
                                      const std::function<herr_t(hid_t, void*)>& read,
                                      const std::string& what) {
  std::vector<std::string> texts;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    checked(read(type, pointers.data()), what);
    for (char* text : pointers) {
      texts.emplace_back(text != nullptr ? text : "");
      H5free_memory(text);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type);
  std::string bytes(width * count, 0);
  checked(read(type, bytes.data()), what);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string_view text = std::string_view(bytes).substr(i * width, width);
    texts.emplace_back(trim(text.substr(0, text.find('\0'))));
  }
  return texts;
}

std::optional<std::string> text_attribute(hid_t object, const char* name) {
  if (H5Aexists(object, name) <= 0) return std::nullopt;
  const std::string what = fmt::format("cannot read the attribute {}", quote(name));
  const Id attribute(H5Aopen(object, name, H5P_DEFAULT), what);
  const Id type(H5Aget_type(attribute), what);
  const Id space(H5Aget_space(attribute), what);
  if (H5Tget_class(type) != H5T_STRING || H5Sget_simple_extent_npoints(space) != 1)
    return std::nullopt;
  return read_strings(
             type, 1, [&](hid_t as, void* to) { return H5Aread(attribute, as, to); }, what)
      .front();
}

}  // namespace hdf5

bool holds_hdf5(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return false;
  hdf5::start();
  return H5Fis_hdf5(path.c_str()) > 0;
}

bool is_named_hdf5(const std::string& path) {
  const std::string ending = lower_case(std::filesystem::path(path).extension().string());
  return ending == ".h5" || ending == ".hdf5" || ending == ".hdf" || ending == ".he5";
}

}  // namespace radclosure::files
