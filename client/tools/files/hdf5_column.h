#pragma once

#include "client/tools/files/hdf5_encoding.h"
#include "client/tools/files/hdf5_parts.h"
#include "client/tools/files/hdf5_storage.h"

namespace radclosure::files::hdf5 {

/// A run of the cells that are left without the ghost zones, in row-major order.
struct Block {
  Shape inner;
  Shape ghosts;
  std::uint64_t first;
  std::size_t rows;
  /// What one column has read for others too, by the dataset and its members.
  std::map<std::pair<std::string, std::vector<std::string>>, std::vector<double>> shared = {};
};

/// Reads one part of a dataset, a block at a time.
class ColumnReader {
 public:
  /// `where` starts each message.
  ColumnReader(hid_t group, Part part, const std::string& where);

  const Part& part() const { return part_; }
  hid_t dataset() const { return dataset_; }
  bool holds_numbers() const;
  bool holds_text() const { return H5Tget_class(type_) == H5T_STRING && !part_.item; }
  bool is_packed() const { return encoding_.is_packed(); }
  bool has_gaps() const { return storage_.has_gaps(); }

  /// A slice needs this before all that follows.
  void set_axis(std::size_t axis) { axis_ = axis; }
  /// With the ghost zones.
  Shape cells() const { return without_slice(shape_); }
  /// The same for anything else that the dataset has for each axis.
  template <class T>
  std::vector<T> without_slice(std::vector<T> all) const {
    if (!axis_ || !part_.slice) return all;
    const auto first = all.begin() + static_cast<std::ptrdiff_t>(*axis_);
    all.erase(first, first + static_cast<std::ptrdiff_t>(part_.slice->span));
    return all;
  }
  /// A single number stands for all the cells.
  bool is_single() const { return cells_in(cells()) == 1; }

  std::vector<double> values(Block& block) const;
  /// A number that is stored as itself keeps its digits.
  std::vector<std::string> texts(Block& block) const;

 private:
  std::size_t count_in(const Block& block) const { return is_single() ? 1 : block.rows; }
  bool reads_whole_axis() const;
  void transfer(hid_t type, const Block& block, void* to) const;
  template <class T>
  std::vector<T> numbers(hid_t type, const Block& block, std::vector<T>& stored) const;
  template <class T>
  std::vector<std::string> printed(hid_t type, const Block& block) const;
  std::vector<std::string> stored_texts(const Block& block) const;

  Part part_;
  std::string what_;
  Id dataset_;
  Shape shape_;
  std::uint64_t items_;
  Id type_;
  Storage storage_;
  Encoding encoding_;
  std::optional<std::size_t> axis_;
};

}  // namespace radclosure::files::hdf5
