#include "client/tools/files/hdf5_replacement.h"

#include <hdf5_hl.h>

#include <algorithm>

#include "client/tools/files/hdf5_encoding.h"
#include "client/tools/files/hdf5_ownership.h"
#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

bool describes_old_values(const std::string& attribute) {
  return Encoding::is_attribute(attribute) || attribute == "actual_range" ||
         attribute == "flag_masks" || attribute == "flag_meanings" || attribute == "flag_values";
}

unsigned links_to(hid_t object) {
  H5G_stat_t info = {};
  checked(H5Gget_objinfo(object, ".", true, &info), "HDF5");
  return info.nlink;
}

}  // namespace

Replacement::Replacement(hid_t group, std::string path, const std::vector<std::string>& results,
                         const std::vector<std::string>& copies)
    : group_(group), path_(std::move(path)), what_(path_ + ": cannot write it") {
  for (const std::string& name : copies) examine(name, true);
  for (const std::string& name : results) examine(name, false);
  if (!removed_.empty()) find_holders();
  for (const auto& [name, old] : old_) checked(H5Ldelete(group_, name.c_str(), H5P_DEFAULT), what_);
}

void Replacement::examine(const std::string& name, bool becomes_copy) {
  if (name == "." || name.find('/') != std::string::npos) {
    refuse("{}: {} cannot be the name of a dataset", what_, quote(name));
  }
  if (H5Lexists(group_, name.c_str(), H5P_DEFAULT) <= 0) return;
  const Id access(H5Pcreate(H5P_LINK_ACCESS), what_);
  H5Pset_elink_acc_flags(access, H5F_ACC_RDONLY);
  const Id dataset = Id::if_valid(H5Oopen(group_, name.c_str(), access));
  if (dataset >= 0 && H5Iget_type(dataset) != H5I_DATASET) {
    refuse("{}: {} is there already, and is no dataset", what_, quote(name));
  }
  if (!becomes_copy && is_bare_dimension(dataset)) {
    refuse("{}: {} is the name of a dimension there; give --output-group or another file", what_,
           quote(name));
  }
  Old& old = old_[name];
  old.becomes_copy = becomes_copy;
  // Of a link to another place, only the link goes.
  const bool is_here = dataset >= 0 && is_hard_link(group_, name);
  old.is_own = is_here && is_own_dataset(group_, name, dataset);
  if (!old.is_own) foreign_.push_back(quote(name));
  if (!is_here) return;

  old.shape = shape_of(dataset);
  old.axes = axes_of(dataset);
  const Id creation(H5Dget_create_plist(dataset), what_);
  H5Pget_attr_creation_order(creation, &old.attribute_order);
  if (H5Pget_layout(creation) == H5D_CHUNKED) {
    old.limits = old.chunk = std::vector<hsize_t>(old.shape.size());
    H5Sget_simple_extent_dims(Id(H5Dget_space(dataset), what_), nullptr, old.limits.data());
    H5Pget_chunk(creation, static_cast<int>(old.chunk.size()), old.chunk.data());
  }
  std::set<std::string> left_out = own_attributes(dataset);
  left_out.insert("DIMENSION_LABELS");
  if (!is_scale(dataset)) left_out.insert({kDimensionNumber, kDimensionNumbers});
  for (const std::string& attribute : attributes_of(dataset)) {
    if (left_out.contains(attribute) || holds_references(dataset, attribute)) continue;
    old.attributes.emplace_back(dataset, attribute, what_);
    const std::optional<std::string> text = text_attribute(dataset, attribute.c_str());
    if (text && std::ranges::count(kUnitAttributes, attribute) > 0) old.units[attribute] = *text;
  }
  const Address address = address_of(dataset);
  if (++lost_links_[address] < links_to(dataset)) return;
  removed_[address] = name;
  for (const auto& [axis, scale] : scales_of(dataset)) H5DSdetach_scale(dataset, scale, axis);
}

void Replacement::find_holders() {
  std::set<Address> seen;
  for (const std::string& path : paths_in_file(group_, what_)) {
    try {
      const Id object(H5Oopen(group_, path.c_str(), H5P_DEFAULT), what_);
      if (seen.insert(address_of(object)).second) add_holders_on(object);
    } catch (const Error&) {  // a later HDF5 wrote it, or a filter is missing
      unsearched_.push_back(quote(path.substr(1)));
    }
  }
}

void Replacement::add_holders_on(hid_t object) {
  const auto removed = removed_.find(address_of(object));
  const bool stays = removed == removed_.end();
  std::vector<std::string> places = attributes_of(object);
  if (stays && H5Iget_type(object) == H5I_DATASET) places.emplace_back();
  for (const std::string& place : places) {
    if (!holds_references(object, place)) continue;
    Values values(object, place, what_);
    if (!is_worth_keeping(object, values)) continue;
    holders_.push_back({stays ? Id(H5Oopen(object, ".", H5P_DEFAULT), what_) : Id(),
                        stays ? "" : removed->second, std::move(values)});
  }
}

