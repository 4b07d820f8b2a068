#pragma once

#include <optional>

#include "common/core/system.h"
#include "common/opacity/medium.h"

namespace radclosure {

/// How absorption that depends on energy acts on Grad's ansatz, in the gas frame and for θ = 1.
/// Angular orders k do not mix. Within each, the absorbed multipoles are X W⁻¹ times the
/// multipoles, with W_{lq} = W_{l+q+2} and X_l = ∫ χ_a w ξˡ dξ (Chan 2009, section 3.4).
struct ResponseRows {
  int order;
  RowIndex first;
  RowIndex theta;  ///< the scale of the fit
  bool at_radiation;

  /// What is absorbed of εˡ, per unit of εʲ. Both are at least k.
  RowIndex entry(int k, int l, int j) const {
    RowIndex row = first;
    for (int size = order + 1; size > order + 1 - k; --size)
      row += static_cast<RowIndex>(size) * size;
    return row + static_cast<RowIndex>(l - k) * (order + 1 - k) + (j - k);
  }
  /// χ_a over a black body at θ, weighted by εˡ.
  RowIndex mean(int l) const { return entry(order, order, order) + 1 + l; }
  std::size_t count() const { return mean(order) + 1 - first; }
};

/// All that the extinction kernels read and write.
struct ExtinctionRows {
  System system;
  std::array<RowIndex, kHighestOrder + 1> terms;  ///< by l
  RowIndex velocity, kt;
  OpacityRows opacity;
  RowIndex emission;  ///< one row for each l from 0
  std::optional<ResponseRows> response;
  std::optional<RowIndex> means, number_flux;  ///< the outputs, if they are wanted
  double colour_ratio;                         ///< θ m[L−1;]/m[L;] of a black body
};

}  // namespace radclosure
