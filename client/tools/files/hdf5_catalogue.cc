#include "client/tools/files/hdf5_catalogue.h"

#include <algorithm>

#include "client/tools/files/hdf5_axes.h"
#include "client/tools/files/hdf5_listings.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/unit_text.h"

namespace radclosure::files::hdf5 {
namespace {

// netCDF stores a variable so, if a dimension has its name.
constexpr std::string_view kBesideDimension = "_nc4_non_coord_";

}  // namespace

Catalogue::Catalogue(hid_t group, const Source& source, const Wanted& wanted, std::string where)
    : group_(group), where_(std::move(where)) {
  std::vector<std::string> paths = {""};
  for (const std::string& other : source.other_groups) {
    paths.push_back((other.starts_with('/') ? "" : "/") + other +
                    (other.ends_with('/') ? "" : "/"));
  }
  std::vector<NamedPart> parts;
  for (const std::string& path : paths) {
    const std::vector<NamedPart> datasets = datasets_in(path, wanted);
    for (const NamedPart& dataset : datasets) add(dataset);
    std::ranges::copy(parts_in(path, datasets, wanted), std::back_inserter(parts));
  }
  std::erase_if(parts, [&](const NamedPart& part) { return has(parse_heading(part.name).name); });
  const std::set<std::string> visited = add_paths(wanted);
  // Whole datasets that suffice are read alone, so a result never depends on what lies beside them.
  if (!wanted.is_complete(headings_)) {
    for (const NamedPart& part : parts) {
      // A path that the user gave has its heading already.
      add({part.name, has(part.label) ? part.name : part.label, part.part});
    }
  }
  for (const std::string& path : visited) {
    if (std::ranges::count(paths, path) > 0) continue;
    const std::vector<NamedPart> datasets = datasets_in(path, wanted);
    std::ranges::copy(datasets, std::back_inserter(parts));
    std::ranges::copy(parts_in(path, datasets, wanted), std::back_inserter(parts));
  }
  warn_of_unread(parts, wanted);
}

// A link that leads nowhere is a column too, so that reading it fails and no default is taken.
std::vector<NamedPart> Catalogue::datasets_in(const std::string& path, const Wanted& wanted) {
  const Id holder(H5Gopen2(group_, (path + ".").c_str(), H5P_DEFAULT),
                  fmt::format("{}: cannot open the group {}", where_, quote(path)));
  const std::vector<std::string> names = members_of(holder);
  std::vector<NamedPart> datasets;
  for (const std::string& name : names) {
    const Id member = Id::if_valid(H5Oopen(holder, name.c_str(), H5P_DEFAULT));
    if (member >= 0 && H5Iget_type(member) != H5I_DATASET) {
      if (H5Iget_type(member) == H5I_GROUP && path.empty()) groups_.push_back(quote(name));
      continue;
    }
    if (name.starts_with(kBesideDimension)) {
      datasets.push_back({name.substr(kBesideDimension.size()), path + name, {path + name}});
      continue;
    }
    if (is_bare_dimension(member) &&
        (std::ranges::count(wanted.kept, name) == 0 ||
         std::ranges::count(names, std::string(kBesideDimension) + name) > 0)) {
      continue;
    }
    // Beside a result "E", its input "E [erg/cm^3]" goes by its whole name.
    const std::string bare = parse_heading(name).name;
    datasets.push_back(
        {std::ranges::count(names, bare) > 0 ? name : bare, path + name, {path + name}});
  }
  return datasets;
}

std::vector<NamedPart> Catalogue::parts_in(const std::string& path,
                                           const std::vector<NamedPart>& datasets,
                                           const Wanted& wanted) try {
  std::vector<NamedPart> parts = variables(path);
  std::vector<NamedPart> wholes = parts;
  wholes.insert(wholes.end(), datasets.begin(), datasets.end());
  for (NamedPart& whole : wholes) {
    whole.name = parse_heading(whole.name).name;
    const auto is_wanted = [&](char axis) {
      return std::ranges::count(wanted.names, whole.name + axis) > 0;
    };
    if (std::ranges::none_of(std::string_view("xyz"), is_wanted)) continue;
    const NamedPart* const first = variable_in(whole.part.dataset, 0);
    const std::optional<Slice> listed = first != nullptr ? first->part.slice : std::nullopt;
    for (NamedPart& component :
         components_of(group_, whole,
                       listed && listed->axis ? std::optional(listed->length) : std::nullopt)) {
      // An attribute may have named it already.
      const auto is_named = [&](const NamedPart& part) {
        return part.label == component.label && part.name == component.name;
      };
      if (std::ranges::none_of(parts, is_named)) parts.push_back(std::move(component));
    }
  }
  return parts;
} catch (const Error& error) {
  doubts_.emplace_back(error.what());
  return {};
}

const std::vector<NamedPart>& Catalogue::variables(const std::string& path) {
  const auto [found, is_new] = variables_.try_emplace(path);
  try {
    if (is_new) found->second = variables_in(group_, path, doubts_);
  } catch (const Error& error) {  // a dataset that nobody wants may be beyond this HDF5
    doubts_.emplace_back(error.what());
  }
  return found->second;
}

const NamedPart* Catalogue::variable_in(const std::string& dataset, std::uint64_t index) {
  for (const NamedPart& one : variables(folder_of(dataset))) {
    const std::optional<Slice>& slice = one.part.slice;
    if (one.part.dataset == dataset && slice && slice->index == index) return &one;
  }
  return nullptr;
}

// Attributes that list a dataset's variables show which axis an index is on, and give its unit.
NamedPart Catalogue::as_listed(NamedPart named) {
  std::optional<Slice>& slice = named.part.slice;
  const NamedPart* const first = slice ? variable_in(named.part.dataset, 0) : nullptr;
  if (!slice || first == nullptr || !first->part.slice) return named;
  const Slice& listed = *first->part.slice;
  if (const NamedPart* const same = variable_in(named.part.dataset, slice->index)) {
    named.unit = same->unit;
  }
  if (slice->axis) return named;
  if (slice->kind == Slice::Kind::kIndexed) {
    slice->kind = Slice::Kind::kNamed;
    slice->length = listed.length;
  }
  slice->axis = listed.axis;
  slice->span = listed.span;
  return named;
}

bool Catalogue::has(const std::string& name) const {
  return std::ranges::any_of(headings_, [&](const Heading& heading) {
    return heading.name == name || heading.label == name;
  });
}

void Catalogue::add(const NamedPart& given) {
  const NamedPart named = as_listed(given);
  const Part& part = named.part;
  const std::string folder = folder_of(part.dataset);
  Heading heading = {named.name, parse_heading(part.dataset.substr(folder.size())).unit,
                     named.label};
  if (!part.members.empty()) heading.unit = parse_heading(part.members.back()).unit;
  // A variable's own name may end in a unit.
  if (!part.is_whole() && !named.name.starts_with(part.dataset + '[') &&
      !named.name.starts_with(part.dataset + '/')) {
    const Heading own = parse_heading(named.name);
    heading.name = own.name;
    if (!own.unit.empty()) heading.unit = own.unit;
  }
  const Id dataset = Id::if_valid(H5Dopen2(group_, part.dataset.c_str(), H5P_DEFAULT));
  for (const std::string& unit : {dataset >= 0 ? unit_of(dataset, part) : "", named.unit}) {
    if (!unit.empty()) heading.unit = unit;
  }
  // On a group that radclosure has written to, the units may be those of one of its runs.
  const Id holder = Id::if_valid(H5Gopen2(group_, (folder + ".").c_str(), H5P_DEFAULT));
  if (holder >= 0 && !has_attribute(holder, "radclosure_format")) {
    const std::vector<std::string> units = units_on(holder);
    if (units.size() == 1 && is_unit_system(units.front())) heading.hinted_unit = units.front();
  }
  headings_.push_back(std::move(heading));
  parts_.push_back(part);
}

// Adds the wanted names that are paths, and returns the groups that they lead to.
std::set<std::string> Catalogue::add_paths(const Wanted& wanted) {
  std::set<std::string> visited;
  for (const std::vector<std::string>* names : {&wanted.names, &wanted.kept}) {
    for (const std::string& name : *names) {
      if (name.find_first_of("/[") == std::string::npos || has(name)) continue;
      const std::optional<Part> part = part_at(group_, name, where_);
      if (!part) continue;
      add({name, name, *part});
      if (names == &wanted.names) visited.insert(folder_of(part->dataset));
    }
  }
  return visited;
}

void Catalogue::warn_of_unread(const std::vector<NamedPart>& parts, const Wanted& wanted) {
  std::vector<std::string> pairs;
  for (const NamedPart& part : parts) {
    if (std::ranges::count(wanted.names, part.name) > 0 && !has(part.name) && !has(part.label)) {
      pairs.push_back(part.name + "=" + part.label);
    }
  }
  if (pairs.empty()) return;
  warnings_.push_back(fmt::format(
      "{}: the file seems to hold inputs that are not read; to read them, give --map {}", where_,
      fmt::join(pairs, ",")));
}

void Catalogue::split_last_axis(const std::string& name, std::size_t count) {
  const auto place = std::ranges::find(headings_, name, &Heading::name) - headings_.begin();
  Heading heading = headings_[place];
  Part part = parts_[place];
  if (part.slice) return;
  const Id dataset = Id::if_valid(H5Dopen2(group_, part.dataset.c_str(), H5P_DEFAULT));
  const bool is_array = dataset >= 0 && items_in(type_of_members(dataset, part.members)) == count;
  headings_.erase(headings_.begin() + place);
  parts_.erase(parts_.begin() + place);
  for (std::size_t index = 0; index < count; ++index) {
    heading.label = heading.name = fmt::format("{}_{}", name, index);
    if (is_array) {
      part.item = index;
    } else {
      part.slice = Slice{Slice::Kind::kBins, index, std::nullopt, count};
    }
    headings_.push_back(heading);
    parts_.push_back(as_listed({heading.name, heading.label, part}).part);
  }
}

std::string Catalogue::advice() const {
  std::string text;
  for (const std::string& doubt : doubts_) text.append("; ").append(doubt);
  return groups_.empty() ? text
                         : text + "; the groups in it, for --group, are " + brief_list(groups_);
}

}  // namespace radclosure::files::hdf5
