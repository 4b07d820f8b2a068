#include <algorithm>

#include "client/tools/files/formats.h"
#include "client/tools/files/hdf5_catalogue.h"
#include "client/tools/files/hdf5_column.h"
#include "client/tools/files/hdf5_layout.h"
#include "client/tools/files/hdf5_listings.h"
#include "client/tools/files/hdf5_ownership.h"
#include "client/tools/files/hdf5_reordering.h"
#include "client/tools/files/hdf5_scales.h"
#include "common/core/refuse.h"

namespace radclosure::files {
namespace {

using hdf5::Axes;
using hdf5::axes_text;
using hdf5::Id;
using hdf5::Slice;

// The cells have the axes of the column that ranks highest, or of the first such.
auto rank_of_axes(const Axes& axes) {
  const auto long_ones = std::ranges::count_if(axes, [](auto& axis) { return axis.length != 1; });
  return std::tuple(long_ones, std::ranges::count_if(axes, &hdf5::Axis::is_labelled),
                    long_ones == 0 ? axes.size() : 0);
}

// One run of the cells, as columns of any order of axes have it.
class CellRun {
 public:
  CellRun(const hdf5::Grid& grid, std::uint64_t first, std::size_t rows)
      : grid_(grid), whole_{grid.inner, grid.ghosts, first, rows} {}

  /// Without an order, the column has the cells' own.
  template <class T>
  std::vector<T> read(const hdf5::ColumnReader& reader,
                      std::vector<T> (hdf5::ColumnReader::*part)(hdf5::Block&) const,
                      const std::optional<hdf5::AxisOrder>& order) {
    if (!order) return (reader.*part)(whole_);
    std::vector<T> all;
    all.reserve(whole_.rows);
    for (auto& [block, places] : pieces(*order)) {
      const std::vector<T> stored = (reader.*part)(block);
      for (const std::uint32_t place : places) all.push_back(stored[place]);
    }
    return all;
  }

 private:
  using Pieces = std::vector<std::pair<hdf5::Block, std::vector<std::uint32_t>>>;

  Pieces& pieces(const hdf5::AxisOrder& order) {
    const auto [found, is_new] = pieces_.try_emplace(order);
    if (!is_new) return found->second;
    for (auto& [box, places] : hdf5::pieces_of(grid_, order, whole_.first, whole_.rows)) {
      found->second.emplace_back(
          hdf5::Block{box.lengths, box.corner, 0, hdf5::cells_in(box.lengths)}, std::move(places));
    }
    return found->second;
  }

  const hdf5::Grid& grid_;
  hdf5::Block whole_;
  std::map<hdf5::AxisOrder, Pieces> pieces_;
};

class Hdf5Reader final : public TableReader {
 public:
  Hdf5Reader(const Source& source, const Wanted& wanted)
      : where_(fmt::format("{}: group {}", source.path, quote(source.group))),
        given_ghosts_(source.ghost_zones),
        file_(hdf5::open_to_read(source.path)),
        group_(H5Gopen2(file_, source.group.c_str(), H5P_DEFAULT), where_ + ": cannot open it"),
        catalogue_(group_, source, wanted, where_) {
    hdf5::check_format(group_, where_);
  }

  const std::vector<Heading>& headings() const override { return catalogue_.headings(); }

  void split_last_axis(const std::string& name, std::size_t count) override {
    catalogue_.split_last_axis(name, count);
  }

