#include <algorithm>
#include <cmath>

#include "client/files/hdf5_encoding.h"
#include "client/files/hdf5_ownership.h"
#include "client/files/hdf5_storage.h"
#include "common/core/refuse.h"
#include "common/text/unit_text.h"

namespace radclosure::files {
namespace {

using hdf5::checked;
using hdf5::Id;

constexpr std::uint64_t kMostCacheBytes = 128 << 20;

std::string shape_text(const Shape& shape) { return fmt::format("({})", fmt::join(shape, ", ")); }

// Room for two layers of a dataset's chunks, so that none is decompressed twice.
Id access_for(hid_t dataset) {
  const Shape shape = hdf5::shape_of(dataset);
  const Id creation(H5Dget_create_plist(dataset), "HDF5");
  Id access(H5Pcreate(H5P_DATASET_ACCESS), "HDF5");
  if (H5Pget_layout(creation) != H5D_CHUNKED || shape.empty()) return access;
  std::vector<hsize_t> chunk(shape.size(), 1);
  H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
  std::uint64_t bytes = 2 * sizeof(double) * chunk[0];
  for (std::size_t axis = 1; axis < shape.size(); ++axis) bytes *= shape[axis] + chunk[axis];
  H5Pset_chunk_cache(access, 10007, std::min(bytes, kMostCacheBytes), 1);
  return access;
}

std::string unit_of(hid_t object) {
  std::string unit;
  for (const char* name : hdf5::kUnitAttributes)
    unit = hdf5::text_attribute(object, name).value_or(unit);
  return unit;
}

class Hdf5Reader final : public TableReader {
 public:
  explicit Hdf5Reader(const Source& source)
      : where_(fmt::format("{}: group {}", source.path, quote(source.group))),
        file_(hdf5::open_to_read(source.path)),
        group_(H5Gopen2(file_, source.group.c_str(), H5P_DEFAULT), where_ + ": cannot open it") {
    hdf5::check_format(group_, where_);
    // On a group that radclosure has written to, the units may be those of one of its runs.
    const std::string hint =
        hdf5::has_attribute(group_, "radclosure_format") ? "" : unit_of(group_);
    const std::vector<std::string> names = hdf5::members_of(group_);
    for (const std::string& name : names) add_member(name, names, is_unit_system(hint) ? hint : "");
  }

  const std::vector<Heading>& headings() const override { return headings_; }

  void split_last_axis(const std::string& name, std::size_t count) override {
    const auto whole = std::ranges::find(headings_, name, &Heading::name);
    Heading heading = *whole;
    const std::string dataset = heading.label;
    headings_.erase(whole);
    for (std::size_t index = 0; index < count; ++index) {
      heading.label = heading.name = fmt::format("{}_{}", name, index);
      headings_.push_back(heading);
      slices_[heading.label] = {dataset, index, count};
    }
  }

  void select(std::vector<Column*> columns) override {
    std::string shaped;
    for (Column* column : columns) {
      const std::string& label = headings_[*column->place].label;
      const std::optional<Slice> slice =
          slices_.contains(label) ? std::optional(slices_.at(label)) : std::nullopt;
      const std::string& name = slice ? slice->dataset : label;
      const std::string what = fmt::format("{}: cannot read {}", where_, quote(name));
      const Id access = access_for(Id(H5Dopen2(group_, name.c_str(), H5P_DEFAULT), what));
      Id id(H5Dopen2(group_, name.c_str(), access), what);
      Id type(H5Dget_type(id), what);
      const H5T_class_t kind = H5Tget_class(type);
      if (slice && column->is_kept)
        fail(fmt::format("cannot keep {}, a part of {}", quote(label), quote(name)));
      if (kind != H5T_FLOAT && kind != H5T_INTEGER && !(column->is_kept && kind == H5T_STRING)) {
        fail(fmt::format("dataset {} does not hold plain numbers", quote(name)));
      }
      // A single number stands for all the cells.
      const Shape shape = slice ? without_bins(hdf5::shape_of(id), *slice) : hdf5::shape_of(id);
      const bool is_single = hdf5::cells_in(shape) == 1;
      if (!is_single && !shaped.empty() && shape != shape_) {
        fail(fmt::format("dataset {} has the shape {}, but {} has {}", quote(name),
                         shape_text(shape), quote(shaped), shape_text(shape_)));
      }
      if (!is_single) shaped = name;
      if (!is_single || (shaped.empty() && shape.size() > shape_.size())) shape_ = shape;
      hdf5::Storage storage(id, what);
      hdf5::Encoding encoding(id, what);
      datasets_.push_back({column, std::move(id), std::move(type), is_single, what,
                           std::move(storage), std::move(encoding), slice});
    }
  }

