#include "common/table_files/hdf5_values.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <optional>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::loaded_hdf5 {
namespace {

constexpr int kChunkedLayout = 2, kVirtualLayout = 3, kHyperslabs = 2, kUsersFill = 2;
constexpr std::size_t kMostValues = std::size_t{1} << 30U;
constexpr int kMostLevels = 8;  // of sources that are virtual themselves
constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

std::optional<double> own_fill(Hid creation) {
  int origin = 0;
  double fill = 0;
  call("H5Pfill_value_defined", creation, &origin);
  if (origin != kUsersFill) return std::nullopt;
  call("H5Pget_fill_value", creation, double_type(), static_cast<void*>(&fill));
  return fill;
}

// None if it is absent. A `count` of 0 is any.
std::vector<double> numbers_of(Hid dataset, const char* name, std::size_t count,
                               const std::string& what) {
  const Attribute attribute(dataset, name);
  std::vector<double> numbers = attribute.numbers();
  if (attribute.exists() && (numbers.empty() || (count > 0 && numbers.size() != count))) {
    refuse("{} has an attribute {} that is not {}", what, quote(name),
           count == 2 ? "two numbers" : "a number");
  }
  return numbers;
}

bool is_packed(Hid dataset) {
  return Attribute(dataset, "scale_factor").exists() || Attribute(dataset, "add_offset").exists();
}

// A number as the dataset would hold it: rounded to a float, or with its sign taken for a digit.
auto as_stored_in(Hid dataset, Hid type) {
  const auto bytes = call<std::size_t>("H5Tget_size", type);
  const bool is_float = call("H5Tget_class", type) == kFloatClass;
  const std::vector<std::string> flag = Attribute(dataset, "_Unsigned").texts();
  const bool is_unsigned = !is_float && flag.size() == 1 && lower_case(flag.front()) == "true";
  return [=](double number) -> double {
    if (is_unsigned && number < 0) return number + std::pow(256.0, bytes);
    const bool rounds =
        is_float && bytes == sizeof(float) && std::abs(number) <= std::numeric_limits<float>::max();
    return rounds ? static_cast<float>(number) : number;
  };
}

// By the CF conventions, whose marks are stored numbers. netCDF gives HDF5 its own default as the
// fill value, but a fill of 0 is a real opacity too.
void erase_marked(Hid dataset, Hid type, std::optional<double> fill, std::vector<double>& values,
                  const std::string& what) {
  const auto as_stored = as_stored_in(dataset, type);
  const auto marks = [&](const char* name, std::size_t count) {
    std::vector<double> numbers = numbers_of(dataset, name, count, what);
    std::ranges::transform(numbers, numbers.begin(), as_stored);
    return numbers;
  };
  std::vector<double> missing = marks("missing_value", 0);
  for (const double number : marks("_FillValue", 1)) missing.push_back(number);
  if (fill && *fill != 0) missing.push_back(as_stored(*fill));
  double least = -HUGE_VAL, most = HUGE_VAL;
  for (const double number : marks("valid_min", 1)) least = number;
  for (const double number : marks("valid_max", 1)) most = number;
  if (const std::vector<double> range = marks("valid_range", 2); !range.empty()) {
    least = range[0];
    most = range[1];
  }
  for (double& value : values) {
    value = as_stored(value);
    if (value < least || value > most || std::ranges::count(missing, value) > 0) value = kNoValue;
  }
}

void unpack(Hid dataset, std::vector<double>& values, const std::string& what) {
  for (const double scale : numbers_of(dataset, "scale_factor", 1, what)) {
    for (double& value : values) value *= scale;
  }
  for (const double offset : numbers_of(dataset, "add_offset", 1, what)) {
    for (double& value : values) value += offset;
  }
}

// Before 1.10.5 HDF5 cannot tell which chunks it has.
void erase_unwritten_chunks(Hid dataset, Hid creation, Hid space, std::vector<double>& values) {
  if (!has_symbol("H5Dget_chunk_info_by_coord")) return;
  const std::vector<Hsize> shape = shape_of(space);
  std::vector<Hsize> chunk(shape.size(), 1), start(shape.size()), lengths(shape.size());
  call("H5Pget_chunk", creation, static_cast<int>(chunk.size()), chunk.data());
  const auto chunks_along = [&](std::size_t axis) { return (shape[axis] - 1) / chunk[axis] + 1; };
  Hsize all = 1, stored = 0;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) all *= chunks_along(axis);
  call("H5Dget_num_chunks", dataset, space, &stored);
  const Handle part(call<Hid>("H5Scopy", space));
  for (Hsize index = 0; stored < all && index < all; ++index) {
    Hsize rest = index, address = 0, bytes = 0;
    for (std::size_t axis = 0; axis < shape.size(); rest /= chunks_along(axis++)) {
      start[axis] = rest % chunks_along(axis) * chunk[axis];
      lengths[axis] = std::min(chunk[axis], shape[axis] - start[axis]);
    }
    unsigned filters = 0;
    call("H5Dget_chunk_info_by_coord", dataset, start.data(), &filters, &address, &bytes);
    if (bytes > 0) continue;
    call<int, Hid, int, Hsize*, Hsize*, Hsize*, Hsize*>(
        "H5Sselect_hyperslab", *part, 0, start.data(), nullptr, lengths.data(), nullptr);
    call("H5Dfill", &kNoValue, double_type(), values.data(), double_type(), *part);
  }
}

