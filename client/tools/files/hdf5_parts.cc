#include "client/tools/files/hdf5_parts.h"

#include <algorithm>
#include <charconv>

#include "client/tools/files/hdf5_listings.h"
#include "client/tools/files/hdf5_scales.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

Id dataset_if_any(hid_t group, const std::string& path) {
  return Id::if_valid(H5Dopen2(group, path.c_str(), H5P_DEFAULT));
}

std::vector<std::string> member_names(hid_t type) {
  std::vector<std::string> names;
  for (int i = 0; H5Tget_class(type) == H5T_COMPOUND && i < H5Tget_nmembers(type); ++i) {
    char* const name = H5Tget_member_name(type, i);
    names.emplace_back(name);
    H5free_memory(name);
  }
  return names;
}

// A path goes on from a dataset into its members.
std::optional<Part> unindexed_part(hid_t group, const std::string& path) {
  Part part = {path};
  Id dataset = dataset_if_any(group, path);
  while (dataset < 0) {
    const std::size_t slash = part.dataset.rfind('/');
    if (slash == std::string::npos) return std::nullopt;
    part.members.insert(part.members.begin(), part.dataset.substr(slash + 1));
    part.dataset.resize(slash);
    dataset = dataset_if_any(group, part.dataset);
  }
  return type_of_members(dataset, part.members) >= 0 ? std::optional(part) : std::nullopt;
}

// NumPy's subscripts, with one index among ":" and "...".
std::optional<Slice> parse_subscript(std::string_view text, std::size_t rank) {
  const std::vector<std::string_view> places = split(text, ',');
  const auto is_index = [](std::string_view place) { return place != ":" && place != "..."; };
  const auto number = std::ranges::find_if(places, is_index);
  const std::size_t dots = std::ranges::count(places, "...");
  if (std::ranges::count_if(places, is_index) != 1 || dots > 1 || places.size() - dots > rank) {
    return std::nullopt;
  }
  Slice slice = {Slice::Kind::kIndexed, 0};
  const char* const end = number->data() + number->size();
  const auto [stop, fault] = std::from_chars(number->data(), end, slice.index);
  if (fault != std::errc() || stop != end) return std::nullopt;
  if (places.size() == 1) return slice;
  const bool counts_from_end = std::find(places.begin(), number, "...") != number;
  slice.axis = counts_from_end ? rank - (places.end() - number) : number - places.begin();
  return slice;
}

bool has_end_of(const Shape& shape, std::uint64_t length) {
  return !shape.empty() && (shape.front() == length || shape.back() == length);
}

void add_variables(const std::string& dataset, const Listing& listing,
                   std::vector<NamedPart>& all) {
  const std::size_t count = listing.names.size();
  for (std::size_t i = 0; i < count; ++i) {
    NamedPart one = {listing.names[i], dataset, {dataset}, listing.unit(i)};
    if (listing.span > 0) {
      one.label += fmt::format("[{}]", i);
      one.part.slice = Slice{Slice::Kind::kNamed, i, listing.axis, count, listing.span};
    }
    all.push_back(std::move(one));
  }
}

// An axis whose coordinates are "x", "y" and "z" says which component is which.
std::optional<std::pair<std::size_t, std::vector<std::string>>> axis_of_directions(
    const Axes& axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (axes[axis].length != 2 && axes[axis].length != 3) continue;
    std::vector<std::string> labels = text_coordinates(axes[axis]);
    for (std::string& label : labels) label = lower_case(label);
    const auto is_direction = [](const std::string& label) {
      return label == "x" || label == "y" || label == "z";
    };
    if (!labels.empty() && std::ranges::all_of(labels, is_direction)) return {{axis, labels}};
  }
  return std::nullopt;
}

// How many components a vector of this shape has, or 0. Only names can show an inner axis.
std::uint64_t component_count(const Axes& axes) {
  const Shape shape = lengths_of(axes);
  for (const std::uint64_t count : {3, 2}) {
    if (has_end_of(shape, count)) return count;
  }
  const auto fits = [](const Axis& axis) { return axis.length == 3 && !axis.names.empty(); };
  return std::ranges::any_of(axes, fits) ? 3 : 0;
}

void add_members(hid_t dataset, const std::string& path, std::vector<NamedPart>& all) {
  std::vector<NamedPart> pending = {{"", path, {path}}};
  while (!pending.empty()) {
    const NamedPart outer = std::move(pending.back());
    pending.pop_back();
    for (const std::string& name : member_names(type_of_members(dataset, outer.part.members))) {
      NamedPart inner = {name, outer.label + "/" + name, outer.part};
      inner.part.members.push_back(name);
      all.push_back(inner);
      pending.push_back(std::move(inner));
    }
  }
}

}  // namespace

Id type_of_members(hid_t dataset, const std::vector<std::string>& members) {
  Id type(H5Dget_type(dataset), "HDF5");
  for (const std::string& name : members) {
    const int index =
        H5Tget_class(type) == H5T_COMPOUND ? H5Tget_member_index(type, name.c_str()) : -1;
    if (index < 0) return {};
    type = Id(H5Tget_member_type(type, index), "HDF5");
  }
  return type;
}

std::uint64_t items_in(hid_t type) {
  if (H5Tget_class(type) != H5T_ARRAY || H5Tget_array_ndims(type) != 1) return 0;
  hsize_t count = 0;
  H5Tget_array_dims2(type, &count);
  return count;
}

