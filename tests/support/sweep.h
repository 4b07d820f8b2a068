// Cells over the whole range of the implicit step, and an audit of what it makes of them.
#pragma once

#include <cstdint>

#include "tests/support/table.h"

namespace radclosure::test {

/// Exponents of 10, and the fastest gas.
struct SweepRange {
  double thinnest = -8, thickest = 12;  ///< χ c dt
  double energy_ratio = 10;             ///< radiation to gas, either way
  double colour_ratio = 3;              ///< T_rad/T, either way
  double fastest = 0.99;
};

/// In natural units, with T = 1 and dt = 1. The light is a black body, near or far from one, one
/// beam or two, and half of it is diluted by up to 10⁻⁶. The gas's heat is 10⁻¹² to 1 of its rest
/// mass, and absorption is 0, all, or 10⁻⁸ to 1 of the opacity.
Table sweep_cells(std::size_t cells, std::uint64_t seed, const SweepRange& range = {},
                  int order = 2);

/// The worst of each error over a table.
struct Audit {
  struct Worst {
    double error = 0;
    std::size_t cell = 0;
    std::size_t seen = 0;  ///< how many errors it is the worst of

    void see(long double value, std::size_t where);
  };

  /// The radiation's loss against dE and dM, over its energy.
  Worst light;
  /// The gas's gain against them, over all energy but the rest mass, times γ² for v's rounding.
  Worst gas;
  Worst rest_mass;
  /// Of U′ − U + c dt G(U′), by `evaluate`, less the blueshift of docs/relax.md, over the size of
  /// its terms. Only for cells that are ok, and whose Q is no beam.
  Worst backward_euler;
  /// Cells whose E or T is not positive, or that `evaluate` would repair.
  std::size_t unphysical = 0;
  std::map<Status, std::size_t> statuses;

  double worst_sum() const { return worst_of({light.error, gas.error, rest_mass.error}); }
};

/// Fills in the first three errors. A column "latent" is further specific energy, with no pressure.
void audit_exchange(const Method& method, const Table& before, const Table& after, Audit& audit);

/// `before` must be physical, and the method's c, h and k must be 1. Under the positive spectrum it
/// leaves `backward_euler` at 0, since that holds at each energy and not for the means.
Audit audit(const Evaluator& evaluator, const Method& method, const Table& before,
            const Table& after);

}  // namespace radclosure::test
