// The content of attributes and datasets of any type, and the references among it.
#pragma once

#include <cstddef>
#include <memory>

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

/// Names an object within its file.
using Address = hobj_ref_t;

Address address_of(hid_t object);
/// A path to an address in the file of `origin`. Empty if no link leads there.
std::string path_to(hid_t origin, Address address);
inline std::string path_of(hid_t object) { return path_to(object, address_of(object)); }

/// A reference to an object or to a region of one. It lives in some Values.
class Reference {
 public:
  /// `origin` is any object of the file that it was read from.
  Reference(hid_t origin, std::byte* place, bool is_region);

  /// What it pointed at when it was read, or 0 for nothing.
  Address target() const { return target_; }
  void point_at(hid_t object) const;
  void clear() const;

 private:
  std::byte* place_;
  std::size_t size_;
  Address target_ = 0;
  Id region_;
};

/// All that an attribute or a dataset holds, in memory.
class Values {
 public:
  /// An empty `attribute` stands for the dataset itself, here and below.
  Values(hid_t object, const std::string& attribute, std::string what);
  Values(Values&&) = default;
  Values& operator=(Values&&) = delete;
  ~Values();

  const std::string& attribute() const { return attribute_; }
  const std::vector<Reference>& references() const { return references_; }
  /// Makes the attribute, if the object has none of its name.
  void write_to(hid_t object) const;

 private:
  std::string attribute_;
  std::string what_;
  Id type_;
  Id space_;
  std::vector<std::byte> bytes_;
  std::vector<Reference> references_;
};

/// Fills the dataset `to` with a box of `from`, which has the same type.
void copy_values(hid_t from, const Box& box, hid_t to, const std::string& what);

bool holds_references(hid_t object, const std::string& attribute);

/// The dimension scales that are attached to a dataset, each with its axis.
std::vector<std::pair<unsigned, Id>> scales_of(hid_t dataset);

}  // namespace radclosure::files::hdf5
