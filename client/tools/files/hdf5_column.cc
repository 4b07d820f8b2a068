#include "client/tools/files/hdf5_column.h"

#include <algorithm>
#include <cmath>

#include "client/tools/files/hdf5_filters.h"
#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

constexpr std::uint64_t kMostCacheBytes = 128 << 20;
// A last axis up to this long is read once for all its columns, which is far faster.
constexpr std::uint64_t kLongestSharedAxis = 64;

// With room for two layers of its chunks, so that none is decompressed twice.
Id open_with_cache(hid_t group, const std::string& path, const std::string& what) {
  const Id access(H5Pcreate(H5P_DATASET_ACCESS), "HDF5");
  {
    const Id dataset(H5Dopen2(group, path.c_str(), H5P_DEFAULT), what);
    const Shape shape = shape_of(dataset);
    const Id creation(H5Dget_create_plist(dataset), "HDF5");
    if (H5Pget_layout(creation) == H5D_CHUNKED && !shape.empty()) {
      std::vector<hsize_t> chunk(shape.size(), 1);
      H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
      std::uint64_t bytes =
          2 * std::max(sizeof(double), H5Tget_size(type_of_members(dataset, {}))) * chunk[0];
      for (std::size_t axis = 1; axis < shape.size(); ++axis) bytes *= shape[axis] + chunk[axis];
      H5Pset_chunk_cache(access, 10007, std::min(bytes, kMostCacheBytes), 1);
    }
  }
  return {H5Dopen2(group, path.c_str(), access), what};
}

Id type_of_values(hid_t dataset, const Part& part) {
  Id type = type_of_members(dataset, part.members);
  return part.item ? Id(H5Tget_super(type), "HDF5") : std::move(type);
}

}  // namespace

ColumnReader::ColumnReader(hid_t group, Part part, const std::string& where)
    : part_(std::move(part)),
      what_(fmt::format("{}: cannot read {}", where, quote(part_.dataset))),
      dataset_(open_with_cache(group, part_.dataset, what_)),
      shape_(shape_of(dataset_)),
      items_(part_.item ? items_in(type_of_members(dataset_, part_.members)) : 1),
      type_(type_of_values(dataset_, part_)),
      storage_(dataset_, what_),
      encoding_(dataset_, type_, what_) {
  // It is no fault yet, since a writer may have skipped the filter in every chunk.
  if (const std::optional<std::string> filter = missing_filter(dataset_)) {
    what_ +=
        fmt::format(" without the filter {}; set HDF5_PLUGIN_PATH to its plugin's folder", *filter);
  }
}

bool ColumnReader::holds_numbers() const {
  return H5Tget_class(type_) == H5T_FLOAT || H5Tget_class(type_) == H5T_INTEGER;
}

bool ColumnReader::reads_whole_axis() const {
  return part_.slice && axis_ == shape_.size() - 1 && holds_numbers() &&
         (shape_.back() <= kLongestSharedAxis || part_.slice->kind == Slice::Kind::kBins);
}

void ColumnReader::transfer(hid_t type, const Block& block, void* to) const {
  if (count_in(block) == 0) return;
  // HDF5 matches the members of compound types by their names.
  const hsize_t items = items_;
  Id outer(part_.item ? H5Tarray_create2(type, 1, &items) : H5Tcopy(type), what_);
  for (std::size_t i = part_.members.size(); i-- > 0;) {
    Id compound(H5Tcreate(H5T_COMPOUND, H5Tget_size(outer)), what_);
    checked(H5Tinsert(compound, part_.members[i].c_str(), 0, outer), what_);
    outer = std::move(compound);
  }
  Shape box = is_single() ? cells() : block.inner;
  Shape corner = is_single() ? Shape(box.size()) : block.ghosts;
  const std::uint64_t width = reads_whole_axis() ? shape_.back() : 1;
  if (axis_ && part_.slice) {
    const auto axis = static_cast<std::ptrdiff_t>(*axis_);
    std::uint64_t index = reads_whole_axis() ? 0 : part_.slice->index;
    for (std::size_t k = part_.slice->span; k-- > 0; index /= shape_[*axis_ + k]) {
      box.insert(box.begin() + axis, width);
      corner.insert(corner.begin() + axis, index % shape_[*axis_ + k]);
    }
  }
  const Id memory = space_of({count_in(block) * width});
  const Id selection = select_cells_in_box(
      shape_, corner, box, is_single() ? 0 : block.first * width, count_in(block) * width);
  checked(H5Dread(dataset_, outer, memory, selection, H5P_DEFAULT, to), what_);
}

// `stored` is for all that the block's cells hold side by side. It is read only if it is empty.
template <class T>
std::vector<T> ColumnReader::numbers(hid_t type, const Block& block, std::vector<T>& stored) const {
  const bool is_wide = part_.slice && reads_whole_axis();
  const std::size_t stride = items_ * (is_wide ? shape_.back() : 1);
  const std::size_t offset = items_ * (is_wide ? part_.slice->index : 0) + part_.item.value_or(0);
  std::vector<T> values(count_in(block));
  if (stride == 1) {
    transfer(type, block, values.data());
    return values;
  }
  if (stored.empty()) {
    stored.resize(values.size() * stride);
    transfer(type, block, stored.data());
  }
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = stored[i * stride + offset];
  return values;
}

std::vector<double> ColumnReader::values(Block& block) const {
  std::vector<double> values =
      numbers(H5T_NATIVE_DOUBLE, block, block.shared[{part_.dataset, part_.members}]);
  encoding_.decode(values);
  if (is_single()) values.resize(block.rows, double{values.front()});
  return values;
}

template <class T>
std::vector<std::string> ColumnReader::printed(hid_t type, const Block& block) const {
  std::vector<T> stored;
  std::vector<std::string> texts;
  for (const T value : numbers(type, block, stored)) texts.push_back(fmt::to_string(value));
  return texts;
}

std::vector<std::string> ColumnReader::stored_texts(const Block& block) const {
  if (H5Tget_class(type_) == H5T_FLOAT) {
    return H5Tget_size(type_) == sizeof(float) ? printed<float>(H5T_NATIVE_FLOAT, block)
                                               : printed<double>(H5T_NATIVE_DOUBLE, block);
  }
  if (H5Tget_class(type_) == H5T_INTEGER) {
    return H5Tget_sign(type_) == H5T_SGN_NONE ? printed<std::uint64_t>(H5T_NATIVE_UINT64, block)
                                              : printed<std::int64_t>(H5T_NATIVE_INT64, block);
  }
  const auto read = [&](hid_t type, void* to) {
    transfer(type, block, to);
    return herr_t{0};
  };
  return read_strings(type_, count_in(block), read, what_);
}

std::vector<std::string> ColumnReader::texts(Block& block) const {
  std::vector<std::string> all = stored_texts(block);
  if (is_single()) all.resize(block.rows, std::string(all.front()));
  if (holds_text()) return all;
  const std::vector<double> decoded = values(block);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::isnan(decoded[i]) || !encoding_.keeps_numbers()) all[i] = fmt::to_string(decoded[i]);
  }
  return all;
}

}  // namespace radclosure::files::hdf5