// In the name of a source, %% stands for %.
std::string source_name(const char* function, Hid creation, std::size_t mapping) {
  std::string name = text_from(function, creation, mapping);
  for (std::size_t at = 0; (at = name.find("%%", at)) != std::string::npos;) name.erase(at++, 1);
  return name;
}

// Looks where HDF5 itself would.
Hid open_source(Hid dataset, const std::filesystem::path& name) {
  if (name == ".") return call<Hid>("H5Iget_file_id", dataset);
  const std::filesystem::path holder = text_from("H5Fget_name", dataset);
  const std::filesystem::path rest = name.is_absolute() ? name.filename() : name;
  std::vector<std::filesystem::path> places = {name.is_absolute() ? name : ""};
  const char* const prefixes = std::getenv("HDF5_VDS_PREFIX");
  std::error_code unknown;
  const std::string origin = std::filesystem::canonical(holder, unknown).parent_path();
  for (const std::string_view prefix : split(prefixes != nullptr ? prefixes : "", ':')) {
    std::string folder(prefix);
    if (folder.starts_with("${ORIGIN}")) folder.replace(0, folder.find('}') + 1, origin);
    if (!folder.empty()) places.push_back(folder / rest);
  }
  places.insert(places.end(), {holder.parent_path() / rest, rest, origin / rest});
  Hid file = -1;
  for (auto place = places.begin(); file < 0 && place != places.end(); ++place)
    file = call<Hid>("H5Fopen", place->c_str(), 0U, kDefault);
  return file;
}

// Where a dataset is among the sources of a virtual one.
struct Level {
  int depth = 0;
  bool is_unpacked_above = false;
};

std::vector<double> values_at_level(Hid dataset, const std::string& what, Level level);

// What one mapping takes from its source, in order.
// NOLINTNEXTLINE(misc-no-recursion): down to kMostLevels
std::vector<double> mapped_values(Hid source, Hid creation, std::size_t mapping,
                                  const std::string& what, Level level) {
  std::vector<double> all = values_at_level(source, what, level);
  const Handle chosen(call<Hid>("H5Pget_virtual_srcspace", creation, mapping));
  if (call("H5Sget_select_type", *chosen) != kHyperslabs) return all;
  const Handle whole(call<Hid>("H5Dget_space", source));
  if (shape_of(*chosen).size() != shape_of(*whole).size() ||
      call("H5Sextent_copy", *chosen, *whole) < 0 || call("H5Sselect_valid", *chosen) <= 0)
    return {};
  std::vector<double> part(count_in(*chosen));
  call<int, Hid, void*, Hid, std::size_t, void*, void*, void*>(
      "H5Dgather", *chosen, all.data(), double_type(), part.size() * sizeof(double), part.data(),
      nullptr, nullptr);
  return part;
}

