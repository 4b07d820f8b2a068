#pragma once

#include <set>

#include "client/tools/files/hdf5_parts.h"

namespace radclosure::files::hdf5 {

/// The columns of an HDF5 input, and where each of them is.
class Catalogue {
 public:
  /// `group` is the source's, and must outlive this. `where` starts each message.
  Catalogue(hid_t group, const Source& source, const Wanted& wanted, std::string where);

  const std::vector<Heading>& headings() const { return headings_; }
  const Part& part(std::size_t place) const { return parts_[place]; }
  /// See TableReader.
  void split_last_axis(const std::string& name, std::size_t count);

  /// What may help a user who misses a column, each part after a semicolon.
  std::string advice() const;
  /// Of wanted columns that the file has, but that are not read unless --map names them.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<NamedPart> datasets_in(const std::string& path, const Wanted& wanted);
  std::vector<NamedPart> parts_in(const std::string& path, const std::vector<NamedPart>& datasets,
                                  const Wanted& wanted);
  const std::vector<NamedPart>& variables(const std::string& path);
  const NamedPart* variable_in(const std::string& dataset, std::uint64_t index);
  NamedPart as_listed(NamedPart named);
  bool has(const std::string& name) const;
  void add(const NamedPart& given);
  std::set<std::string> add_paths(const Wanted& wanted);
  void warn_of_unread(const std::vector<NamedPart>& parts, const Wanted& wanted);

  hid_t group_;
  std::string where_;
  std::vector<Heading> headings_;
  std::vector<Part> parts_;
  std::map<std::string, std::vector<NamedPart>> variables_;  // by the group
  std::vector<std::string> groups_;
  std::vector<std::string> doubts_;
  std::vector<std::string> warnings_;
};

}  // namespace radclosure::files::hdf5
