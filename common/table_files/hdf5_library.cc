#include "common/table_files/hdf5_library.h"

#include <dlfcn.h>

#include <algorithm>
#include <span>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::loaded_hdf5 {
namespace {

void* library() {
  static void* const loaded = []() -> void* {
    for (const char* name : {RADCLOSURE_HDF5_LIBRARY, "libhdf5_serial.so", "libhdf5.so"}) {
      if (void* found = *name != 0 ? dlopen(name, RTLD_NOW | RTLD_LOCAL) : nullptr) return found;
    }
    return nullptr;
  }();
  return loaded;
}

}  // namespace

bool is_found() { return library() != nullptr; }

bool has_symbol(const char* name) { return dlsym(library(), name) != nullptr; }

void* symbol(const char* name) {
  void* const found = dlsym(library(), name);
  if (found == nullptr) refuse("the HDF5 library that was found has no {}; 1.10 is needed", name);
  return found;
}

std::vector<Hsize> shape_of(Hid space) {
  std::vector<Hsize> shape(std::max(call("H5Sget_simple_extent_ndims", space), 0));
  call<int, Hid, Hsize*, Hsize*>("H5Sget_simple_extent_dims", space, shape.data(), nullptr);
  return shape;
}

std::size_t count_in(Hid space) {
  return std::max<std::int64_t>(call<std::int64_t>("H5Sget_select_npoints", space), 0);
}

Attribute::Attribute(Hid dataset, const char* name)
    : attribute_(call("H5Aexists", dataset, name) > 0
                     ? call<Hid>("H5Aopen", dataset, name, kDefault)
                     : -1),
      type_(exists() ? call<Hid>("H5Aget_type", *attribute_) : -1) {
  if (exists()) count_ = count_in(*Handle(call<Hid>("H5Aget_space", *attribute_)));
}

std::vector<double> Attribute::numbers() const {
  std::vector<double> values(count_);
  if (count_ > 0 &&
      call("H5Aread", *attribute_, double_type(), static_cast<void*>(values.data())) < 0)
    values.clear();
  return values;
}

std::vector<std::string> Attribute::texts() const {
  if (count_ == 0 || call("H5Tget_class", *type_) != kStringClass) return {};
  std::vector<std::string> all;
  if (call("H5Tis_variable_str", *type_) > 0) {
    std::vector<char*> held(count_);
    if (call("H5Aread", *attribute_, *type_, static_cast<void*>(held.data())) < 0) return {};
    for (char* const text : held) {
      all.emplace_back(trim(text != nullptr ? text : ""));
      call("H5free_memory", static_cast<void*>(text));
    }
    return all;
  }
  const auto size = call<std::size_t>("H5Tget_size", *type_);
  std::string joined(count_ * size, '\0');
  if (call("H5Aread", *attribute_, *type_, static_cast<void*>(joined.data())) < 0) return {};
  for (std::size_t i = 0; i < count_; ++i) {
    const std::string_view text = std::string_view(joined).substr(i * size, size);
    all.emplace_back(trim(text.substr(0, text.find('\0'))));
  }
  return all;
}

std::vector<std::vector<std::string>> Attribute::references() const {
  constexpr int kObjectReference = 0;
  struct List {  // hvl_t
    std::size_t length;
    std::uint64_t* addresses;
  };
  std::vector<List> lists(count_);
  const Handle type(call<Hid>("H5Tvlen_create", constant("H5T_STD_REF_OBJ_g")));
  if (count_ == 0 || call("H5Aread", *attribute_, *type, static_cast<void*>(lists.data())) < 0)
    return {};
  std::vector<std::vector<std::string>> all;
  for (const List& list : lists) {
    std::vector<std::string>& paths = all.emplace_back();
    for (const std::uint64_t& address : std::span(list.addresses, list.length)) {
      paths.push_back(text_from("H5Rget_name", *attribute_, kObjectReference,
                                static_cast<const void*>(&address)));
    }
    call("H5free_memory", static_cast<void*>(list.addresses));
  }
  return all;
}

}  // namespace radclosure::loaded_hdf5
