// The parts of HDF5's C interface that the reader and the writer share. Faults are Errors.
#pragma once

#include <hdf5.h>

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/tools/files/table.h"

namespace radclosure::files::hdf5 {

/// The layout of a group that radclosure writes, in its attribute "radclosure_format".
inline constexpr int kFormat = 1;

/// The attributes that may hold a unit. The last one that does counts.
inline constexpr std::array kUnitAttributes = {"UNIT", "UNITS", "Unit", "Units", "unit", "units"};

/// Call this before anything else of HDF5's.
void start();

/// Returns a result that is not negative, and otherwise throws `what` with HDF5's cause.
std::int64_t checked(std::int64_t result, const std::string& what);

/// Owns a file, group, dataset, attribute, type, space or property list.
class Id {
 public:
  Id() = default;
  Id(hid_t id, const std::string& what) : id_(checked(id, what)) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  /// For a call that may fail. The Id is then negative.
  static Id if_valid(hid_t id) { return id >= 0 ? Id(id, "") : Id(); }

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

Id open_to_read(const std::string& path);
Id text_type();
Id space_of(const Shape& shape);
Shape shape_of(hid_t dataset);
std::string shape_text(const Shape& shape);
std::uint64_t cells_in(const Shape& shape);

/// A space that can grow along some axes. Such a one needs chunks, which `creation` gets.
Id growing_space(const Shape& shape, const std::vector<bool>& is_unlimited, hid_t creation);

struct Box {
  Shape corner;
  Shape lengths;
};

/// The few boxes that make up `count` cells, from `first` in row-major order.
std::vector<Box> slabs_of(const Shape& shape, std::uint64_t first, std::uint64_t count);
/// A space with `count` cells selected, from `first` in row-major order.
Id select_cells(const Shape& shape, std::uint64_t first, std::uint64_t count);
/// The same, counting only the cells of a `box` that starts at `corner`.
Id select_cells_in_box(const Shape& whole, const Shape& corner, const Shape& box,
                       std::uint64_t first, std::uint64_t count);

/// Reads strings of either kind, fixed or variable. `read` gets the type and place in memory.
std::vector<std::string> read_strings(hid_t type, std::size_t count,
                                      const std::function<herr_t(hid_t, void*)>& read,
                                      const std::string& what);

/// The answer of a function that fills in a name and returns its length, or "" if it fails.
std::string text_from(const std::function<ssize_t(char*, std::size_t)>& fill);
/// The path of the file that an object is in.
std::string file_of(hid_t object);

/// The two parts of a path. The first is empty or ends in a slash.
inline std::string folder_of(const std::string& path) {
  return path.substr(0, path.rfind('/') + 1);
}
inline std::string last_name_in(const std::string& path) {
  return path.substr(path.rfind('/') + 1);
}

/// The root and every hard link of the file that an object is in.
std::vector<std::string> paths_in_file(hid_t object, const std::string& what);
std::vector<std::string> members_of(hid_t group);
bool is_hard_link(hid_t group, const std::string& name);

std::vector<std::string> attributes_of(hid_t object);
bool has_attribute(hid_t object, const std::string& name);
/// An attribute's strings. Empty if it is absent or holds none.
std::vector<std::string> texts_attribute(hid_t object, const char* name);
/// An attribute that holds one string.
std::optional<std::string> text_attribute(hid_t object, const char* name);
/// An attribute's numbers, even if it spells one out. Empty if it is absent or holds none.
std::vector<double> number_attribute(hid_t object, const char* name);
/// Replaces any attribute of that name.
void set_attribute(hid_t object, const char* name, hid_t type, const void* values,
                   const Shape& shape, const std::string& what);

}  // namespace radclosure::files::hdf5
