#pragma once

#include <cstddef>
#include <iterator>
#include <optional>
#include <string>
#include <type_traits>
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

/// Names the caller's arrays for an Evaluator. It copies no array, so they must outlive the call.
/// A batch can be evaluated any number of times.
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

  std::size_t cells() const { return cells_; }
  const std::vector<Input>& inputs() const { return inputs_; }
  const std::vector<Output>& outputs() const { return outputs_; }
  const std::optional<Strided<Status>>& statuses() const { return statuses_; }

 private:
  std::size_t cells_;
  std::vector<Input> inputs_;
  std::vector<Output> outputs_;
  std::optional<Strided<Status>> statuses_;
};

}  // namespace radclosure
