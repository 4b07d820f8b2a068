#pragma once

#include <array>

#include "common/core/columns.h"
#include "common/core/tile.h"
#include "radclosure/cell/layout.h"

namespace radclosure {

/// A closure's layout, and the rows of its fields and fluxes.
struct System : models::Layout {
  std::array<TensorRows, kHighestOrder + 1> tensors = {};  ///< by the power of ε
};

/// The system of a closure that has only E, F and P.
inline System energy_system(RowIndex fields, RowIndex pressure) {
  return {models::layout_of(models::kEnergyFields), {{{}, {fields, pressure}}}};
}

}  // namespace radclosure
