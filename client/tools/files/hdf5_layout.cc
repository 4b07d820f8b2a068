#include "client/tools/files/hdf5_layout.h"

#include <algorithm>

#include "common/core/refuse.h"

namespace radclosure::files::hdf5 {
namespace {

// A bare index means the first axis to NumPy, so the last must be this much shorter to win.
constexpr std::uint64_t kFarShorter = 8;

std::string need_of(const Slice& slice) {
  if (slice.kind == Slice::Kind::kBins) {
    return fmt::format("{} must be that of the {} bins",
                       slice.axis ? "its axis of components" : "its last axis", slice.length);
  }
  if (slice.length > slice.index)
    return fmt::format("its attributes name {} variables", slice.length);
  return fmt::format("the index {} is asked of it; indices start at 0", slice.index);
}

// The search for the axis of one slice.
class AxisSearch {
 public:
  AxisSearch(const std::string& dataset, const Axes& own, const Slice& slice,
             const std::optional<Axes>& cells, const std::string& where)
      : dataset_(dataset),
        own_(own),
        slice_(slice),
        cells_(cells),
        lead_(fmt::format("{}: dataset {} has the shape {}", where, quote(dataset),
                          axes_text(own))) {}

  AxisChoice run() const {
    if (slice_.axis) {
      if (!has_room(*slice_.axis)) refuse("{}, but {}", lead_, need_of(slice_));
      return {*slice_.axis};
    }
    if (const std::optional<std::size_t> axis = by_names()) return {*axis};
    AxisChoice choice = at_an_end();
    if (slice_.kind == Slice::Kind::kBins) return choice;
    for (std::size_t other = 0; other < own_.size(); ++other) {
      if (other == choice.axis || own_[other].length != own_[choice.axis].length ||
          own_[other].length == 1 || is_of_cells(other) || !leaves_cells(other)) {
        continue;
      }
      if (slice_.kind != Slice::Kind::kNamed) {
        refuse_doubt("either of two axes of one length", choice.axis, other);
      }
      choice.rival = other;
    }
    return choice;
  }

 private:
  bool has_room(std::size_t axis) const {
    if (axis + slice_.span > own_.size()) return false;
    std::uint64_t length = 1;
    for (std::size_t k = 0; k < slice_.span; ++k) length *= own_[axis + k].length;
    return length > slice_.index && (slice_.length == 0 || length == slice_.length);
  }

  bool is_of_cells(std::size_t axis) const {
    return cells_ && std::ranges::any_of(*cells_, [&](const Axis& one) {
             return one.shares_name_with(own_[axis]);
           });
  }

  bool leaves_cells(std::size_t axis) const {
    Axes rest = own_;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(axis));
    return !cells_ || match_axes(rest, *cells_);
  }

  // The one axis, in any place, that the names do not give to the cells.
  std::optional<std::size_t> by_names() const {
    std::vector<std::size_t> others;
    for (std::size_t axis = 0; axis < own_.size(); ++axis) {
      if (!is_of_cells(axis)) others.push_back(axis);
    }
    if (others.size() == own_.size()) return std::nullopt;
    if (others.empty()) {
      refuse("{}, which has only the cells' axes, so it {}", lead_,
             slice_.kind == Slice::Kind::kBins
                 ? "has none for the bins"
                 : "is no vector; use --map to say which component it is");
    }
    std::erase_if(others, [&](std::size_t axis) { return !has_room(axis); });
    if (others.empty()) refuse("{}, but {}", lead_, need_of(slice_));
    return others.size() == 1 ? std::optional(others.front()) : std::nullopt;
  }

  AxisChoice at_an_end() const {
    const Shape shape = lengths_of(own_);
    std::vector<std::size_t> axes;
    if (shape.size() > 1 && slice_.kind != Slice::Kind::kBins) axes.push_back(0);
    if (!shape.empty()) axes.push_back(shape.size() - 1);
    std::erase_if(axes, [&](std::size_t axis) { return !has_room(axis) || is_of_cells(axis); });
    if (axes.empty()) refuse("{}, but {}", lead_, need_of(slice_));
    if (slice_.kind == Slice::Kind::kVector && cells_ && shape == lengths_of(*cells_)) {
      refuse("{}, as the cells do, so it is no vector; use --map to say which component it is",
             lead_);
    }
    if (axes.size() == 1) return {axes.front()};
    if (cells_) {
      std::erase_if(axes, [&](std::size_t axis) { return !leaves_cells(axis); });
      if (axes.empty()) {
        refuse("{}, which is not the cells' {} with one more axis at an end", lead_,
               axes_text(*cells_));
      }
      if (axes.size() == 1) return {axes.front()};
    }
    if (shape.front() < shape.back()) return {0, true};
    if (shape.front() / kFarShorter >= shape.back()) return {shape.size() - 1, true};
    refuse_doubt("the first or the last axis", 0, shape.size() - 1);
  }

  [[noreturn]] void refuse_doubt(std::string_view places, std::size_t one,
                                 std::size_t other) const {
    refuse(
        "{0}, so its variables may be on {1}; say which, as in --map 'NAME={2}{3}' or "
        "'NAME={2}{4}'",
        lead_, places, dataset_, subscript_for(one, own_.size(), slice_.index),
        subscript_for(other, own_.size(), slice_.index));
  }

  const std::string& dataset_;
  const Axes& own_;
  const Slice& slice_;
  const std::optional<Axes>& cells_;
  std::string lead_;
};

}  // namespace

AxisChoice choose_axis(const std::string& dataset, const Axes& own, const Slice& slice,
                       const std::optional<Axes>& cells, const std::string& where) {
  return AxisSearch(dataset, own, slice, cells, where).run();
}

std::string subscript_for(std::size_t axis, std::size_t rank, std::uint64_t index) {
  if (axis == 0) return fmt::format("[{},...]", index);
  if (axis + 1 == rank) return fmt::format("[...,{}]", index);
  return fmt::format("[{},{}]", fmt::join(std::vector(axis, ':'), ","), index);
}

// One number is for the axes of space. Any before the last three count blocks or times.
Shape ghosts_for(const Shape& cells, const Shape& given, const std::string& where) {
  if (given.size() > 1 && given.size() != cells.size()) {
    refuse(
        "{}: --ghost-zones has {} numbers, but the cells have the shape {}; give one, or one for "
        "each axis",
        where, given.size(), shape_text(cells));
  }
  Shape ghosts = given.size() > 1 ? given : Shape(cells.size());
  for (std::size_t axis = 0; axis < cells.size(); ++axis) {
    if (given.size() == 1 && axis + 3 >= cells.size() && cells[axis] > 1) ghosts[axis] = given[0];
    if (ghosts[axis] > 0 && ghosts[axis] >= (cells[axis] + 1) / 2) {
      refuse(
          "{}: {} ghost zones at each end leave nothing of axis {} in the shape {}; --ghost-zones "
          "also takes a number for each axis",
          where, ghosts[axis], axis, shape_text(cells));
    }
  }
  return ghosts;
}

}  // namespace radclosure::files::hdf5
