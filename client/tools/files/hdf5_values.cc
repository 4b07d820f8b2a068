#include "client/tools/files/hdf5_values.h"

#include <hdf5_hl.h>

#include <algorithm>
#include <cstring>

namespace radclosure::files::hdf5 {
namespace {

Id type_of(hid_t object, const std::string& attribute, const std::string& what) {
  if (attribute.empty()) return {H5Dget_type(object), what};
  return {H5Aget_type(Id(H5Aopen(object, attribute.c_str(), H5P_DEFAULT), what)), what};
}

// Elements of one type, one in each `stride` bytes.
struct Elements {
  Id type;
  std::byte* first;
  std::size_t count;
  std::size_t stride;
};

// The members of compounds, and the items of arrays and sequences.
void add_parts(const Elements& whole, std::vector<Elements>& parts) {
  const H5T_class_t kind = H5Tget_class(whole.type);
  if (kind == H5T_COMPOUND) {
    for (int member = 0; member < H5Tget_nmembers(whole.type); ++member) {
      parts.push_back({Id(H5Tget_member_type(whole.type, member), "HDF5"),
                       whole.first + H5Tget_member_offset(whole.type, member), whole.count,
                       whole.stride});
    }
    return;
  }
  for (std::size_t i = 0; i < whole.count; ++i) {
    Id item(H5Tget_super(whole.type), "HDF5");
    const std::size_t size = H5Tget_size(item);
    hvl_t items = {H5Tget_size(whole.type) / size, whole.first + i * whole.stride};
    if (kind == H5T_VLEN) std::memcpy(&items, whole.first + i * whole.stride, sizeof items);
    parts.push_back({std::move(item), static_cast<std::byte*>(items.p), items.len, size});
  }
}

std::vector<Reference> references_in(hid_t origin, Elements all) {
  std::vector<Reference> references;
  std::vector<Elements> pending;
  pending.push_back(std::move(all));
  while (!pending.empty()) {
    const Elements next = std::move(pending.back());
    pending.pop_back();
    if (next.count == 0 || H5Tdetect_class(next.type, H5T_REFERENCE) <= 0) continue;
    const bool is_region = H5Tequal(next.type, H5T_STD_REF_DSETREG) > 0;
    if (is_region || H5Tequal(next.type, H5T_STD_REF_OBJ) > 0) {
      for (std::size_t i = 0; i < next.count; ++i) {
        references.emplace_back(origin, next.first + i * next.stride, is_region);
      }
    } else if (H5Tget_class(next.type) != H5T_REFERENCE) {
      add_parts(next, pending);
    }
  }
  return references;
}

}  // namespace

Address address_of(hid_t object) {
  Address address = 0;
  checked(H5Rcreate(&address, object, ".", H5R_OBJECT, H5I_INVALID_HID), "HDF5");
  return address;
}

std::string path_to(hid_t origin, Address address) {
  return text_from([&](char* to, std::size_t size) {
    return H5Rget_name(origin, H5R_OBJECT, &address, to, size);
  });
}

Reference::Reference(hid_t origin, std::byte* place, bool is_region)
    : place_(place), size_(is_region ? sizeof(hdset_reg_ref_t) : sizeof(hobj_ref_t)) {
  if (!is_region) {
    std::memcpy(&target_, place, size_);
  } else if (const Id object =
                 Id::if_valid(H5Rdereference2(origin, H5P_DEFAULT, H5R_DATASET_REGION, place));
             object >= 0) {
    target_ = address_of(object);
    region_ = Id(H5Rget_region(origin, H5R_DATASET_REGION, place), "HDF5");
  }
}

void Reference::point_at(hid_t object) const {
  alignas(Address) hdset_reg_ref_t made = {};
  checked(H5Rcreate(&made, object, ".", region_ >= 0 ? H5R_DATASET_REGION : H5R_OBJECT, region_),
          "HDF5");
  std::memcpy(place_, &made, size_);
}

void Reference::clear() const { std::memset(place_, 0, size_); }

Values::Values(hid_t object, const std::string& attribute, std::string what)
    : attribute_(attribute),
      what_(std::move(what)),
      type_(H5Tcopy(type_of(object, attribute, what_)), what_) {
  const Id held =
      attribute.empty() ? Id() : Id(H5Aopen(object, attribute.c_str(), H5P_DEFAULT), what_);
  space_ = Id(held < 0 ? H5Dget_space(object) : H5Aget_space(held), what_);
  const std::size_t count = checked(H5Sget_simple_extent_npoints(space_), what_);
  if (count == 0) return;
  const std::size_t size = H5Tget_size(type_);
  bytes_.resize(count * size);
  checked(held < 0 ? H5Dread(object, type_, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes_.data())
                   : H5Aread(held, type_, bytes_.data()),
          what_);
  references_ = references_in(object, {Id(H5Tcopy(type_), what_), bytes_.data(), count, size});
}

Values::~Values() {
  if (!bytes_.empty()) H5Dvlen_reclaim(type_, space_, H5P_DEFAULT, bytes_.data());
}

void Values::write_to(hid_t object) const {
  if (attribute_.empty()) {
    checked(H5Dwrite(object, type_, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes_.data()), what_);
    return;
  }
  const char* const name = attribute_.c_str();
  const Id held(has_attribute(object, attribute_)
                    ? H5Aopen(object, name, H5P_DEFAULT)
                    : H5Acreate2(object, name, type_, space_, H5P_DEFAULT, H5P_DEFAULT),
                what_);
  if (!bytes_.empty()) checked(H5Awrite(held, type_, bytes_.data()), what_);
}

void copy_values(hid_t from, const Box& box, hid_t to, const std::string& what) {
  constexpr std::uint64_t kBlockCells = 1 << 16;
  const Id type(H5Tcopy(from), what);
  for (std::uint64_t done = 0; done < cells_in(box.lengths); done += kBlockCells) {
    const std::uint64_t count = std::min(kBlockCells, cells_in(box.lengths) - done);
    const Id memory = space_of({count});
    const Id source = select_cells_in_box(shape_of(from), box.corner, box.lengths, done, count);
    const Id target = select_cells(box.lengths, done, count);
    std::vector<std::byte> bytes(count * H5Tget_size(type));
    checked(H5Dread(from, type, memory, source, H5P_DEFAULT, bytes.data()), what);
    checked(H5Dwrite(to, type, memory, target, H5P_DEFAULT, bytes.data()), what);
    H5Dvlen_reclaim(type, memory, H5P_DEFAULT, bytes.data());
  }
}

bool holds_references(hid_t object, const std::string& attribute) {
  return H5Tdetect_class(type_of(object, attribute, "HDF5"), H5T_REFERENCE) > 0;
}

// An attachment that leads nowhere ends its axis's list.
std::vector<std::pair<unsigned, Id>> scales_of(hid_t dataset) {
  using Found = std::vector<std::pair<unsigned, Id>>;
  const auto add = [](hid_t /*dataset*/, unsigned axis, hid_t scale, void* all) {
    static_cast<Found*>(all)->emplace_back(axis, Id::if_valid(H5Oopen(scale, ".", H5P_DEFAULT)));
    return herr_t{0};
  };
  Found scales;
  if (!has_attribute(dataset, "DIMENSION_LIST")) return scales;
  for (unsigned axis = 0; axis < shape_of(dataset).size(); ++axis) {
    H5DSiterate_scales(dataset, axis, nullptr, add, &scales);
  }
  std::erase_if(scales, [](const auto& scale) {
    return H5Iget_type(scale.second) != H5I_DATASET || H5DSis_scale(scale.second) <= 0;
  });
  return scales;
}

}  // namespace radclosure::files::hdf5