  std::size_t read(std::size_t most_rows) override {
    const std::size_t rows = std::min<std::uint64_t>(most_rows, hdf5::cells_in(shape_) - done_);
    std::map<std::string, std::vector<double>> arrays;
    for (const Dataset& dataset : datasets_) {
      Column& column = *dataset.column;
      if (column.is_kept) {
        column.texts = decoded_texts(dataset, rows);
        if (dataset.is_single) column.texts.resize(rows, std::string(column.texts.front()));
      } else {
        column.values = dataset.slice
                            ? sliced(dataset, *dataset.slice, rows, arrays[dataset.slice->dataset])
                            : numbers<double>(dataset, H5T_NATIVE_DOUBLE, rows);
        dataset.encoding.decode(column.values);
        if (dataset.is_single) column.values.resize(rows, double{column.values.front()});
      }
    }
    done_ += rows;
    return rows;
  }

  std::optional<Shape> shape() const override { return shape_; }

  std::optional<double> fraction_read() const override {
    return static_cast<double>(done_) / std::max(static_cast<double>(hdf5::cells_in(shape_)), 1.0);
  }

  std::vector<std::string> notes() const override {
    return about("unpacked by scale_factor and add_offset",
                 [](const Dataset& dataset) { return dataset.encoding.is_packed(); });
  }

  std::vector<std::string> warnings() const override {
    return about("cells that were never written are read as the fill value, in",
                 [](const Dataset& dataset) { return dataset.storage.has_gaps(); });
  }

  [[noreturn]] void fail(std::string_view cause) const override {
    refuse("{}: {}{}", where_, cause,
           groups_.empty() || !datasets_.empty()
               ? ""
               : "; the groups in it, for --group, are " + brief_list(groups_));
  }

 private:
  // One place on the last axis of a dataset.
  struct Slice {
    std::string dataset;
    std::size_t index, count;
  };

  struct Dataset {
    Column* column;
    Id id;
    Id type;
    bool is_single;
    std::string what;
    hdf5::Storage storage;
    hdf5::Encoding encoding;
    std::optional<Slice> slice;
  };

  Shape without_bins(Shape shape, const Slice& slice) const {
    if (shape.empty() || shape.back() != slice.count) {
      fail(fmt::format("dataset {} has the shape {}, but its last axis must be that of the {} bins",
                       quote(slice.dataset), shape_text(shape), slice.count));
    }
    shape.pop_back();
    return shape;
  }

