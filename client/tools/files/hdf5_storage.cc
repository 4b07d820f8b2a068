#include "client/tools/files/hdf5_storage.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <set>

#include "client/tools/files/hdf5_values.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

using Path = std::filesystem::path;

// The folders in one of HDF5's variables, where ${ORIGIN} is that of the file.
std::vector<Path> prefixes_in(const char* variable, const Path& holder) {
  constexpr std::string_view kOrigin = "${ORIGIN}";
  const char* const value = std::getenv(variable);
  std::vector<Path> folders;
  for (const std::string_view part : split(value != nullptr ? value : "", ':')) {
    if (part.starts_with(kOrigin)) {
      folders.push_back(std::filesystem::absolute(holder).parent_path() +=
                        part.substr(kOrigin.size()));
    } else if (!part.empty()) {
      folders.emplace_back(part);
    }
  }
  return folders;
}

// In the order of HDF5's own search.
Id open_source_file(const Path& holder, Path name) {
  std::vector<Path> places;
  if (name.is_absolute()) places.push_back(std::exchange(name, name.filename()));
  for (const Path& folder : prefixes_in("HDF5_VDS_PREFIX", holder)) places.push_back(folder / name);
  std::error_code ignored;
  places.insert(places.end(), {holder.parent_path() / name, name,
                               std::filesystem::canonical(holder, ignored).parent_path() / name});
  for (const Path& place : places) {
    Id file = Id::if_valid(H5Fopen(place.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (file >= 0) return file;
  }
  return {};
}

// A source's name has %% for %. With %b it is a series, which ends where a file is missing.
std::optional<std::string> single_name(const std::string& pattern) {
  std::string name;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '%' && pattern[++i] == 'b') return std::nullopt;
    name += pattern[i];
  }
  return name;
}

bool is_unlimited(hid_t selection) {
  if (H5Sget_select_type(selection) != H5S_SEL_HYPERSLABS ||
      H5Sis_regular_hyperslab(selection) <= 0) {
    return false;
  }
  std::array<hsize_t, H5S_MAX_RANK> count = {};
  std::array<hsize_t, H5S_MAX_RANK> block = {};
  H5Sget_regular_hyperslab(selection, nullptr, nullptr, count.data(), block.data());
  return std::ranges::count(count, H5S_UNLIMITED) + std::ranges::count(block, H5S_UNLIMITED) > 0;
}

// Whether a source has all that a mapping takes from it, which is `cells` in number.
bool has_selection(hid_t source, hid_t creation, std::size_t mapping, std::uint64_t cells) {
  const Shape shape = shape_of(source);
  if (cells_in(shape) < cells) return false;
  // The whole of a source has no bounds to give.
  const Id selection = Id::if_valid(H5Pget_virtual_srcspace(creation, mapping));
  if (selection < 0 || H5Sget_select_type(selection) != H5S_SEL_HYPERSLABS) return true;
  std::array<hsize_t, H5S_MAX_RANK> first = {};
  std::array<hsize_t, H5S_MAX_RANK> last = {};
  H5Sget_select_bounds(selection, first.data(), last.data());
  return std::equal(shape.begin(), shape.end(), last.begin(), std::greater());
}

bool is_written_whole(hid_t dataset, hid_t creation) {
  const Shape shape = shape_of(dataset);
  if (cells_in(shape) == 0 || H5Pget_external_count(creation) > 0) return true;
  if (H5Pget_layout(creation) != H5D_CHUNKED) return H5Dget_storage_size(dataset) > 0;
  std::vector<hsize_t> chunk(shape.size(), 1);
  H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
  hsize_t all = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    all *= (shape[axis] + chunk[axis] - 1) / chunk[axis];
  }
  hsize_t stored = all;
  H5Dget_num_chunks(dataset, Id(H5Dget_space(dataset), "HDF5"), &stored);
  return stored >= all;
}

}  // namespace