bool Replacement::is_worth_keeping(hid_t object, const Values& values) const {
  const auto removed = removed_.find(address_of(object));
  if (removed == removed_.end()) {
    return std::ranges::any_of(values.references(),
                               [&](const Reference& r) { return removed_.contains(r.target()); });
  }
  if (values.attribute() == "DIMENSION_LIST") return false;
  if (!old_.at(removed->second).becomes_copy || values.attribute() != "REFERENCE_LIST") return true;
  // The scales that release 0.1.0 copied list datasets that are not there.
  return std::ranges::all_of(values.references(), [&](const Reference& reference) {
    const Address target = reference.target();
    const Id user = Id::if_valid(H5Rdereference2(object, H5P_DEFAULT, H5R_OBJECT, &target));
    return user >= 0 && std::ranges::any_of(scales_of(user), [&](const auto& scale) {
             return address_of(scale.second) == removed->first;
           });
  });
}

// Only an object that tracks its attributes' order can have one of 64 KiB in any version of HDF5.
void Replacement::make_room_for_attributes(const std::string& name, hid_t creation) const {
  if (!old_.contains(name)) return;
  checked(H5Pset_attr_creation_order(creation, old_.at(name).attribute_order), what_);
}

Id Replacement::space_for(const std::string& name, const Shape& shape, hid_t creation) const {
  const auto found = old_.find(name);
  if (found == old_.end()) return space_of(shape);
  const Old& old = found->second;
  if (old.shape != shape || old.limits.empty() || std::ranges::equal(old.limits, shape)) {
    return space_of(shape);
  }
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const int rank = static_cast<int>(shape.size());
  checked(H5Pset_chunk(creation, rank, old.chunk.data()), what_);
  return {H5Screate_simple(rank, extents.data(), old.limits.data()), what_};
}

void Replacement::inherit(const std::string& name, hid_t dataset,
                          const std::function<bool(const std::string&)>& unit_fits) {
  if (!old_.contains(name)) return;
  const Old& old = old_.at(name);
  for (const Values& values : old.attributes) {
    const std::string& attribute = values.attribute();
    if (has_attribute(dataset, attribute)) continue;
    if (describes_old_values(attribute) ||
        (old.units.contains(attribute) && !unit_fits(old.units.at(attribute)))) {
      dropped_.insert(quote(attribute));
    } else {
      values.write_to(dataset);
    }
  }
}

void Replacement::restore_references() const {
  const auto open = [&](const std::string& name) {
    return Id(H5Dopen2(group_, name.c_str(), H5P_DEFAULT), what_);
  };
  const auto open_in_old_shape = [&](const std::string& name) {
    Id dataset = open(name);
    if (shape_of(dataset) != old_.at(name).shape) refuse_new_shape(name);
    return dataset;
  };
  for (const auto& [object, successor, values] : holders_) {
    const Id heir = object < 0 ? open(successor) : Id();
    if (heir >= 0 && has_attribute(heir, values.attribute())) continue;
    for (const Reference& reference : values.references()) {
      const auto removed = removed_.find(reference.target());
      if (removed != removed_.end()) reference.point_at(open_in_old_shape(removed->second));
    }
    values.write_to(heir >= 0 ? heir : object);
  }
}

Axes Replacement::old_axes(const std::string& name, hid_t dataset) const {
  if (!old_.contains(name)) return {};
  const Old& old = old_.at(name);
  if (shape_of(dataset) == old.shape) return old.axes;
  const auto has_scale = [](const Axis& axis) { return !axis.scales.empty(); };
  if (!old.is_own && std::ranges::any_of(old.axes, has_scale)) refuse_new_shape(name);
  return {};
}

void Replacement::refuse_new_shape(const std::string& name) const {
  refuse(
      "{}: the file refers to the dataset {}, which would change its shape; give --output-group or "
      "another file",
      what_, quote(name));
}

std::vector<std::string> Replacement::notes() const {
  std::vector<std::string> notes;
  if (!foreign_.empty()) {
    notes.push_back(fmt::format("{}: replaced datasets that radclosure did not write: {}", path_,
                                fmt::join(foreign_, ", ")));
  }
  if (!dropped_.empty()) {
    notes.push_back(fmt::format("{}: these attributes held only for the replaced values: {}", path_,
                                fmt::join(dropped_, ", ")));
  }
  if (!unsearched_.empty()) {
    notes.push_back(
        fmt::format("{}: cannot read {}, so any references there to the replaced datasets are void",
                    path_, brief_list(unsearched_)));
  }
  return notes;
}

}  // namespace radclosure::files::hdf5
