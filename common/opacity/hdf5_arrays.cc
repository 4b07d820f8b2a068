#include "common/opacity/hdf5_arrays.h"

#include <dlfcn.h>

#include <array>
#include <fstream>
#include <utility>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// HDF5's types and constants, as they have been since 1.10.
using Hid = std::int64_t;
using Hsize = std::uint64_t;
constexpr Hid kDefault = 0;
constexpr int kIntegerClass = 0, kFloatClass = 1, kStringClass = 3;
constexpr std::size_t kMostValues = std::size_t{1} << 30U;

std::mutex& hdf5_mutex() {
  static std::mutex mutex;
  return mutex;
}

void* hdf5_library() {
  static void* const library = []() -> void* {
    for (const char* name : {RADCLOSURE_HDF5_LIBRARY, "libhdf5_serial.so", "libhdf5.so"}) {
      if (void* found = *name != 0 ? dlopen(name, RTLD_NOW | RTLD_LOCAL) : nullptr) return found;
    }
    return nullptr;
  }();
  return library;
}

void* symbol(const char* name) {
  void* const found = dlsym(hdf5_library(), name);
  if (found == nullptr) refuse("the HDF5 library that was found has no {}; 1.10 is needed", name);
  return found;
}

// The arguments must have the types of the function's parameters.
template <class Result = int, class... Arguments>
Result call(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(symbol(name))(arguments...);
}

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

}  // namespace

bool is_hdf5_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::array<char, 8> bytes = {};
  for (std::streamoff at = 0; file.seekg(at).read(bytes.data(), bytes.size());
       at = std::max<std::streamoff>(512, 2 * at)) {
    if (std::string_view(bytes.data(), bytes.size()) == "\211HDF\r\n\032\n") return true;
  }
  return false;
}

Hdf5Arrays::Hdf5Arrays(std::string path) : lock_(hdf5_mutex()), path_(std::move(path)) {
  if (hdf5_library() == nullptr)
    refuse(
        "{}: it is an HDF5 file, and no HDF5 library was found; install one, or give the table as "
        "CSV",
        path_);
  symbol("H5Drefresh");  // came with 64-bit identifiers
  call("H5open");
  call("H5Eget_auto2", kDefault, &host_reporter_, &host_reporter_data_);
  call<int, Hid, void*, void*>("H5Eset_auto2", kDefault, nullptr, nullptr);
  file_ = call<Hid>("H5Fopen", path_.c_str(), 0U, kDefault);
  if (file_ >= 0) return;
  call("H5Eset_auto2", kDefault, host_reporter_, host_reporter_data_);
  refuse("{}: HDF5 cannot open it; it is damaged, or another program is writing it", path_);
}

// NOLINTNEXTLINE(bugprone-exception-escape): the constructor has found this library whole
Hdf5Arrays::~Hdf5Arrays() {
  call("H5Fclose", file_);
  call("H5Eset_auto2", kDefault, host_reporter_, host_reporter_data_);
}

std::vector<std::string> Hdf5Arrays::names() const {
  std::vector<std::string> all;
  std::array<char, 256> name = {};
  while (call<std::ptrdiff_t>("H5Lget_name_by_idx", file_, ".", 0, 0, Hsize{all.size()},
                              name.data(), name.size(), kDefault) >= 0)
    all.emplace_back(name.data());
  return all;
}

std::string Hdf5Arrays::unit_of(Hid dataset) const {
  for (const char* name : {"units", "unit", "Units", "Unit"}) {
    if (call("H5Aexists", dataset, name) <= 0) continue;
    const Handle attribute(call<Hid>("H5Aopen", dataset, name, kDefault));
    const Handle type(call<Hid>("H5Aget_type", *attribute));
    const Handle space(call<Hid>("H5Aget_space", *attribute));
    if (call("H5Tget_class", *type) != kStringClass ||
        call<std::int64_t>("H5Sget_simple_extent_npoints", *space) != 1)
      refuse("{}: an attribute '{}' is not one text", path_, name);
    std::string text(call<std::size_t>("H5Tget_size", *type), '\0');
    char* held = nullptr;
    const bool is_variable = call("H5Tis_variable_str", *type) > 0;
    if (call("H5Aread", *attribute, *type, is_variable ? static_cast<void*>(&held) : text.data()) <
        0)
      refuse("{}: cannot read an attribute '{}'", path_, name);
    if (held != nullptr) text = held;
    call("H5free_memory", static_cast<void*>(held));
    return std::string(trim(std::string_view(text).substr(0, text.find('\0'))));
  }
  return "";
}

Hdf5Array Hdf5Arrays::read(const std::string& name) const {
  const Handle dataset(call<Hid>("H5Dopen2", file_, name.c_str(), kDefault));
  const Handle type(call<Hid>("H5Dget_type", *dataset));
  const Handle space(call<Hid>("H5Dget_space", *dataset));
  const int kind = call("H5Tget_class", *type);
  if (kind != kIntegerClass && kind != kFloatClass)
    refuse("{}: {} is not a dataset of plain numbers", path_, quote(name));
  for (const char* encoding : {"scale_factor", "add_offset"}) {
    if (call("H5Aexists", *dataset, encoding) > 0)
      refuse("{}: {} is packed by {}; store plain numbers", path_, quote(name), encoding);
  }
  std::vector<Hsize> shape(std::max(call("H5Sget_simple_extent_ndims", *space), 0));
  call<int, Hid, Hsize*, Hsize*>("H5Sget_simple_extent_dims", *space, shape.data(), nullptr);
  const auto count =
      static_cast<std::size_t>(call<std::int64_t>("H5Sget_simple_extent_npoints", *space));
  if (count > kMostValues) refuse("{}: {} has over {} values", path_, quote(name), kMostValues);
  if (count > 0 && call<Hsize>("H5Dget_storage_size", *dataset) == 0)
    refuse("{}: {} was never written", path_, quote(name));
  Hdf5Array array = {{shape.begin(), shape.end()}, std::vector<double>(count), unit_of(*dataset)};
  const Hid doubles = *static_cast<const Hid*>(symbol("H5T_NATIVE_DOUBLE_g"));
  if (call("H5Dread", *dataset, doubles, kDefault, kDefault, kDefault,
           static_cast<void*>(array.values.data())) < 0)
    refuse("{}: cannot read {}; it is damaged, or needs a filter that HDF5 lacks", path_,
           quote(name));
  return array;
}

}  // namespace radclosure
