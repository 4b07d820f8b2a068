#include "client/tools/files/hdf5_scales.h"

#include <hdf5_hl.h>

#include <algorithm>
#include <climits>

#include "client/tools/files/formats.h"
#include "client/tools/files/hdf5_ownership.h"
#include "client/tools/files/hdf5_storage.h"
#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

// What a scale says of the cells along its axis.
struct Coordinates {
  std::uint64_t length = 0;
  std::vector<double> numbers = {};
  std::vector<std::string> texts = {};
  std::optional<std::string> unit = std::nullopt;

  bool operator==(const Coordinates&) const = default;
};

bool lists_coordinates(hid_t scale) {
  return !is_bare_dimension(scale) && shape_of(scale).size() == 1;
}

Box without_ghosts(hid_t scale, std::uint64_t ghosts) {
  const std::uint64_t length = shape_of(scale).front();
  return {{ghosts}, {length - std::min(length, 2 * ghosts)}};
}

Coordinates coordinates_in(hid_t scale, std::uint64_t ghosts) {
  // netCDF takes the length of an unlimited dimension from its variables.
  if (shape_of(scale).empty() || (!lists_coordinates(scale) && is_unlimited_scale(scale)))
    return {};
  const auto [corner, lengths] = without_ghosts(scale, ghosts);
  Coordinates all = {lengths.front()};
  if (!lists_coordinates(scale) || all.length == 0) return all;
  all.unit = text_attribute(scale, "units");
  const std::string what = fmt::format("{}: cannot read {}", file_of(scale), quote(path_of(scale)));
  const Id cells = select_cells_in_box(shape_of(scale), corner, lengths, 0, all.length);
  const auto read = [&](hid_t type, void* to) {
    return H5Dread(scale, type, space_of({all.length}), cells, H5P_DEFAULT, to);
  };
  const Id type(H5Dget_type(scale), what);
  if (H5Tget_class(type) == H5T_STRING) {
    all.texts = read_strings(type, all.length, read, what);
  } else if (H5Tget_class(type) == H5T_FLOAT || H5Tget_class(type) == H5T_INTEGER) {
    all.numbers.resize(all.length);
    checked(read(H5T_NATIVE_DOUBLE, all.numbers.data()), what);
  }
  return all;
}

Id open_scale(const Axis& axis, const std::string& path) {
  return {H5Dopen2(open_to_read(axis.file), path.c_str(), H5P_DEFAULT),
          fmt::format("{}: cannot read {}", axis.file, quote(path))};
}

}  // namespace

std::vector<std::string> text_coordinates(const Axis& axis) {
  if (axis.scales.empty()) return {};
  return coordinates_in(open_scale(axis, axis.scales.front()), 0).texts;
}

bool have_other_coordinates(const Axis& one, const Axis& other) {
  if (one.scales.empty() || other.scales.empty() ||
      (one.file == other.file &&
       std::ranges::find_first_of(one.scales, other.scales) != one.scales.end())) {
    return false;
  }
  const Id first = open_scale(one, one.scales.front());
  const Id second = open_scale(other, other.scales.front());
  return lists_coordinates(first) && lists_coordinates(second) &&
         coordinates_in(first, 0) != coordinates_in(second, 0);
}

Scales::Scales(hid_t group, std::string path, std::vector<std::string> copies)
    : group_(group),
      path_(std::move(path)),
      what_(path_ + ": cannot write it"),
      copies_(std::move(copies)) {}

void Scales::carry(hid_t dataset, const Axes& axes, const Shape& ghosts) {
  set_labels(dataset, axes);
  if (is_scale(dataset)) return;
  for (unsigned place = 0; place < axes.size(); ++place) {
    for (const std::string& scale : axes[place].scales) {
      Id& target = counterparts_[{axes[place].file, scale, ghosts[place]}];
      if (target < 0) target = counterpart(axes[place], scale, ghosts[place]);
      checked(H5DSattach_scale(dataset, target, place), what_);
    }
  }
}

void Scales::restore(hid_t dataset, const Axes& axes) const {
  set_labels(dataset, axes);
  if (is_scale(dataset)) return;
  for (unsigned place = 0; place < axes.size(); ++place) {
    for (const std::string& path : axes[place].scales) {
      const Id scale = Id::if_valid(H5Dopen2(group_, path.c_str(), H5P_DEFAULT));
      if (is_scale(scale)) checked(H5DSattach_scale(dataset, scale, place), what_);
    }
  }
}

void Scales::set_labels(hid_t dataset, const Axes& axes) const {
  for (unsigned place = 0; place < axes.size(); ++place) {
    const std::string& label = axes[place].label;
    if (!label.empty()) checked(H5DSset_label(dataset, place, label.c_str()), what_);
  }
}

