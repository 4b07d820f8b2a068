#pragma once

#include <cstddef>

#include "common/core/tile.h"

namespace radclosure {

/// A violation below this fraction of its moment is round-off, and is left alone.
inline constexpr double kRoundOff = 1e-12;

/// Where a tile keeps E and F, and their ratio.
struct EnergyRows {
  RowIndex fields;       ///< E Fx Fy Fz
  RowIndex flux_factor;  ///< F/E, or 0 if E = 0
};

/// Where a tile keeps the moments of ε², and the angular distribution that they imply.
struct QuadraticRows {
  RowIndex fields;      ///< Q Qx Qy Qz Qxx Qxy Qxz Qyy Qyz
  RowIndex mean;        ///< f = Qⁱ/Q, or 0 if Q = 0
  RowIndex covariance;  ///< C = Qⁱʲ/Q − f fᵀ, all six components
};

// The scalar path for cells that are not plainly physical. Each function takes any finite
// values, repairs and flags the fields if they need it, and fills in the ratios.

/// A negative E becomes 0, and |F| > E is scaled back.
void repair_energy(Tile& tile, const EnergyRows& rows, std::size_t cell);

/// Q and Qⁱ as for the energy. Then C's eigenvalues are clipped at 0 and scaled to 1 − f².
void repair_quadratic(Tile& tile, const QuadraticRows& rows, std::size_t cell);

}  // namespace radclosure
