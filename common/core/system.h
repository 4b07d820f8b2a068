#pragma once

#include <array>

#include "common/core/columns.h"
#include "common/core/tile.h"

namespace radclosure {

/// The closed tensors of a closure: the moments of εˡ for l from `lowest` to `highest`.
/// Its fields, and its fluxes, are numbered through in that order.
struct System {
  int lowest;
  int highest;
  std::array<TensorRows, kHighestOrder + 1> tensors;  ///< by l

  static constexpr int fields_in(int l) { return (l + 1) * (l + 1); }
  static constexpr int fluxes_in(int l) { return (l + 2) * (l + 3) / 2; }

  /// The number of the first field, or flux, of εˡ.
  int first_field(int l) const {
    return (l * (l + 1) * (2 * l + 1) - lowest * (lowest + 1) * (2 * lowest + 1)) / 6;
  }
  constexpr int first_flux(int l) const {
    return ((l + 1) * (l + 2) * (l + 3) - (lowest + 1) * (lowest + 2) * (lowest + 3)) / 6;
  }
  int fields() const { return first_field(highest + 1); }
  int fluxes() const { return first_flux(highest + 1); }
};

/// The system of a closure that has only E, F and P.
inline System energy_system(RowIndex fields, RowIndex pressure) {
  return {.lowest = 1, .highest = 1, .tensors = {{{}, {fields, pressure}}}};
}

}  // namespace radclosure