  void select(std::vector<Column*> columns) override {
    const std::size_t first = selected_.size();
    for (Column* column : columns) open(*column);
    // The columns that leave no doubt show the others which axes are the cells'.
    std::vector<Selected*> order;
    for (std::size_t i = first; i < selected_.size(); ++i) order.push_back(&selected_[i]);
    std::ranges::stable_sort(order, {}, [](const Selected* one) {
      const std::optional<Slice>& slice = one->reader.part().slice;
      if (!slice || slice->axis) return 0;
      if (slice->kind == Slice::Kind::kBins) return 1;
      return slice->kind == Slice::Kind::kNamed ? 2 : slice->kind == Slice::Kind::kVector ? 3 : 4;
    });
    // Kept columns come later, and must fit the inputs.
    const bool is_settled = has_cells();
    for (Selected* one : order) {
      find_axis(one->reader);
      Axes axes = cell_axes(one->reader);
      if (is_settled || rank_of_axes(axes) <= rank_of_axes(grid_.axes)) continue;
      grid_.axes = std::move(axes);
      shaped_ = one->reader.part().dataset;
    }
    for (Selected* one : order) arrange(*one);
    grid_.inner = hdf5::lengths_of(grid_.axes);
    grid_.ghosts = hdf5::ghosts_for(grid_.inner, given_ghosts_, where_);
    for (std::size_t axis = 0; axis < grid_.inner.size(); ++axis) {
      grid_.inner[axis] -= 2 * grid_.ghosts[axis];
    }
  }

  bool copies_whole(std::size_t place) override {
    const hdf5::Part& part = catalogue_.part(place);
    if (!part.is_whole() || !has_ghosts()) return part.is_whole();
    const Axes axes =
        hdf5::axes_of(Id(H5Dopen2(group_, part.dataset.c_str(), H5P_DEFAULT), where_));
    const bool has_all_cells = covers_cells(axes) && hdf5::match_axes(axes, grid_.axes);
    if (!has_all_cells && hdf5::cells_in(hdf5::lengths_of(axes)) > 1) {
      notes_.push_back(
          fmt::format("{}: {} does not have the cells' shape, so it keeps any ghost zones", where_,
                      quote(part.dataset)));
    }
    return !has_all_cells;
  }

  void check_destination(const Destination& destination,
                         const std::vector<const Column*>& written) const override {
    const Id group = is_same_file(hdf5::file_of(file_), destination.path)
                         ? Id::if_valid(H5Gopen2(file_, destination.group.c_str(), H5P_DEFAULT))
                         : Id();
    if (group < 0) return;
    const bool is_own_group = hdf5::address_of(group) == hdf5::address_of(group_);
    for (const Column* column : written) {
      // In its own group, a column that only repeats the input stays as it is.
      if (is_own_group && column->place && (column->is_kept || column->label == column->name))
        continue;
      check_result(*column, group, is_own_group);
    }
  }

  std::size_t read(std::size_t most_rows) override {
    const std::uint64_t left = hdf5::cells_in(grid_.inner) - done_;
    const std::size_t rows = std::min<std::uint64_t>(most_rows, left);
    if (done_ + rows > ahead_end_) read_ahead(rows, left);
    CellRun run(grid_, done_, rows);
    for (const Selected& one : selected_) {
      if (one.column->is_kept) {
        one.column->texts = run.read(one.reader, &hdf5::ColumnReader::texts, one.order);
      } else if (one.is_read_ahead()) {
        const auto next = one.ahead.end() - static_cast<std::ptrdiff_t>(ahead_end_ - done_);
        one.column->values.assign(next, next + static_cast<std::ptrdiff_t>(rows));
      } else {
        one.column->values = run.read(one.reader, &hdf5::ColumnReader::values, one.order);
      }
    }
    done_ += rows;
    return rows;
  }

  const hdf5::Grid* grid() const override { return &grid_; }

  std::optional<double> fraction_read() const override {
    return static_cast<double>(done_) /
           std::max(static_cast<double>(hdf5::cells_in(grid_.inner)), 1.0);
  }

  std::vector<std::string> notes() const override {
    return with(notes_, "unpacked by scale_factor and add_offset", &hdf5::ColumnReader::is_packed);
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> all = catalogue_.warnings();
    all.insert(all.end(), doubts_.begin(), doubts_.end());
    if (!unnamed_.empty() && std::ranges::any_of(selected_, &Selected::is_transposed)) {
      all.push_back(
          fmt::format("{}: the datasets differ in the order of their axes, and {} names none; it "
                      "is taken as {}",
                      where_, quote(unnamed_), axes_text(grid_.axes)));
    }
    return with(all, "cells that were never written are read as the fill value, in",
                &hdf5::ColumnReader::has_gaps);
  }

