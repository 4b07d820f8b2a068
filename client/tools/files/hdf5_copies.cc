#include "client/tools/files/hdf5_copies.h"

#include <algorithm>

#include "client/tools/files/formats.h"
#include "client/tools/files/hdf5_ownership.h"
#include "client/tools/files/hdf5_storage.h"
#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

// A copy of its mapping would look for the sources from the new file, and find none.
void copy_virtual(hid_t from, hid_t group, const std::string& name, const std::string& what) {
  const Id type(H5Tcopy(from), what);
  const Shape shape = shape_of(from);
  const Id to(
      H5Dcreate2(group, name.c_str(), type, space_of(shape), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
      what);
  copy_values(from, {Shape(shape.size()), shape}, to, what);
}

// netCDF's numbers would mean other dimensions here, and a scale of several axes needs them.
bool holds_only_in_its_file(hid_t dataset, const std::string& attribute) {
  return attribute == kDimensionNumber || attribute == kDimensionNumbers ||
         ((attribute == "CLASS" || attribute == "NAME") && is_scale(dataset) &&
          number_attribute(dataset, kDimensionNumbers).size() > 1);
}

}  // namespace

Copies::Copies(const Source& original, const std::vector<std::string>& names, hid_t group,
               std::string path)
    : group_(group), path_(std::move(path)), what_(path_ + ": cannot write it") {
  const Id file = open_to_read(original.path);
  const Id from(H5Gopen2(file, original.group.c_str(), H5P_DEFAULT), original.path);
  for (const std::string& name : names) {
    Id dataset(H5Dopen2(from, name.c_str(), H5P_DEFAULT),
               fmt::format("{}: cannot read {}", original.path, quote(name)));
    std::string holder = file_of(dataset);
    originals_.push_back({last_name_in(name), std::move(dataset), std::move(holder)});
  }
}

void Copies::make(Replacement& replacement) const {
  const Id bare(H5Pcreate(H5P_OBJECT_COPY), what_);
  H5Pset_copy_object(bare, H5O_COPY_WITHOUT_ATTR_FLAG);
  for (const auto& [name, dataset, file] : originals_) {
    const Storage storage(dataset, fmt::format("{}: cannot read {}", file, quote(name)));
    if (is_virtual(dataset)) {
      copy_virtual(dataset, group_, name, what_);
    } else {
      checked(H5Ocopy(dataset, ".", group_, name.c_str(), bare, H5P_DEFAULT), what_);
    }
    const Id copy(H5Dopen2(group_, name.c_str(), H5P_DEFAULT), what_);
    for (const std::string& attribute : attributes_of(dataset)) {
      if (holds_references(dataset, attribute) || holds_only_in_its_file(dataset, attribute))
        continue;
      Values(dataset, attribute, what_).write_to(copy);
    }
    replacement.inherit(name, copy, [](const std::string& /*unit*/) { return false; });
    record_copy(group_, name, what_);
  }
}

Id Copies::counterpart(const Original& holder, Address target) const {
  for (const auto& [name, dataset, file] : originals_) {
    if (address_of(dataset) == target && is_same_file(file, holder.file)) {
      return {H5Dopen2(group_, name.c_str(), H5P_DEFAULT), what_};
    }
  }
  if (!is_same_file(holder.file, path_)) return {};
  // By its path, since the draft may have a new dataset there.
  return Id::if_valid(H5Oopen(group_, path_to(holder.dataset, target).c_str(), H5P_DEFAULT));
}

bool Copies::copy_references(const Original& original, hid_t copy) const {
  bool is_whole = true;
  std::vector<std::string> places = attributes_of(original.dataset);
  places.emplace_back();
  for (const std::string& place : places) {
    if (place == "DIMENSION_LIST" || place == "REFERENCE_LIST" ||
        !holds_references(original.dataset, place)) {
      continue;
    }
    const Values values(original.dataset, place, what_);
    for (const Reference& reference : values.references()) {
      if (reference.target() == 0) continue;
      const Id target = counterpart(original, reference.target());
      target >= 0 ? reference.point_at(target) : reference.clear();
      is_whole = is_whole && target >= 0;
    }
    if (!place.empty() && has_attribute(copy, place))
      checked(H5Adelete(copy, place.c_str()), what_);
    values.write_to(copy);
  }
  return is_whole;
}

std::vector<std::string> Copies::connect(Scales& scales) const {
  std::vector<std::string> notes;
  for (const Original& original : originals_) {
    const Id copy(H5Dopen2(group_, original.name.c_str(), H5P_DEFAULT), what_);
    if (!copy_references(original, copy)) {
      notes.push_back(fmt::format("{}: the references of {} to objects that are not kept are null",
                                  path_, quote(original.name)));
    }
    const Axes axes = axes_of(original.dataset);
    scales.carry(copy, axes, Shape(axes.size()));
  }
  return notes;
}

}  // namespace radclosure::files::hdf5
