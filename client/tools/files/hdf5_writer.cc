#include <algorithm>
#include <limits>

#include "client/tools/files/float_range.h"
#include "client/tools/files/formats.h"
#include "client/tools/files/hdf5_copies.h"
#include "client/tools/files/hdf5_filters.h"
#include "client/tools/files/hdf5_ownership.h"
#include "client/tools/files/hdf5_reordering.h"
#include "client/tools/files/update_lock.h"
#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"
#include "common/text/unit_text.h"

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

herr_t stop_at_external_link(const char* /*file*/, const char* /*group*/,
                             const char* /*other_file*/, const char* /*object*/,
                             unsigned* /*flags*/, hid_t /*access*/, void* was_met) {
  *static_cast<bool*>(was_met) = true;
  return -1;
}

class Hdf5Writer final : public TableWriter {
 public:
  Hdf5Writer(Destination destination, std::vector<const Column*> columns, const hdf5::Grid* grid,
             const Source* original, const UpdateLock& lock)
      : destination_(std::move(destination)),
        what_(destination_.path + ": cannot write it"),
        lock_(lock),
        draft_(destination_.path),
        columns_(std::move(columns)),
        grid_(grid),
        float_range_(what_) {
    open_file();
    open_group();
    const std::vector<std::string> copied =
        original != nullptr ? take_copied(*original) : std::vector<std::string>();
    std::vector<std::string> made;
    for (const Column* column : columns_) made.push_back(column->name);
    made.emplace_back("status");
    std::vector<std::string> copy_names(copied.size());
    std::ranges::transform(copied, copy_names.begin(), hdf5::last_name_in);
    find_replaced_inputs();
    scales_.emplace(group_, destination_.path, copy_names);
    replacement_.emplace(group_, destination_.path, made, copy_names);
    if (original != nullptr) copies_.emplace(*original, copied, group_, destination_.path);
  }