  [[noreturn]] void fail(std::string_view cause) const override {
    refuse("{}: {}{}", where_, cause, selected_.empty() ? catalogue_.advice() : "");
  }

 private:
  struct Selected {
    Column* column;
    hdf5::ColumnReader reader;
    /// Nothing, if it has the cells' own axes or is a single number.
    std::optional<hdf5::AxisOrder> order = std::nullopt;
    std::vector<double> ahead = {};

    bool is_transposed() const { return order && hdf5::AxisMatch{*order}.is_transposed(); }
    bool is_read_ahead() const { return is_transposed() && !column->is_kept; }
  };

  bool has_cells() const { return hdf5::cells_in(hdf5::lengths_of(grid_.axes)) != 1; }
  bool has_ghosts() const { return grid_.inner != hdf5::lengths_of(grid_.axes); }
  bool covers_cells(const Axes& axes) const {
    return hdf5::cells_in(hdf5::lengths_of(axes)) == hdf5::cells_in(hdf5::lengths_of(grid_.axes));
  }

  const Axes& dataset_axes(const hdf5::ColumnReader& reader) {
    const auto [found, is_new] = axes_.try_emplace(reader.part().dataset);
    if (is_new) found->second = hdf5::axes_of(reader.dataset());
    return found->second;
  }

  Axes cell_axes(const hdf5::ColumnReader& reader) {
    return reader.without_slice(dataset_axes(reader));
  }

  void read_ahead(std::size_t rows, std::uint64_t left) {
    const std::size_t columns = std::ranges::count_if(selected_, &Selected::is_read_ahead);
    const std::size_t blocks = hdf5::kReorderedValues / std::max<std::size_t>(columns, 1) / rows;
    ahead_end_ = done_ + std::min<std::uint64_t>(std::max<std::size_t>(blocks, 1) * rows, left);
    CellRun run(grid_, done_, ahead_end_ - done_);
    for (Selected& one : selected_) {
      if (!one.is_read_ahead()) continue;
      one.ahead = run.read(one.reader, &hdf5::ColumnReader::values, one.order);
    }
  }

  void check_result(const Column& result, hid_t group, bool is_own_group) const {
    const Id old = Id::if_valid(H5Dopen2(group, result.name.c_str(), H5P_DEFAULT));
    for (const auto& [input, reader, order, ahead] : selected_) {
      const bool is_partial = !reader.part().is_whole() || (has_ghosts() && !reader.is_single());
      const bool replaces = old >= 0 && hdf5::address_of(old) == hdf5::address_of(reader.dataset());
      const bool shadows = is_own_group && !result.place && input->name == result.name;
      if (shadows && reader.part().dataset.find('/') != std::string::npos) {
        refuse(
            "{}: the result {} would stand beside its old values in {}; give --output-group or "
            "another file",
            where_, quote(result.name), quote(reader.part().dataset));
      }
      if (is_partial && (replaces || shadows)) {
        refuse(
            "{}: the input is only a part of {}, which the result {} cannot take the place of; "
            "give --output-group or another file",
            where_, quote(reader.part().dataset), quote(result.name));
      }
    }
  }

  void open(Column& column) {
    hdf5::ColumnReader reader(group_, catalogue_.part(*column.place), where_);
    if (!reader.holds_numbers() && !(column.is_kept && reader.holds_text())) {
      fail(fmt::format("dataset {} does not hold plain numbers",
                       quote(headings()[*column.place].label)));
    }
    if (hdf5::has_unknown_scale(group_, reader.part().dataset)) {
      refuse(
          "{}: dataset {} holds Athena++'s integers, which span a range from vmin to vmax that the "
          "file does not record; have it write floats, or give the dataset the attributes "
          "add_offset = vmin and scale_factor = (vmax - vmin)/(the type's largest number)",
          where_, quote(reader.part().dataset));
    }
    selected_.push_back({&column, std::move(reader)});
  }

