#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>

#include "client/files/draft.h"
#include "client/files/hdf5.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"
#include "common/text/number_text.h"

namespace radclosure::files {
namespace {

using hdf5::checked;
using hdf5::Id;

constexpr hsize_t kChunkRows = 8192;

// A long whole number is an identifier, which a double would round.
bool fits_a_double(const std::string& text) {
  return text.empty() || (parse_number(text) &&
                          (text.size() <= 15 || text.find_first_of(".eE") != std::string::npos));
}

class Hdf5Writer final : public TableWriter {
 public:
  Hdf5Writer(Destination destination, std::vector<const Column*> columns,
             std::optional<Shape> shape, const Source* original)
      : destination_(std::move(destination)),
        what_(destination_.path + ": cannot write it"),
        draft_(destination_.path),
        columns_(std::move(columns)),
        shape_(std::move(shape)) {
    open_group();
    if (original != nullptr) copy_kept(*original);
  }

  void write(std::span<const Status> statuses) override {
    if (datasets_.empty()) make_datasets(statuses.size());
    const std::size_t rows = statuses.size();
    if (rows == 0) return;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i]->is_kept) {
        store_kept(datasets_[i], *columns_[i]);
      } else {
        if (destination_.float32) check_range(*columns_[i]);
        store(datasets_[i], H5T_NATIVE_DOUBLE, columns_[i]->values.data(), rows);
      }
    }
    store(datasets_.back(), H5T_NATIVE_UINT32, statuses.data(), rows);
    done_ += rows;
  }

  void commit() override {
    for (Id& dataset : datasets_) checked(H5Dclose(dataset.release()), what_);
    checked(H5Gclose(group_.release()), what_);
    checked(H5Fclose(file_.release()), what_);
    draft_.commit();
  }

 private:
  // All else in an existing file stays.
  void open_group() {
    hdf5::start();
    const char* const draft = draft_.path().c_str();
    if (holds_hdf5(destination_.path)) {
      std::error_code fault;
      std::filesystem::copy_file(destination_.path, draft,
                                 std::filesystem::copy_options::overwrite_existing, fault);
      if (fault) refuse("{}: {}", what_, fault.message());
      file_ = Id(H5Fopen(draft, H5F_ACC_RDWR, H5P_DEFAULT), what_);
    } else {
      file_ = Id(H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), what_);
    }
    const Id with_parents(H5Pcreate(H5P_LINK_CREATE), what_);
    H5Pset_create_intermediate_group(with_parents, 1);
    const char* const name = destination_.group.c_str();
    const hid_t old = H5Gopen2(file_, name, H5P_DEFAULT);
    group_ = Id(old >= 0 ? old : H5Gcreate2(file_, name, with_parents, H5P_DEFAULT, H5P_DEFAULT),
                fmt::format("{}: cannot make the group {}", destination_.path, quote(name)));
    // Through an external link, a failure could damage a file that has no draft.
    std::string holder(std::max<ssize_t>(H5Fget_name(group_, nullptr, 0), 0), 0);
    H5Fget_name(group_, holder.data(), holder.size() + 1);
    if (holder != draft) refuse("{}: the group {} is in another file", what_, quote(name));
    set_attribute(group_, "radclosure_format", H5T_NATIVE_INT, &hdf5::kFormat);
    describe(group_, destination_.attributes);
  }

  void copy_kept(const Source& original) {
    const Id file = hdf5::open_to_read(original.path);
    const Id from(H5Gopen2(file, original.group.c_str(), H5P_DEFAULT), original.path);
    for (const Column* column : columns_) {
      if (!column->is_kept) continue;
      const char* const name = column->name.c_str();
      make_way(name);
      checked(H5Ocopy(from, name, group_, name, H5P_DEFAULT, H5P_DEFAULT), what_);
    }
    std::erase_if(columns_, [](const Column* column) { return column->is_kept; });
  }

  void make_way(const char* name) const {
    if (H5Lexists(group_, name, H5P_DEFAULT) <= 0) return;
    if (H5Iget_type(Id(H5Oopen(group_, name, H5P_DEFAULT), what_)) != H5I_DATASET) {
      refuse("{}: {} is there already, and is no dataset", what_, quote(name));
    }
    checked(H5Ldelete(group_, name, H5P_DEFAULT), what_);
  }

  void set_attribute(hid_t object, const char* name, hid_t type, const void* values,
                     const Shape& shape = {}) const {
    if (H5Aexists(object, name) > 0) checked(H5Adelete(object, name), what_);
    const Id space = hdf5::space_of(shape);
    const Id attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT), what_);
    checked(H5Awrite(attribute, type, values), what_);
  }

  void describe(hid_t object, const std::map<std::string, std::string>& attributes) const {
    for (const auto& [name, text] : attributes) {
      const char* const letters = text.c_str();
      set_attribute(object, name.c_str(), hdf5::text_type(), &letters);
    }
  }

  Id make_dataset(const std::string& name, hid_t type, std::size_t first_rows) const {
    make_way(name.c_str());
    const Id creation(H5Pcreate(H5P_DATASET_CREATE), what_);
    H5Pset_obj_track_times(creation, false);
    const hsize_t none = 0;
    const hsize_t unlimited = H5S_UNLIMITED;
    const hsize_t chunk = std::clamp<hsize_t>(first_rows, 1, kChunkRows);
    if (!shape_) H5Pset_chunk(creation, 1, &chunk);
    const Id space =
        shape_ ? hdf5::space_of(*shape_) : Id(H5Screate_simple(1, &none, &unlimited), what_);
    return {H5Dcreate2(group_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT),
            fmt::format("{}: cannot make the dataset {}", destination_.path, quote(name))};
  }

  // A kept column's first block decides whether it holds numbers or text.
  void make_datasets(std::size_t rows) {
    const Id text = hdf5::text_type();
    for (const Column* column : columns_) {
      hid_t type = destination_.float32 && !column->is_kept ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;
      if (!std::ranges::all_of(column->texts, fits_a_double)) type = text;
      datasets_.push_back(make_dataset(column->name, type, rows));
      // The group may also hold results of other options, so each dataset has its own too.
      std::map<std::string, std::string> attributes;
      if (!column->is_kept) attributes = destination_.attributes;
      attributes.erase("units");
      if (!column->unit.empty()) attributes["units"] = column->unit;
      describe(datasets_.back(), attributes);
    }
    datasets_.push_back(make_dataset("status", H5T_STD_U32LE, rows));
    std::vector<Status> masks;
    std::vector<std::string> meanings;
    for (const StatusInfo& bit : status_bits()) {
      masks.push_back(bit.mask);
      meanings.push_back(bit.name);
    }
    set_attribute(datasets_.back(), "flag_masks", H5T_NATIVE_UINT32, masks.data(), {masks.size()});
    describe(datasets_.back(), {{"flag_meanings", fmt::to_string(fmt::join(meanings, " "))}});
  }

  void check_range(const Column& column) const {
    for (const double value : column.values) {
      if (std::isfinite(value) && std::abs(value) > std::numeric_limits<float>::max()) {
        refuse("{}: column {} holds {}, which is too large for --float32", what_,
               quote(column.name), value);
      }
    }
  }

  void store_kept(hid_t dataset, const Column& column) const {
    const Id type(H5Dget_type(dataset), what_);
    if (H5Tget_class(type) == H5T_STRING) {
      std::vector<const char*> texts;
      texts.reserve(column.texts.size());
      for (const std::string& text : column.texts) texts.push_back(text.c_str());
      return store(dataset, type, texts.data(), texts.size());
    }
    std::vector<double> values;
    for (const std::string& text : column.texts) {
      if (!fits_a_double(text)) {
        refuse("{}: column {} starts with numbers, but row {} has {}", what_, quote(column.name),
               done_ + values.size() + 1, quote(text));
      }
      values.push_back(parse_number(text).value_or(std::numeric_limits<double>::quiet_NaN()));
    }
    store(dataset, H5T_NATIVE_DOUBLE, values.data(), values.size());
  }

  void store(hid_t dataset, hid_t type, const void* values, std::size_t rows) const {
    const hsize_t end = done_ + rows;
    if (!shape_) checked(H5Dset_extent(dataset, &end), what_);
    const Id memory = hdf5::space_of({rows});
    const Id cells = hdf5::select_cells(shape_.value_or(Shape{end}), done_, rows);
    checked(H5Dwrite(dataset, type, memory, cells, H5P_DEFAULT, values), what_);
  }

  Destination destination_;
  std::string what_;
  Draft draft_;
  std::vector<const Column*> columns_;
  std::optional<Shape> shape_;
  Id file_;
  Id group_;
  std::vector<Id> datasets_;  // one for each column, and the statuses
  std::uint64_t done_ = 0;
};

}  // namespace

std::unique_ptr<TableWriter> write_hdf5(const Destination& destination,
                                        std::vector<const Column*> columns,
                                        const std::optional<Shape>& shape, const Source* original) {
  return std::make_unique<Hdf5Writer>(destination, std::move(columns), shape, original);
}

}  // namespace radclosure::files