bool is_virtual(hid_t dataset) {
  return H5Pget_layout(Id(H5Dget_create_plist(dataset), "HDF5")) == H5D_VIRTUAL;
}

Storage::Storage(hid_t dataset, std::string what) : what_(std::move(what)) {
  datasets_.emplace_back(H5Oopen(dataset, ".", H5P_DEFAULT), what_);
  std::set<std::pair<Path, Address>> seen;
  // NOLINTNEXTLINE(modernize-loop-convert): sources join the list, and may be virtual too
  for (std::size_t i = 0; i < datasets_.size(); ++i) {
    const hid_t next = datasets_[i];
    if (!seen.emplace(std::filesystem::weakly_canonical(file_of(next)), address_of(next)).second) {
      continue;
    }
    const Id creation(H5Dget_create_plist(next), what_);
    if (is_virtual(next)) {
      open_sources(next, creation);
    } else {
      check_raw_files(next, creation);
      has_gaps_ = has_gaps_ || !is_written_whole(next, creation);
    }
  }
}

// HDF5 reports a raw file that is missing, but pads a short one with zeros.
void Storage::check_raw_files(hid_t dataset, hid_t creation) const {
  std::uint64_t left = cells_in(shape_of(dataset)) * H5Tget_size(Id(H5Dget_type(dataset), what_));
  for (int i = 0; i < H5Pget_external_count(creation) && left > 0; ++i) {
    std::array<char, FILENAME_MAX> name = {};
    off_t offset = 0;
    hsize_t room = 0;
    checked(H5Pget_external(creation, i, name.size() - 1, name.data(), &offset, &room), what_);
    const std::uint64_t used = std::min<std::uint64_t>(room, left);
    left -= used;
    const std::vector<Path> folders = prefixes_in("HDF5_EXTFILE_PREFIX", file_of(dataset));
    const Path path = (folders.empty() ? Path() : folders.front()) / name.data();
    std::error_code is_missing;
    if (std::filesystem::file_size(path, is_missing) < offset + used && !is_missing) {
      refuse("{}: its values are in {}, which is cut short", what_, quote(path.string()));
    }
  }
}

void Storage::open_sources(hid_t dataset, hid_t creation) {
  std::size_t mappings = 0;
  checked(H5Pget_virtual_count(creation, &mappings), what_);
  std::uint64_t mapped = 0;
  bool grows = false;
  for (std::size_t i = 0; i < mappings; ++i) {
    const auto file_name = single_name(text_from([&](char* to, std::size_t size) {
      return H5Pget_virtual_filename(creation, i, to, size);
    }));
    const auto name = single_name(text_from([&](char* to, std::size_t size) {
      return H5Pget_virtual_dsetname(creation, i, to, size);
    }));
    const Id cells(H5Pget_virtual_vspace(creation, i), what_);
    const bool is_open_ended = is_unlimited(cells);
    grows = grows || is_open_ended;
    if (!file_name || !name) continue;
    const Id file = *file_name == "." ? Id(H5Iget_file_id(dataset), what_)
                                      : open_source_file(file_of(dataset), *file_name);
    const auto fail = [&](std::string_view cause) {
      refuse("{}: it is virtual, and its source {} in {} {}", what_, quote(*name),
             quote(*file_name), cause);
    };
    if (file < 0) fail("is missing: that file is not there, or cannot be opened");
    Id source = Id::if_valid(H5Dopen2(file, name->c_str(), H5P_DEFAULT));
    if (source < 0) fail("is missing: that file has no such dataset");
    if (!is_open_ended) {
      const std::uint64_t count = checked(H5Sget_select_npoints(cells), what_);
      if (!has_selection(source, creation, i, count)) fail("is too small");
      mapped += count;
    }
    datasets_.push_back(std::move(source));
  }
  has_gaps_ = has_gaps_ || (!grows && mapped < cells_in(shape_of(dataset)));
}

}  // namespace radclosure::files::hdf5
