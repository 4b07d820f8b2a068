// Calls into HDF5, which is loaded only when a table needs it, so that a code which links
// radclosure need not have it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace radclosure::loaded_hdf5 {

// HDF5's types and constants, as they have been since 1.10.
using Hid = std::int64_t;
using Hsize = std::uint64_t;
inline constexpr Hid kDefault = 0;
inline constexpr int kIntegerClass = 0, kFloatClass = 1, kStringClass = 3;

bool is_found();
bool has_symbol(const char* name);
/// Refuses one that the library lacks.
void* symbol(const char* name);

/// The arguments must have the types of the function's parameters.
template <class Result = int, class... Arguments>
Result call(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(symbol(name))(arguments...);
}

/// One of the library's own types or classes, by the name of its variable.
inline Hid constant(const char* name) { return *static_cast<const Hid*>(symbol(name)); }
inline Hid double_type() { return constant("H5T_NATIVE_DOUBLE_g"); }

/// From a function whose last two parameters are a buffer and its size. Empty if that fails.
template <class... Arguments>
std::string text_from(const char* name, Arguments... arguments) {
  constexpr std::size_t kLongest = 4096;
  std::string text(kLongest, '\0');
  call<std::ptrdiff_t>(name, arguments..., text.data(), kLongest - 1);
  return text.erase(text.find('\0'));
}

/// Owns an identifier, which is negative if the call that gave it failed.
class Handle {
 public:
  explicit Handle(Hid id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id_ >= 0) release_(id_);
  }
  Hid operator*() const { return id_; }

 private:
  Hid id_;
  int (*release_)(Hid) = reinterpret_cast<int (*)(Hid)>(symbol("H5Idec_ref"));
};

std::vector<Hsize> shape_of(Hid space);
std::size_t count_in(Hid space);

/// An attribute of a dataset. One that is absent has no values.
class Attribute {
 public:
  Attribute(Hid dataset, const char* name);

  bool exists() const { return *attribute_ >= 0; }
  /// Each of these is empty if the attribute holds something else.
  std::vector<double> numbers() const;
  std::vector<std::string> texts() const;
  /// The paths of the objects that each of its lists refers to.
  std::vector<std::vector<std::string>> references() const;

 private:
  Handle attribute_, type_;
  std::size_t count_ = 0;
};

}  // namespace radclosure::loaded_hdf5
