#pragma once

#include <map>
#include <tuple>

#include "client/tools/files/hdf5_axes.h"

namespace radclosure::files::hdf5 {

/// The coordinates of an axis, if they are text.
std::vector<std::string> text_coordinates(const Axis& axis);

/// Whether two scales of these axes give their cells different coordinates.
bool have_other_coordinates(const Axis& one, const Axis& other);

/// Gives a group's new datasets their labels and dimension scales. netCDF looks for a dimension in
/// a variable's group and in those above it, so a scale that is not there is copied to the group.
class Scales {
 public:
  /// `group` is in the draft of the file `path`, and this run keeps its datasets `copies`.
  Scales(hid_t group, std::string path, std::vector<std::string> copies);

  /// `axes` are an input's, and the dataset lacks their `ghosts` at each end.
  void carry(hid_t dataset, const Axes& axes, const Shape& ghosts);
  /// `axes` are those of a dataset that was in the draft.
  void restore(hid_t dataset, const Axes& axes) const;
  /// Call this last. In netCDF's files, it gives the group's new scales numbers of their own.
  void number_dimensions() const;

  const std::vector<std::string>& notes() const { return notes_; }

 private:
  Id counterpart(const Axis& axis, const std::string& scale, std::uint64_t ghosts);
  Id nearest(const std::string& name) const;
  Id copy(hid_t scale, const std::string& name, const Axis& axis, std::uint64_t ghosts) const;
  void set_labels(hid_t dataset, const Axes& axes) const;

  hid_t group_;
  std::string path_;
  std::string what_;
  std::vector<std::string> copies_;
  /// By the file, the scale's path in it, and the ghost zones.
  std::map<std::tuple<std::string, std::string, std::uint64_t>, Id> counterparts_;
  std::vector<std::string> notes_;
};

}  // namespace radclosure::files::hdf5