  void write(std::span<const Status> statuses) override {
    if (datasets_.empty()) make_datasets(statuses.size());
    const std::size_t rows = statuses.size();
    if (rows == 0) return;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i]->is_kept) {
        store_kept(datasets_[i], *columns_[i]);
        continue;
      }
      if (destination_.float32) float_range_.add(*columns_[i]);
      if (const auto found = reordered_.find(columns_[i]->name); found != reordered_.end()) {
        found->second.add(datasets_[i], columns_[i]->values, what_);
      } else {
        store(datasets_[i], H5T_NATIVE_DOUBLE, columns_[i]->values.data(), rows);
      }
    }
    store(datasets_.back(), H5T_NATIVE_UINT32, statuses.data(), rows);
    done_ += rows;
  }

  void commit() override {
    if (grid_ == nullptr) connect_datasets();
    if (const std::optional<std::string> loss = float_range_.finish()) {
      notes_.push_back(fmt::format("{}: {}", destination_.path, *loss));
    }
    for (Id& dataset : datasets_) checked(H5Dclose(dataset.release()), what_);
    checked(H5Gclose(group_.release()), what_);
    checked(H5Fclose(file_.release()), what_);
    lock_.commit(draft_);
  }

  std::vector<std::string> notes() const override {
    std::vector<std::string> notes = notes_;
    if (!foreign_attributes_.empty()) {
      notes.push_back(
          fmt::format("{}: these attributes are not radclosure's, so they stay and do not describe "
                      "this run: {}",
                      destination_.path, fmt::join(foreign_attributes_, ", ")));
    }
    return notes;
  }

 private:
  // All else in an existing file stays.
  void open_file() {
    hdf5::start();
    hdf5::add_lzf_filter();
    const char* const draft = draft_.path().c_str();
    // The file's close must fail, and not wait, if an object is still open.
    const Id access(H5Pcreate(H5P_FILE_ACCESS), what_);
    H5Pset_fclose_degree(access, H5F_CLOSE_SEMI);
    // Each dataset has a cache of chunks, which HDF5 2 would let grow to 8 MiB.
    H5Pset_cache(access, 0, 521, 1 << 20, 0.75);
    if (holds_hdf5(destination_.path)) {
      draft_.copy_old_content();
      file_ = Id(H5Fopen(draft, H5F_ACC_RDWR, access), what_);
    } else {
      file_ = Id(H5Fcreate(draft, H5F_ACC_TRUNC, group_creation(H5P_FILE_CREATE), access), what_);
    }
  }

  bool has_labelled_axes() const {
    return grid_ != nullptr && std::ranges::any_of(grid_->axes, &hdf5::Axis::is_labelled);
  }

  // netCDF adds to a file only if all its groups know the order of their members.
  Id group_creation(hid_t kind) const {
    Id creation(H5Pcreate(kind), what_);
    if (has_labelled_axes() || (file_ >= 0 && hdf5::has_attribute(file_, "_NCProperties"))) {
      H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    }
    return creation;
  }

  void open_group() {
    const char* const name = destination_.group.c_str();
    // An external link leads to a file that has no draft and no lock, so it is not followed.
    bool leaves_file = false;
    const Id access(H5Pcreate(H5P_GROUP_ACCESS), what_);
    H5Pset_elink_cb(access, stop_at_external_link, &leaves_file);
    group_ = Id::if_valid(H5Gopen2(file_, name, access));
    if (leaves_file) refuse("{}: the group {} is in another file", what_, quote(name));
    if (group_ < 0) {
      const Id with_parents(H5Pcreate(H5P_LINK_CREATE), what_);
      H5Pset_create_intermediate_group(with_parents, 1);
      const std::string what =
          fmt::format("{}: cannot make the group {}", destination_.path, quote(name));
      group_ =
          Id(H5Gcreate2(file_, name, with_parents, group_creation(H5P_GROUP_CREATE), access), what);
    }
    hdf5::check_format(group_, fmt::format("{}: group {}", destination_.path, quote(name)));
    describe(group_, destination_.attributes);
    hdf5::set_attribute(group_, "radclosure_format", H5T_NATIVE_INT, &hdf5::kFormat, {}, what_);
  }

  // Takes the copies off the list, and returns their datasets' paths. In the input's own
  // group, a column that would only be repeated stays as it is.
  std::vector<std::string> take_copied(const Source& original) {
    const Id file = hdf5::open_to_read(original.path);
    const Id from(H5Gopen2(file, original.group.c_str(), H5P_DEFAULT), original.path);
    const bool is_in_place = is_same_file(hdf5::file_of(from), destination_.path) &&
                             hdf5::address_of(from) == hdf5::address_of(group_);
    std::vector<std::string> names;
    for (const Column* column : columns_) {
      if (column->is_copy && !is_in_place) names.push_back(column->label);
    }
    std::erase_if(columns_, [&](const Column* column) {
      return column->is_copy || (is_in_place && (column->is_kept || column->label == column->name));
    });
    return names;
  }

  // A result that takes an input's place keeps that dataset's axes, in their order.
  void find_replaced_inputs() {
    if (grid_ == nullptr || grid_->inner != hdf5::lengths_of(grid_->axes)) return;
    for (const Column* column : columns_) {
      if (column->is_kept || !hdf5::is_hard_link(group_, column->name)) continue;
      const Id old(H5Oopen(group_, column->name.c_str(), H5P_DEFAULT), what_);
      const auto input = std::ranges::find_if(grid_->inputs, [&](const hdf5::Grid::Input& one) {
        return one.address == hdf5::address_of(old) && is_same_file(one.file, destination_.path);
      });
      if (input == grid_->inputs.end()) continue;
      replaced_inputs_.insert(column->name);
      if (hdf5::AxisMatch{input->order}.is_direct(grid_->axes.size())) continue;
      reordered_.try_emplace(column->name, *grid_, input->order,
                             hdf5::kReorderedValues / grid_->inputs.size());
    }
  }

  Id space_for(const std::string& name, hid_t creation) const {
    if (reordered_.contains(name)) {
      return replacement_->space_for(name, reordered_.at(name).shape(), creation);
    }
    std::vector<bool> is_unlimited;
    for (const hdf5::Axis& axis : grid_->axes) is_unlimited.push_back(axis.is_unlimited);
    return replaced_inputs_.contains(name) || std::ranges::count(is_unlimited, true) == 0
               ? replacement_->space_for(name, grid_->inner, creation)
               : hdf5::growing_space(grid_->inner, is_unlimited, creation);
  }

  void describe(hid_t object, const std::map<std::string, std::string>& attributes) {
    for (const std::string& name : hdf5::describe(object, attributes, what_)) {
      foreign_attributes_.insert(quote(name));
    }
  }

  Id make_dataset(const Column& column, hid_t type, std::size_t first_rows) {
    const Id creation(H5Pcreate(H5P_DATASET_CREATE), what_);
    H5Pset_obj_track_times(creation, false);
    replacement_->make_room_for_attributes(column.name, creation);
    const hsize_t none = 0;
    const hsize_t unlimited = H5S_UNLIMITED;
    const hsize_t chunk = std::clamp<hsize_t>(first_rows, 1, kChunkRows);
    if (grid_ == nullptr) H5Pset_chunk(creation, 1, &chunk);
    const Id space = grid_ != nullptr ? space_for(column.name, creation)
                                      : Id(H5Screate_simple(1, &none, &unlimited), what_);
    const std::string what =
        fmt::format("{}: cannot make the dataset {}", destination_.path, quote(column.name));
    Id dataset(
        H5Dcreate2(group_, column.name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT),
        what);
    replacement_->inherit(column.name, dataset, [&](const std::string& unit) {
      return column.units.empty()
                 ? unit == column.unit
                 : match_unit(unit, column.units, destination_.attributes.at("units")) !=
                       UnitMatch::kContradicts;
    });
    return dataset;
  }

  // A kept column's first block decides whether it holds numbers or text.
  void make_datasets(std::size_t rows) {
    const Id text = hdf5::text_type();
    for (const Column* column : columns_) {
      hid_t type = destination_.float32 && !column->is_kept ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;
      if (!std::ranges::all_of(column->texts, fits_a_double)) type = text;
      datasets_.push_back(make_dataset(*column, type, rows));
      // The group may also hold results of other options, so each dataset has its own too.
      std::map<std::string, std::string> attributes;
      if (!column->is_kept) attributes = destination_.attributes;
      attributes.erase("units");
      if (!column->unit.empty() && !hdf5::has_attribute(datasets_.back(), "units")) {
        attributes["units"] = column->unit;
      }
      describe(datasets_.back(), attributes);
    }
    datasets_.push_back(make_dataset({"status"}, H5T_STD_U32LE, rows));
    std::vector<Status> masks;
    std::vector<std::string> meanings;
    for (const StatusInfo& bit : status_bits()) {
      masks.push_back(bit.mask);
      meanings.push_back(bit.name);
    }
    hdf5::set_attribute(datasets_.back(), "flag_masks", H5T_NATIVE_UINT32, masks.data(),
                        {masks.size()}, what_);
    describe(datasets_.back(), {{"flag_meanings", fmt::to_string(fmt::join(meanings, " "))}});
    if (grid_ != nullptr) connect_datasets();
  }

  // This needs the datasets' final shapes.
  void connect_datasets() {
    if (copies_) copies_->make(*replacement_);
    replacement_->restore_references();
    notes_ = replacement_->notes();
    if (copies_) std::ranges::copy(copies_->connect(*scales_), std::back_inserter(notes_));
    for (std::size_t i = 0; i < datasets_.size(); ++i) {
      label_axes(i < columns_.size() ? columns_[i]->name : "status", datasets_[i]);
    }
    scales_->number_dimensions();
    std::ranges::copy(scales_->notes(), std::back_inserter(notes_));
    scales_.reset();
    copies_.reset();
    replacement_.reset();
  }

  void label_axes(const std::string& name, hid_t dataset) {
    if (has_labelled_axes() && !replaced_inputs_.contains(name)) {
      scales_->carry(dataset, grid_->axes, grid_->ghosts);
    } else {
      scales_->restore(dataset, replacement_->old_axes(name, dataset));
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
    if (grid_ == nullptr) checked(H5Dset_extent(dataset, &end), what_);
    const Id memory = hdf5::space_of({rows});
    const Id cells = hdf5::select_cells(grid_ != nullptr ? grid_->inner : Shape{end}, done_, rows);
    checked(H5Dwrite(dataset, type, memory, cells, H5P_DEFAULT, values), what_);
  }

  Destination destination_;
  std::string what_;
  const UpdateLock& lock_;
  Draft draft_;
  std::vector<const Column*> columns_;
  const hdf5::Grid* grid_;
  FloatRange float_range_;
  Id file_;
  Id group_;
  std::vector<Id> datasets_;  // one for each column, and the statuses
  std::optional<hdf5::Replacement> replacement_;
  std::optional<hdf5::Copies> copies_;
  std::optional<hdf5::Scales> scales_;
  std::set<std::string> replaced_inputs_;
  std::map<std::string, hdf5::ReorderedWriter> reordered_;
  std::uint64_t done_ = 0;
  std::vector<std::string> notes_;
  std::set<std::string> foreign_attributes_;
};

}  // namespace

std::unique_ptr<TableWriter> write_hdf5(const Destination& destination,
                                        std::vector<const Column*> columns, const hdf5::Grid* grid,
                                        const Source* original, const UpdateLock& lock) {
  return std::make_unique<Hdf5Writer>(destination, std::move(columns), grid, original, lock);
}

}  // namespace radclosure::files
