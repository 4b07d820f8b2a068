#include "client/tools/files/hdf5.h"

#include <algorithm>
#include <cerrno>
#include <numeric>

#include "client/tools/files/draft.h"
#include "client/tools/files/hdf5_filters.h"
#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

// The innermost cause. Where that is the system's, HDF5 wraps it in much else.
std::string cause() {
  std::string text;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* first) {
    if (depth == 0) *static_cast<std::string*>(first) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &text);
  if (text.starts_with("unable to lock file") &&
      text.find(fmt::format("errno = {},", EWOULDBLOCK)) != std::string::npos) {
    return "another program has it open for writing";
  }
  if (text.find(fmt::format("errno = {},", ENOSPC)) != std::string::npos) return cause_of(ENOSPC);
  const std::string_view lead = "error message = '";
  const std::size_t at = text.find(lead);
  if (at == std::string::npos) return text;
  text.erase(0, at + lead.size());
  return text.substr(0, text.find('\''));
}

template <class Info>
herr_t add_name(hid_t /*owner*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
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
  add_lzf_filter();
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

std::string shape_text(const Shape& shape) { return fmt::format("({})", fmt::join(shape, ", ")); }

std::uint64_t cells_in(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies());
}

Id growing_space(const Shape& shape, const std::vector<bool>& is_unlimited, hid_t creation) {
  if (std::ranges::count(is_unlimited, true) == 0) return space_of(shape);
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  std::vector<hsize_t> limits = extents;
  std::vector<hsize_t> chunk(shape.size());
  hsize_t room = 1 << 16;
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    if (is_unlimited[axis]) limits[axis] = H5S_UNLIMITED;
    chunk[axis] = std::clamp<hsize_t>(extents[axis], 1, room);
    room /= chunk[axis];
  }
  const int rank = static_cast<int>(shape.size());
  checked(H5Pset_chunk(creation, rank, chunk.data()), "HDF5");
  return {H5Screate_simple(rank, extents.data(), limits.data()), "HDF5"};
}

// Each takes whole slices of the slowest axis that it can.
std::vector<Box> slabs_of(const Shape& shape, std::uint64_t first, std::uint64_t count) {
  std::vector<Box> slabs;
  while (count > 0) {
    Box slab = {Shape(shape.size()), Shape(shape.size(), 1)};
    std::uint64_t slice = 1;
    std::uint64_t cells = 1;
    for (std::size_t axis = shape.size(); axis-- > 0; slice *= shape[axis]) {
      slab.corner[axis] = first / slice % shape[axis];
      if (cells != slice || count < slice) continue;
      slab.lengths[axis] = std::min(shape[axis] - slab.corner[axis], count / slice);
      cells *= slab.lengths[axis];
    }
    slabs.push_back(std::move(slab));
    first += cells;
    count -= cells;
  }
  return slabs;
}

Id select_cells(const Shape& shape, std::uint64_t first, std::uint64_t count) {
  return select_cells_in_box(shape, Shape(shape.size()), shape, first, count);
}

Id select_cells_in_box(const Shape& whole, const Shape& corner, const Shape& box,
                       std::uint64_t first, std::uint64_t count) {
  Id space = space_of(whole);
  if (count == cells_in(whole)) return space;
  H5Sselect_none(space);
  for (const Box& slab : slabs_of(box, first, count)) {
    std::vector<hsize_t> start(box.size());
    std::ranges::transform(corner, slab.corner, start.begin(), std::plus());
    const std::vector<hsize_t> extents(slab.lengths.begin(), slab.lengths.end());
    checked(
        H5Sselect_hyperslab(space, H5S_SELECT_OR, start.data(), nullptr, extents.data(), nullptr),
        "HDF5");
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

std::string text_from(const std::function<ssize_t(char*, std::size_t)>& fill) {
  std::string text(std::max<ssize_t>(fill(nullptr, 0), 0), 0);
  if (!text.empty()) fill(text.data(), text.size() + 1);
  return text;
}

std::string file_of(hid_t object) {
  return text_from([&](char* to, std::size_t size) { return H5Fget_name(object, to, size); });
}

std::vector<std::string> paths_in_file(hid_t object, const std::string& what) {
  const Id root(H5Gopen2(object, "/", H5P_DEFAULT), what);
  std::vector<std::string> paths = {"/"};
  const auto add = [](hid_t /*root*/, const char* path, const H5L_info_t* link, void* all) {
    if (link->type == H5L_TYPE_HARD)
      static_cast<std::vector<std::string>*>(all)->push_back(std::string("/") + path);
    return herr_t{0};
  };
  checked(H5Lvisit(root, H5_INDEX_NAME, H5_ITER_NATIVE, add, &paths), what);
  return paths;
}

std::vector<std::string> members_of(hid_t group) {
  std::vector<std::string> names;
  checked(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5L_info_t>, &names),
          file_of(group));
  return names;
}

bool is_hard_link(hid_t group, const std::string& name) {
  H5L_info_t link = {};
  return H5Lget_info(group, name.c_str(), &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD;
}

std::vector<std::string> attributes_of(hid_t object) {
  std::vector<std::string> names;
  checked(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add_name<H5A_info_t>, &names),
          file_of(object));
  return names;
}

bool has_attribute(hid_t object, const std::string& name) {
  return H5Aexists(object, name.c_str()) > 0;
}

std::vector<std::string> texts_attribute(hid_t object, const char* name) {
  if (H5Aexists(object, name) <= 0) return {};
  const std::string what = fmt::format("cannot read the attribute {}", quote(name));
  const Id attribute(H5Aopen(object, name, H5P_DEFAULT), what);
  const Id type(H5Aget_type(attribute), what);
  const Id space(H5Aget_space(attribute), what);
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  if (H5Tget_class(type) != H5T_STRING || count <= 0) return {};
  return read_strings(
      type, count, [&](hid_t as, void* to) { return H5Aread(attribute, as, to); }, what);
}

std::optional<std::string> text_attribute(hid_t object, const char* name) {
  const std::vector<std::string> texts = texts_attribute(object, name);
  return texts.size() == 1 ? std::optional(texts.front()) : std::nullopt;
}

std::vector<double> number_attribute(hid_t object, const char* name) {
  if (!has_attribute(object, name)) return {};
  if (const std::optional<std::string> text = text_attribute(object, name)) {
    const std::optional<double> number = parse_number(trim(*text));
    return number ? std::vector{*number} : std::vector<double>();
  }
  const Id attribute(H5Aopen(object, name, H5P_DEFAULT), "HDF5");
  const Id space(H5Aget_space(attribute), "HDF5");
  std::vector<double> numbers(checked(H5Sget_simple_extent_npoints(space), "HDF5"));
  if (H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()) < 0) return {};
  return numbers;
}

void set_attribute(hid_t object, const char* name, hid_t type, const void* values,
                   const Shape& shape, const std::string& what) {
  if (has_attribute(object, name)) checked(H5Adelete(object, name), what);
  const Id space = space_of(shape);
  const Id attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT), what);
  checked(H5Awrite(attribute, type, values), what);
}

}  // namespace radclosure::files::hdf5