int give_all(const void** first, std::size_t* bytes, void* values) {
  const auto& all = *static_cast<const std::vector<double>*>(values);
  *first = all.data();
  *bytes = all.size() * sizeof(double);
  return 0;
}

// HDF5 would read a source that is missing as zeros, and pass over the sources' own marks.
// NOLINTNEXTLINE(misc-no-recursion): down to kMostLevels
void read_sources(Hid dataset, Hid creation, std::vector<double>& values, const std::string& what,
                  Level level) {
  if (level.depth == kMostLevels) refuse("{} is virtual, and its sources lead back to it", what);
  std::size_t mappings = 0;
  call("H5Pget_virtual_count", creation, &mappings);
  const Handle space(call<Hid>("H5Dget_space", dataset));
  const Level below = {level.depth + 1, level.is_unpacked_above || is_packed(dataset)};
  std::string missing;
  bool has_source = false;
  for (std::size_t i = 0; i < mappings; ++i) {
    const std::string path = source_name("H5Pget_virtual_filename", creation, i);
    const std::string name = source_name("H5Pget_virtual_dsetname", creation, i);
    const std::string source_text = fmt::format("its source {} in {}", quote(name), quote(path));
    const Handle place(call<Hid>("H5Pget_virtual_vspace", creation, i));
    if (count_in(*place) == 0 || count_in(*place) > values.size() ||
        call("H5Sextent_copy", *place, *space) < 0 || call("H5Sselect_valid", *place) <= 0)
      refuse("{} is virtual, and {} has no fixed extent; store plain numbers", what, source_text);
    const Handle file(open_source(dataset, path));
    const Handle source(call<Hid>("H5Dopen2", *file, name.c_str(), kDefault));
    if (*source < 0) {
      missing = source_text;
      continue;
    }
    std::vector<double> part = mapped_values(*source, creation, i, what, below);
    if (part.size() != count_in(*place) ||
        call("H5Dscatter", &give_all, &part, double_type(), *place, values.data()) < 0)
      refuse("{} is virtual, and {} has another shape than it takes", what, source_text);
    has_source = true;
  }
  if (!has_source && !missing.empty()) refuse("{} is virtual, and {} is missing", what, missing);
}

// NOLINTNEXTLINE(misc-no-recursion): down to kMostLevels
std::vector<double> values_at_level(Hid dataset, const std::string& what, Level level) {
  const Handle type(call<Hid>("H5Dget_type", dataset));
  const int kind = call("H5Tget_class", *type);
  if (kind != kIntegerClass && kind != kFloatClass)
    refuse("{} is not a dataset of plain numbers", what);
  const Handle space(call<Hid>("H5Dget_space", dataset));
  const Handle creation(call<Hid>("H5Dget_create_plist", dataset));
  if (count_in(*space) > kMostValues) refuse("{} has over {} values", what, kMostValues);
  std::vector<double> values(count_in(*space), kNoValue);
  if (values.empty()) return values;
  const int layout = call("H5Pget_layout", *creation);
  const std::optional<double> fill = own_fill(*creation);
  if (layout == kVirtualLayout) {
    read_sources(dataset, *creation, values, what, level);
  } else if (call<Hsize>("H5Dget_storage_size", dataset) == 0) {
    if (level.depth == 0) refuse("{} was never written", what);
  } else if (call("H5Dread", dataset, double_type(), kDefault, kDefault, kDefault,
                  static_cast<void*>(values.data())) < 0) {
    refuse("{} cannot be read; it is damaged, or needs a filter that HDF5 lacks", what);
  } else if (layout == kChunkedLayout && !fill) {
    erase_unwritten_chunks(dataset, *creation, *space, values);
  }
  erase_marked(dataset, *type, fill, values, what);
  if (!level.is_unpacked_above) unpack(dataset, values, what);
  return values;
}

}  // namespace

std::vector<double> values_of(Hid dataset, const std::string& what) {
  return values_at_level(dataset, what, {});
}

}  // namespace radclosure::loaded_hdf5