Id Scales::counterpart(const Axis& axis, const std::string& scale, std::uint64_t ghosts) {
  const Id original = open_scale(axis, scale);
  const bool is_here = ghosts == 0 && is_same_file(axis.file, path_);
  // A file that keeps its scales apart from their datasets is not netCDF's.
  if (is_here && !axis.dataset.starts_with(folder_of(scale)) &&
      std::ranges::count(copies_, last_name_in(scale)) == 0) {
    return {H5Dopen2(group_, scale.c_str(), H5P_DEFAULT), what_};
  }
  for (int attempt = 1;; ++attempt) {
    const std::string name = last_name_in(scale) + (attempt > 1 ? fmt::format("_{}", attempt) : "");
    Id found = nearest(name);
    const bool is_in_group = H5Lexists(group_, name.c_str(), H5P_DEFAULT) > 0;
    if (!is_scale(found)) {
      if (is_in_group) continue;
    } else if ((!is_here || path_of(found) != scale) &&
               coordinates_in(found, 0) != coordinates_in(original, ghosts)) {
      // An earlier run's copy gives way, once nothing has it.
      if (!is_in_group || !is_own_dataset(group_, name, found) ||
          has_attribute(found, "REFERENCE_LIST") || std::ranges::count(copies_, name) > 0) {
        continue;
      }
      found = Id();
      checked(H5Ldelete(group_, name.c_str(), H5P_DEFAULT), what_);
    }
    if (attempt > 1) {
      notes_.push_back(fmt::format("{}: it has another {}, so that dimension is named {}", path_,
                                   quote(last_name_in(scale)), quote(name)));
    }
    return is_scale(found) ? std::move(found) : copy(original, name, axis, ghosts);
  }
}

// The scale that the name stands for in the group, if any.
Id Scales::nearest(const std::string& name) const {
  for (std::string folder = path_of(group_) + "/";; folder = folder_of(folder)) {
    const std::string path = folder + name;
    if (is_hard_link(group_, path)) {
      Id object = Id::if_valid(H5Oopen(group_, path.c_str(), H5P_DEFAULT));
      return is_scale(object) ? std::move(object) : Id();
    }
    folder.pop_back();
    if (folder.empty()) return {};
  }
}

Id Scales::copy(hid_t scale, const std::string& name, const Axis& axis,
                std::uint64_t ghosts) const {
  const bool has_values = lists_coordinates(scale);
  const Box box = has_values ? without_ghosts(scale, ghosts) : Box{{0}, {axis.length - 2 * ghosts}};
  const Id creation(H5Pcreate(H5P_DATASET_CREATE), what_);
  H5Pset_obj_track_times(creation, false);
  H5Pset_attr_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
  const Id space = growing_space(box.lengths, {is_unlimited_scale(scale)}, creation);
  const Id type(H5Tcopy(has_values ? scale : H5T_IEEE_F32BE), what_);
  Id made(H5Dcreate2(group_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT), what_);
  std::string title = fmt::format("{}{:10}", kBareDimension, box.lengths.front());
  if (has_values) {
    const Storage storage(scale, fmt::format("{}: cannot read {}", axis.file, quote(name)));
    copy_values(scale, box, made, what_);
    for (const std::string& attribute : attributes_of(scale)) {
      if (attribute == "CLASS" || attribute == "NAME" || attribute == kDimensionNumber ||
          attribute == kDimensionNumbers || holds_references(scale, attribute)) {
        continue;
      }
      Values(scale, attribute, what_).write_to(made);
    }
    title = text_attribute(scale, "NAME").value_or("");
  }
  checked(H5DSset_scale(made, title.empty() ? nullptr : title.c_str()), what_);
  record_copy(group_, name, what_);
  return made;
}

// netCDF gives a scale without a number the next one as it reads, which a later scale may have.
void Scales::number_dimensions() const {
  std::vector<Id> unnumbered;
  for (const std::string& name : members_of(group_)) {
    if (!is_hard_link(group_, name)) continue;
    Id member = Id::if_valid(H5Oopen(group_, name.c_str(), H5P_DEFAULT));
    if (is_scale(member) && !has_attribute(member, kDimensionNumber) &&
        is_own_dataset(group_, name, member)) {
      unnumbered.push_back(std::move(member));
    }
  }
  if (unnumbered.empty()) return;
  int next = 0;
  for (const std::string& path : paths_in_file(group_, what_)) {
    const Id object = Id::if_valid(H5Oopen(group_, path.c_str(), H5P_DEFAULT));
    if (object < 0) continue;
    for (const double number : number_attribute(object, kDimensionNumber)) {
      if (number >= next && number < INT_MAX / 2) next = static_cast<int>(number) + 1;
    }
  }
  if (next == 0) return;
  for (const Id& scale : unnumbered) {
    set_attribute(scale, kDimensionNumber, H5T_NATIVE_INT, &next, {}, what_);
    ++next;
  }
}

}  // namespace radclosure::files::hdf5
