#include "common/table_files/hdf5_arrays.h"

#include <array>

#include "common/core/refuse.h"
#include "common/table_files/hdf5_values.h"

namespace radclosure {
namespace loaded_hdf5 {
namespace {

std::mutex& library_mutex() {
  static std::mutex mutex;
  return mutex;
}

// A pipe's bytes are opened in memory, under a name that no file can have.
Hid open_table(const std::string& path, std::string_view image) {
  if (image.empty()) return call<Hid>("H5Fopen", path.c_str(), 0U, kDefault);
  const Handle access(call<Hid>("H5Pcreate", constant("H5P_CLS_FILE_ACCESS_ID_g")));
  call("H5Pset_fapl_core", *access, image.size(), 0U);
  call("H5Pset_file_image", *access, image.data(), image.size());
  return call<Hid>("H5Fopen", "/dev/null/pipe", 0U, *access);
}

std::string unit_of(Hid dataset, const std::string& what) {
  for (const char* name : {"units", "unit", "Units", "Unit"}) {
    const Attribute attribute(dataset, name);
    if (!attribute.exists()) continue;
    const std::vector<std::string> texts = attribute.texts();
    if (texts.size() != 1) refuse("{} has an attribute '{}' that is not one text", what, name);
    return texts.front();
  }
  return "";
}

// netCDF keeps a dimension that has no coordinates as a dataset with no values.
bool is_bare_dimension(Hid file, const std::string& name) {
  const Handle dataset(call<Hid>("H5Dopen2", file, name.c_str(), kDefault));
  const std::vector<std::string> titles = Attribute(*dataset, "NAME").texts();
  return !titles.empty() && titles.front().starts_with("This is a netCDF dimension but not");
}

std::vector<std::set<std::string>> axis_names_of(Hid dataset, std::size_t axes) {
  std::vector<std::set<std::string>> names(axes);
  const std::vector<std::string> labels = Attribute(dataset, "DIMENSION_LABELS").texts();
  const auto scales = Attribute(dataset, "DIMENSION_LIST").references();
  for (std::size_t axis = 0; axis < axes; ++axis) {
    if (axis < labels.size()) names[axis].insert(labels[axis]);
    if (axis < scales.size()) {
      for (const std::string& path : scales[axis])
        names[axis].insert(path.substr(path.rfind('/') + 1));
    }
    names[axis].erase("");
  }
  return names;
}

}  // namespace
}  // namespace loaded_hdf5

Hdf5Arrays::Hdf5Arrays(const TableFile& file) : path_(file.name()) {
  using namespace loaded_hdf5;
  if (!is_found())
    refuse(
        "{}: it is an HDF5 file, and no HDF5 library was found; install one, or give the table as "
        "CSV",
        path_);
  const std::string_view image = file.piped_bytes();
  lock_ = std::unique_lock(library_mutex());
  symbol("H5Drefresh");  // came with 64-bit identifiers
  call("H5open");
  call("H5Eget_auto2", kDefault, &host_reporter_, &host_reporter_data_);
  call<int, Hid, void*, void*>("H5Eset_auto2", kDefault, nullptr, nullptr);
  file_ = open_table(path_, image);
  if (file_ >= 0) return;
  call("H5Eset_auto2", kDefault, host_reporter_, host_reporter_data_);
  refuse("{}: HDF5 cannot open it; it is damaged, or another program is writing it", path_);
}

// NOLINTNEXTLINE(bugprone-exception-escape): the constructor has found this library whole
Hdf5Arrays::~Hdf5Arrays() {
  using namespace loaded_hdf5;
  call("H5Fclose", file_);
  call("H5Eset_auto2", kDefault, host_reporter_, host_reporter_data_);
}

std::vector<std::string> Hdf5Arrays::names() const {
  using namespace loaded_hdf5;
  std::vector<std::string> all;
  std::array<char, 256> name = {};
  while (call<std::ptrdiff_t>("H5Lget_name_by_idx", file_, ".", 0, 0, Hsize{all.size()},
                              name.data(), name.size(), kDefault) >= 0)
    all.emplace_back(name.data());
  std::erase_if(all, [&](const std::string& own) { return is_bare_dimension(file_, own); });
  return all;
}

Hdf5Array Hdf5Arrays::read(const std::string& name) const {
  using namespace loaded_hdf5;
  const std::string what = fmt::format("{}: {}", path_, quote(name));
  const Handle dataset(call<Hid>("H5Dopen2", file_, name.c_str(), kDefault));
  std::vector<double> values = values_of(*dataset, what);
  const std::vector<Hsize> shape = shape_of(*Handle(call<Hid>("H5Dget_space", *dataset)));
  return {{shape.begin(), shape.end()},
          axis_names_of(*dataset, shape.size()),
          std::move(values),
          unit_of(*dataset, what)};
}

}  // namespace radclosure
