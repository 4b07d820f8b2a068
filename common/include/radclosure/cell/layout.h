// What each kind of fields holds, and in what order.
#pragma once

#include "radclosure/cell/attributes.h"

namespace radclosure::models {

/// ∫ d³p f ε^power n_xˣ n_yʸ n_zᶻ, for particles with the energy ε and the direction n.
struct Moment {
  int power;
  int x = 0, y = 0, z = 0;

  RADCLOSURE_HOST_DEVICE constexpr int rank() const { return x + y + z; }
  /// The factor that it gets in a mirror across x, y or z, which are 0, 1 and 2.
  RADCLOSURE_HOST_DEVICE constexpr int parity(int axis) const {
    return (axis == 0 ? x : axis == 1 ? y : z) % 2 == 0 ? 1 : -1;
  }
  RADCLOSURE_HOST_DEVICE constexpr Moment flux_along(int axis) const {
    return {power, axis == 0 ? x + 1 : x, axis == 1 ? y + 1 : y, axis == 2 ? z + 1 : z};
  }
};

/// The fields come in blocks, one for each power of ε from `lowest` to `highest`: N; E and Fⁱ; Q,
/// Qⁱ and Qⁱʲ; and so on. The block of εˡ starts with its density and has the ranks up to l. It
/// leaves out each component with two z indices, which a trace gives. Its fluxes have the rank
/// l + 1, and are what a closure finds.
struct Layout {
  int lowest, highest;

  RADCLOSURE_HOST_DEVICE constexpr bool has_number() const { return lowest == 0; }
  RADCLOSURE_HOST_DEVICE constexpr bool has_quadratic() const { return highest >= 2; }
  /// Those of ε³ and ε⁴, which only the library has.
  RADCLOSURE_HOST_DEVICE constexpr bool has_higher_orders() const { return highest > 2; }

  RADCLOSURE_HOST_DEVICE static constexpr int fields_in(int l) { return (l + 1) * (l + 1); }
  RADCLOSURE_HOST_DEVICE static constexpr int fluxes_in(int l) { return (l + 2) * (l + 3) / 2; }

  /// The number of the first field, or flux, of εˡ.
  RADCLOSURE_HOST_DEVICE constexpr int first_field(int l) const {
    return (l * (l + 1) * (2 * l + 1) - lowest * (lowest + 1) * (2 * lowest + 1)) / 6;
  }
  RADCLOSURE_HOST_DEVICE constexpr int first_flux(int l) const {
    return ((l + 1) * (l + 2) * (l + 3) - (lowest + 1) * (lowest + 2) * (lowest + 3)) / 6;
  }
  RADCLOSURE_HOST_DEVICE constexpr int fields() const { return first_field(highest + 1); }
  RADCLOSURE_HOST_DEVICE constexpr int fluxes() const { return first_flux(highest + 1); }

  /// Within a rank the order is that of the indices: xx, xy, xz, yy, yz.
  RADCLOSURE_HOST_DEVICE constexpr Moment field(int i) const {
    int l = lowest, rank = 0;
    while (i >= first_field(l + 1)) ++l;
    while (i - first_field(l) >= fields_in(rank)) ++rank;
    const int place = i - first_field(l) - rank * rank;
    const int others = (place + 1) / 2, z = place > 0 && place % 2 == 0 ? 1 : 0;
    return {l, rank - others, others - z, z};
  }
  /// The number of the field that bounds this one: N, E or Q.
  RADCLOSURE_HOST_DEVICE constexpr int density_of(int i) const {
    return first_field(field(i).power);
  }
};

/// The formulas take E and F alone, or with N, or with N and Q's block too.
inline constexpr int kEnergyFields = Layout{1, 1}.fields();
inline constexpr int kNumberFields = Layout{0, 1}.fields();
inline constexpr int kAllFields = Layout{0, 2}.fields();

RADCLOSURE_HOST_DEVICE constexpr Layout layout_of(int fields) {
  return {fields == kEnergyFields ? 1 : 0, fields == kAllFields ? 2 : 1};
}

}  // namespace radclosure::models