std::optional<Part> part_at(hid_t group, const std::string& path, const std::string& where) {
  if (std::optional<Part> part = unindexed_part(group, path)) return part;
  const std::size_t open = path.rfind('[');
  if (open == std::string::npos || !path.ends_with(']')) return std::nullopt;
  std::optional<Part> part = unindexed_part(group, path.substr(0, open));
  if (!part) return std::nullopt;
  const Id dataset = dataset_if_any(group, part->dataset);
  const std::uint64_t items = items_in(type_of_members(dataset, part->members));
  const Shape shape = items > 0 ? Shape{items} : shape_of(dataset);
  const std::optional<Slice> slice = parse_subscript(
      std::string_view(path).substr(open + 1, path.size() - open - 2), shape.size());
  if (!slice || (items > 0 && slice->index >= items)) {
    refuse(
        "{}: {} is no place in the shape {}; give one index from 0, as in [3], [3,...], [...,3] or "
        "[:,3]",
        where, quote(path), shape_text(shape));
  }
  if (items > 0) {
    part->item = slice->index;
  } else {
    part->slice = slice;
  }
  return part;
}

std::vector<NamedPart> variables_in(hid_t group, const std::string& path,
                                    std::vector<std::string>& doubts) {
  const Id holder = Id::if_valid(H5Gopen2(group, (path + ".").c_str(), H5P_DEFAULT));
  if (holder < 0) return {};
  const Listing shared = listing_on(holder);
  std::vector<NamedPart> all;
  // Those that the group's names fit, by their rank. Coordinates may fit too, but have fewer axes.
  std::map<std::size_t, std::vector<std::string>> fitting;
  for (const std::string& name : members_of(holder)) {
    const Id dataset = dataset_if_any(holder, name);
    if (dataset < 0) continue;
    add_members(dataset, path + name, all);
    const Shape shape = shape_of(dataset);
    if (const Listing own = listing_on(dataset); !own.names.empty()) {
      add_variables(path + name, own, all);
    } else if (has_end_of(shape, shared.names.size()) &&
               !has_attribute(dataset, "radclosure_attributes")) {
      fitting[shape.size()].push_back(path + name);
    }
  }
  for (const auto& [dataset, listing] : parthenon_listings(holder, doubts)) {
    add_variables(path + dataset, listing, all);
  }
  if (shared.names.empty()) return all;
  if (has_attribute(holder, "DatasetNames")) {
    for (const auto& [dataset, listing] : athena_listings(holder, doubts)) {
      add_variables(path + dataset, listing, all);
    }
  } else if (fitting.empty()) {
    doubts.push_back(
        fmt::format("it names {} variables, but no dataset's first or last axis has that length",
                    shared.names.size()));
  } else {
    for (const std::string& dataset : fitting.rbegin()->second) add_variables(dataset, shared, all);
  }
  return all;
}

std::string unit_of(hid_t dataset, const Part& part) {
  Listing listing = {.units = units_on(dataset)};
  if (listing.units.size() < 2) return listing.units.empty() ? "" : listing.units.front();
  std::uint64_t index = 0;
  if (!part.members.empty()) {
    listing.names = member_names(type_of_members(dataset, {}));
    index = std::ranges::find(listing.names, part.members.front()) - listing.names.begin();
  } else if (part.item) {
    listing.names.resize(items_in(type_of_members(dataset, {})));
    index = *part.item;
  } else if (part.slice && std::ranges::count(shape_of(dataset), listing.units.size()) > 0) {
    listing.names.resize(part.slice->length != 0 ? part.slice->length : listing.units.size());
    index = part.slice->index;
  }
  return listing.unit(index);
}

std::vector<NamedPart> components_of(hid_t group, const NamedPart& whole,
                                     std::optional<std::uint64_t> listed) {
  const Id dataset = dataset_if_any(group, whole.part.dataset);
  if (dataset < 0 || whole.part.slice || whole.part.item) return {};
  const Id type = type_of_members(dataset, whole.part.members);
  const std::vector<std::string> members = member_names(type);
  const Axes axes = items_in(type) > 0 ? Axes{{items_in(type)}} : axes_of(dataset);
  const std::uint64_t length = listed.value_or(component_count(axes));
  const bool is_plain = members.empty() && (items_in(type) > 0 || whole.part.members.empty());
  const bool has_axis = is_plain && (length == 2 || length == 3);
  std::vector<NamedPart> components;
  if (const auto directions = is_plain ? axis_of_directions(axes) : std::nullopt) {
    const auto& [axis, labels] = *directions;
    for (std::uint64_t i = 0; i < labels.size(); ++i) {
      components.push_back(
          {whole.name + labels[i], fmt::format("{}[{}]", whole.label, i), whole.part});
      components.back().part.slice = Slice{Slice::Kind::kNamed, i, axis, labels.size()};
    }
    return components;
  }
  for (std::uint64_t i = 0; i < 3; ++i) {
    const std::string axis(1, "xyz"[i]);
    NamedPart one = {whole.name + axis, fmt::format("{}[{}]", whole.label, i), whole.part};
    if (std::ranges::count(members, axis) > 0) {
      one.label = whole.label + "/" + axis;
      one.part.members.push_back(axis);
    } else if (!has_axis || i == length) {
      continue;
    } else if (items_in(type) > 0) {
      one.part.item = i;
    } else {
      one.part.slice = Slice{Slice::Kind::kVector, i, std::nullopt, length};
    }
    components.push_back(std::move(one));
  }
  return components;
}

}  // namespace radclosure::files::hdf5