  // `array` holds the block's values for all the slices of the dataset. The first fills it.
  std::vector<double> sliced(const Dataset& dataset, const Slice& slice, std::size_t rows,
                             std::vector<double>& array) const {
    std::vector<double> values(dataset.is_single ? 1 : rows);
    if (array.empty() && !values.empty()) {
      array.resize(values.size() * slice.count);
      const Id memory = hdf5::space_of({array.size()});
      const Id cells = hdf5::select_cells(
          hdf5::shape_of(dataset.id), dataset.is_single ? 0 : done_ * slice.count, array.size());
      checked(H5Dread(dataset.id, H5T_NATIVE_DOUBLE, memory, cells, H5P_DEFAULT, array.data()),
              dataset.what);
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = array[i * slice.count + slice.index];
    return values;
  }

  std::vector<std::string> about(std::string_view text, bool (*applies)(const Dataset&)) const {
    std::vector<std::string> names;
    for (const Dataset& dataset : datasets_) {
      if (applies(dataset)) names.push_back(quote(headings_[*dataset.column->place].label));
    }
    if (names.empty()) return {};
    return {fmt::format("{}: {}: {}", where_, text, fmt::join(names, ", "))};
  }

  // A link that leads nowhere is a column too, so that reading it fails and no default is taken.
  void add_member(const std::string& name, const std::vector<std::string>& all,
                  const std::string& hint) {
    const Id member = Id::if_valid(H5Oopen(group_, name.c_str(), H5P_DEFAULT));
    if (member >= 0 && H5Iget_type(member) != H5I_DATASET) {
      if (H5Iget_type(member) == H5I_GROUP) groups_.push_back(quote(name));
      return;
    }
    Heading heading = parse_heading(name);
    // Beside a result "E", its input "E [erg/cm^3]" goes by its whole name.
    if (heading.name != name && std::ranges::count(all, heading.name) > 0) heading.name = name;
    heading.label = name;
    heading.hinted_unit = hint;
    if (const std::string unit = member >= 0 ? unit_of(member) : ""; !unit.empty()) {
      heading.unit = unit;
    }
    headings_.push_back(heading);
  }

  herr_t transfer(const Dataset& dataset, hid_t type, std::size_t rows, void* to) const {
    if (dataset.is_single) return H5Dread(dataset.id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to);
    if (rows == 0) return 0;
    const Id memory = hdf5::space_of({rows});
    const Id cells = hdf5::select_cells(shape_, done_, rows);
    // Closing those two would clear HDF5's record of a fault.
    return static_cast<herr_t>(
        checked(H5Dread(dataset.id, type, memory, cells, H5P_DEFAULT, to), dataset.what));
  }

  template <class T>
  std::vector<T> numbers(const Dataset& dataset, hid_t type, std::size_t rows) const {
    std::vector<T> values(dataset.is_single ? 1 : rows);
    checked(transfer(dataset, type, rows, values.data()), dataset.what);
    return values;
  }

  template <class T>
  std::vector<std::string> printed(const Dataset& dataset, hid_t type, std::size_t rows) const {
    std::vector<std::string> texts;
    for (const T value : numbers<T>(dataset, type, rows)) texts.push_back(fmt::to_string(value));
    return texts;
  }

  std::vector<std::string> texts(const Dataset& dataset, std::size_t rows) const {
    if (H5Tget_class(dataset.type) == H5T_FLOAT) {
      return H5Tget_size(dataset.type) == sizeof(float)
                 ? printed<float>(dataset, H5T_NATIVE_FLOAT, rows)
                 : printed<double>(dataset, H5T_NATIVE_DOUBLE, rows);
    }
    if (H5Tget_class(dataset.type) == H5T_INTEGER) {
      return H5Tget_sign(dataset.type) == H5T_SGN_NONE
                 ? printed<std::uint64_t>(dataset, H5T_NATIVE_UINT64, rows)
                 : printed<std::int64_t>(dataset, H5T_NATIVE_INT64, rows);
    }
    return hdf5::read_strings(
        dataset.type, dataset.is_single ? 1 : rows,
        [&](hid_t type, void* to) { return transfer(dataset, type, rows, to); }, dataset.what);
  }

  // A number that is stored as itself keeps its digits.
  std::vector<std::string> decoded_texts(const Dataset& dataset, std::size_t rows) const {
    std::vector<std::string> all = texts(dataset, rows);
    if (H5Tget_class(dataset.type) == H5T_STRING) return all;
    std::vector<double> values = numbers<double>(dataset, H5T_NATIVE_DOUBLE, rows);
    dataset.encoding.decode(values);
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (std::isnan(values[i]) || !dataset.encoding.keeps_numbers())
        all[i] = fmt::to_string(values[i]);
    }
    return all;
  }

  std::string where_;
  Id file_;
  Id group_;
  std::vector<Heading> headings_;
  std::vector<std::string> groups_;
  std::map<std::string, Slice> slices_;  // by their labels
  std::vector<Dataset> datasets_;
  Shape shape_;
  std::uint64_t done_ = 0;
};

}  // namespace

std::unique_ptr<TableReader> read_hdf5(const Source& source) {
  return std::make_unique<Hdf5Reader>(source);
}

}  // namespace radclosure::files
