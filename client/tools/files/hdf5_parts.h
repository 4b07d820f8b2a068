// Columns that are parts of datasets, and the names that lead to them.
#pragma once

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

/// One place on an axis of a dataset.
struct Slice {
  enum class Kind { kIndexed, kNamed, kVector, kBins };

  Kind kind;
  std::uint64_t index;
  /// Nothing, if it is not yet known.
  std::optional<std::size_t> axis = std::nullopt;
  /// The axis's length, or 0 if any will do.
  std::uint64_t length = 0;
  /// A tensor's components are counted over several axes in a row.
  std::size_t span = 1;
};

/// Where a column's values are.
struct Part {
  /// A path from the input's group.
  std::string dataset;
  /// The way into a compound type, and then into an array type.
  std::vector<std::string> members = {};
  std::optional<std::uint64_t> item = std::nullopt;
  std::optional<Slice> slice = std::nullopt;

  bool is_whole() const { return members.empty() && !item && !slice; }
};

struct NamedPart {
  std::string name;
  /// Spells it out, as part_at reads it.
  std::string label;
  Part part;
  /// From a list beside that of the names.
  std::string unit = {};
};

/// The type that a part's members lead to. It is an array if the part has an item.
Id type_of_members(hid_t dataset, const std::vector<std::string>& members);
/// How many items an array type has, or 0 for another type.
std::uint64_t items_in(hid_t type);

/// Reads a path such as "/gas/T", "cells/E", "cons[3]" or "cons[...,3]". Nothing if it leads to no
/// dataset or member. Refuses a wrong index, after `where`.
std::optional<Part> part_at(hid_t group, const std::string& path, const std::string& where);

/// The variables that attributes name in the group `path`, and the members of its compound types.
/// `path` is empty or ends in a slash. `doubts` gets the reason why any names are left out.
std::vector<NamedPart> variables_in(hid_t group, const std::string& path,
                                    std::vector<std::string>& doubts);

/// The unit that a dataset's own attributes give a part of it. They may list one for each part.
std::string unit_of(hid_t dataset, const Part& part);

/// Fx, Fy and Fz, if F may be a vector. `listed` is the number of its components, if the file says.
std::vector<NamedPart> components_of(hid_t group, const NamedPart& whole,
                                     std::optional<std::uint64_t> listed);

}  // namespace radclosure::files::hdf5
