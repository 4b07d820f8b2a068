#pragma once

#include <map>
#include <set>

#include "client/tools/files/hdf5_axes.h"

namespace radclosure::files::hdf5 {

/// Lets new datasets take the place of old ones: with their attributes, and every reference that
/// the file has to them. It takes the old ones off their dimension scales.
class Replacement {
 public:
  /// Removes the group's datasets of these names, and holds on to what must outlive them.
  Replacement(hid_t group, std::string path, const std::vector<std::string>& results,
              const std::vector<std::string>& copies);

  void make_room_for_attributes(const std::string& name, hid_t creation) const;
  /// The space for a new dataset. If the old one could grow, so can this, by `creation`'s chunks.
  Id space_for(const std::string& name, const Shape& shape, hid_t creation) const;
  /// Gives a new dataset the old one's attributes, but for those that it has itself, and those
  /// that would misstate its values. `unit_fits` says whether a unit is right for them.
  void inherit(const std::string& name, hid_t dataset,
               const std::function<bool(const std::string&)>& unit_fits);
  /// Call this once, when the new datasets have their final shapes.
  void restore_references() const;
  /// The old dataset's axes, if they fit the new one. Refuses to drop another program's scales.
  Axes old_axes(const std::string& name, hid_t dataset) const;

  std::vector<std::string> notes() const;

 private:
  struct Old {
    bool becomes_copy = false;
    unsigned attribute_order = 0;
    bool is_own = false;
    Shape shape;
    Axes axes;
    std::vector<hsize_t> limits;
    std::vector<hsize_t> chunk;
    std::vector<Values> attributes;
    std::map<std::string, std::string> units;
  };
  /// Values with references, on an object that stays or on the successor of one that goes.
  struct Holder {
    Id object;
    std::string successor;
    Values values;
  };

  void examine(const std::string& name, bool becomes_copy);
  [[noreturn]] void refuse_new_shape(const std::string& name) const;
  void find_holders();
  void add_holders_on(hid_t object);
  bool is_worth_keeping(hid_t object, const Values& values) const;

  hid_t group_;
  std::string path_;
  std::string what_;
  std::map<std::string, Old> old_;
  /// A dataset with further names outlives the ones that go.
  std::map<Address, unsigned> lost_links_;
  std::map<Address, std::string> removed_;
  std::vector<Holder> holders_;
  std::vector<std::string> foreign_;
  std::set<std::string> dropped_;
  std::vector<std::string> unsearched_;
};

}  // namespace radclosure::files::hdf5