  // All bare indices into one dataset are on one axis, which must have room for the highest.
  void find_axis(hdf5::ColumnReader& reader) {
    const hdf5::Part& part = reader.part();
    if (!part.slice) return;
    Slice slice = *part.slice;
    const bool is_open = !slice.axis && slice.kind != Slice::Kind::kBins;
    const Axes& own = dataset_axes(reader);
    for (const Selected& other : selected_) {
      const hdf5::Part& sibling = other.reader.part();
      if (!is_open || sibling.dataset != part.dataset || !sibling.slice) continue;
      slice.index = std::max(slice.index, sibling.slice->index);
      if (sibling.slice->axis) slice.axis = sibling.slice->axis;
    }
    const hdf5::AxisChoice choice = hdf5::choose_axis(
        part.dataset, own, slice, has_cells() ? std::optional(grid_.axes) : std::nullopt, where_);
    const auto say = [&](std::size_t other) {
      return fmt::format(
          "{}: the variables of {} are taken to be on the {} axis of {}; {} picks the other",
          where_, quote(part.dataset), choice.axis == 0 ? "first" : "last", axes_text(own),
          hdf5::subscript_for(other, own.size(), 3));
    };
    if (choice.rival) {
      doubts_.insert(say(*choice.rival));
    } else if (choice.is_guess) {
      notes_.push_back(say(choice.axis == 0 ? own.size() - 1 : 0));
    }
    reader.set_axis(choice.axis);
  }

  void arrange(Selected& one) {
    const hdf5::ColumnReader& reader = one.reader;
    if (reader.is_single()) return;
    const std::string& name = reader.part().dataset;
    const Axes axes = cell_axes(reader);
    const std::string shapes = fmt::format(
        "dataset {} has the shape {}{}, but {} has {}", quote(name), axes_text(axes),
        reader.part().slice ? " in each variable" : "", quote(shaped_), axes_text(grid_.axes));
    const std::optional<hdf5::AxisMatch> match = hdf5::match_axes(axes, grid_.axes);
    if (!match) fail(shapes);
    if (!match->is_direct(grid_.axes.size())) one.order = match->order;
    if (reader.part().is_whole() && covers_cells(axes)) {
      grid_.inputs.push_back(
          {hdf5::file_of(reader.dataset()), hdf5::address_of(reader.dataset()), match->order});
    }
    if (std::ranges::none_of(axes, &hdf5::Axis::is_labelled)) unnamed_ = name;
    if (match->pairs_other_names) {
      doubts_.insert(
          fmt::format("{}: {}; axes of other names are matched by position", where_, shapes));
      return;
    }
    for (std::size_t i = 0; i < axes.size(); ++i) {
      const std::optional<std::size_t> place = match->order[i];
      if (!place || !hdf5::have_other_coordinates(axes[i], grid_.axes[*place])) continue;
      doubts_.insert(fmt::format(
          "{}: the coordinates {} and {} differ, but cells are matched by position", where_,
          quote(axes[i].scales.front()), quote(grid_.axes[*place].scales.front())));
    }
  }

  // Adds a message that lists the columns to which something applies.
  std::vector<std::string> with(std::vector<std::string> messages, std::string_view text,
                                bool (hdf5::ColumnReader::*applies)() const) const {
    std::vector<std::string> names;
    for (const auto& [column, reader, order, ahead] : selected_) {
      if ((reader.*applies)()) names.push_back(quote(headings()[*column->place].label));
    }
    if (!names.empty())
      messages.push_back(fmt::format("{}: {}: {}", where_, text, fmt::join(names, ", ")));
    return messages;
  }

  std::string where_;
  Shape given_ghosts_;
  Id file_;
  Id group_;
  hdf5::Catalogue catalogue_;
  std::vector<Selected> selected_;
  std::map<std::string, Axes> axes_;  // by the dataset
  hdf5::Grid grid_;
  std::string shaped_;   // the dataset whose axes the cells have
  std::string unnamed_;  // one with no names on its axes
  std::uint64_t ahead_end_ = 0;
  std::set<std::string> doubts_;
  std::uint64_t done_ = 0;
  std::vector<std::string> notes_;
};

}  // namespace

std::unique_ptr<TableReader> read_hdf5(const Source& source, const Wanted& wanted) {
  return std::make_unique<Hdf5Reader>(source, wanted);
}

}  // namespace radclosure::files
