#pragma once

#include <array>
#include <cstddef>
#include <iterator>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "radclosure/status.h"

namespace radclosure {

/// A view of `count` values in the caller's memory: value i is `data[i * stride]`.
/// The stride counts elements, not bytes, and may be negative.
template <class T>
struct Strided {
  Strided() = default;
  Strided(T* first, std::size_t length, std::ptrdiff_t step = 1)
      : data(first), count(length), stride(step) {}

  /// Views a whole std::vector, std::array, std::span or C array.
  template <class Array>
  requires std::is_convertible_v<decltype(std::data(std::declval<Array&>())), T*> Strided(
      Array& array)
      : data(std::data(array)), count(std::size(array)) {}

  /// Views writable values as read-only.
  template <class U>
  requires std::is_same_v<const U, T> Strided(const Strided<U>& other)
      : data(other.data), count(other.count), stride(other.stride) {}

  T& operator[](std::size_t i) const { return data[static_cast<std::ptrdiff_t>(i) * stride]; }

  T* data = nullptr;
  std::size_t count = 0;
  std::ptrdiff_t stride = 1;
};

/// Views one member across an array of structs: `member(cells, &Cell::energy)`.
template <class Array, class Struct, class T>
auto member(Array& cells, T Struct::*field) {
  using Value = std::remove_reference_t<decltype(std::data(cells)->*field)>;
  constexpr std::size_t kBytes = sizeof(*std::data(cells));
  static_assert(kBytes % sizeof(T) == 0, "the struct's size must be a multiple of the member's");
  Value* first = std::size(cells) == 0 ? nullptr : &(std::data(cells)->*field);
  return Strided<Value>(first, std::size(cells), kBytes / sizeof(T));
}

/// A view of a block of a grid, such as the cells inside its ghost zones. Cell (i, j, k) is
/// `data[i * strides[0] + j * strides[1] + k * strides[2]]`. A batch counts i fastest.
template <class T>
struct StridedBlock {
  /// Takes one, two or three axes: `StridedBlock(first, {nx, ny}, {1, row})`.
  template <std::size_t kAxes>
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): only these take their length from braces
  StridedBlock(T* first, const std::size_t (&lengths)[kAxes], const std::ptrdiff_t (&steps)[kAxes])
      : data(first) {
    static_assert(kAxes <= 3, "a block has at most three axes");
    for (std::size_t axis = 0; axis < kAxes; ++axis) {
      extents[axis] = lengths[axis];
      strides[axis] = steps[axis];
    }
  }
  StridedBlock(T* first, const std::array<std::size_t, 3>& lengths,
               const std::array<std::ptrdiff_t, 3>& steps)
      : data(first), extents(lengths), strides(steps) {}

  T* data;
  std::array<std::size_t, 3> extents = {1, 1, 1};
  std::array<std::ptrdiff_t, 3> strides = {};
};

/// Names the caller's arrays for an Evaluator. It copies no array, so they must outlive the call.
/// A batch can be evaluated any number of times, and its names are looked up only once.
///
/// Inputs that the closure does not need are ignored, so one batch can serve several closures.
/// An output may be the same view as an input, to overwrite it; they must not overlap otherwise.
class Batch {
 public:
  struct Input {
    std::string name;
    Strided<const double> array;
    std::optional<double> constant;

    /// One value for each cell, or one for all.
    Strided<const double> values() const {
      return constant ? Strided<const double>(&*constant, 1) : array;
    }
  };

  struct Output {
    std::string name;
    Strided<double> values;
  };

  explicit Batch(std::size_t cells) : cells_(cells) {}

  /// Adds an input with one value for each cell, or with one value that all share.
  Batch& input(std::string name, Strided<const double> values);
  /// Adds an input that is the same in every cell.
  Batch& constant(std::string name, double value);
  /// Asks for an output, with room for one value for each cell.
  Batch& output(std::string name, Strided<double> values);
  /// Adds an input, and asks for the output of the same name in its place.
  Batch& update(const std::string& name, Strided<double> values) {
    return input(name, values).output(name, values);
  }
  /// Asks for each cell's status.
  Batch& status(Strided<Status> values);

  /// The same four for blocks, which may be mixed with other views of as many cells.
  template <class T>
  Batch& input(std::string name, const StridedBlock<T>& values) {
    add_input(std::move(name));
    return point_input(inputs_.size() - 1, {values.data, values.extents, values.strides});
  }
  template <class T>
  Batch& output(std::string name, const StridedBlock<T>& values) {
    add_output(std::move(name));
    return point_output(outputs_.size() - 1, values);
  }
  template <class T>
  Batch& update(const std::string& name, const StridedBlock<T>& values) {
    return input(name, values).output(name, values);
  }
  template <class T>
  Batch& status(const StridedBlock<T>& values) {
    return point_statuses(values);
  }

  /// Moves the views by so many cells, as to the next pencil. A cell is a view's first stride.
  /// Inputs that all cells share stay, and an output that overwrites an input moves with it.
  Batch& shift(std::ptrdiff_t inputs_by, std::ptrdiff_t outputs_by, std::ptrdiff_t statuses_by = 0);

  std::size_t cells() const { return cells_; }
  /// Of a block whose cells are not evenly spaced, these three show the first evenly spaced run.
  const std::vector<Input>& inputs() const { return inputs_; }
  const std::vector<Output>& outputs() const { return outputs_; }
  const std::optional<Strided<Status>>& statuses() const { return statuses_; }

 private:
  friend class BatchAccess;

  // All of a view but its address. Axes that continue each other are joined.
  struct Layout {
    std::array<std::size_t, 3> extents = {1, 1, 1};
    std::array<std::ptrdiff_t, 3> strides = {};
    std::ptrdiff_t cell_stride = 0;
    bool fits = true;
    bool overwrites_input = false;
  };

  template <class T>
  Strided<T> lay_out(const StridedBlock<T>& given, Layout& layout);
  void add_input(std::string name);
  void add_output(std::string name);
  Batch& point_input(std::size_t place, const StridedBlock<const double>& values);
  Batch& point_output(std::size_t place, const StridedBlock<double>& values);
  Batch& point_statuses(const StridedBlock<Status>& values);
  void find_overwrites();

  std::size_t cells_;
  std::vector<Input> inputs_;
  std::vector<Output> outputs_;
  std::optional<Strided<Status>> statuses_;
  std::vector<Layout> input_layouts_;
  std::vector<Layout> output_layouts_;
  Layout status_layout_;
  int misfits_ = 0;
  bool knows_overwrites_ = false;
  // All the names in one text, by which an evaluator knows a batch again.
  std::string signature_;
};

}  // namespace radclosure
