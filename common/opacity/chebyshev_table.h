#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/core/columns.h"

namespace radclosure {

/// Integrals with successive powers of ξ: as many as the highest order needs.
using Integrals = std::array<double, 2 * kHighestOrder + 1>;

/// Smooth functions of one variable, as Chebyshev series on pieces. A piece is halved until its
/// last coefficients are below 10⁻¹² of the values, or of 1.
class ChebyshevTable {
 public:
  ChebyshevTable(const std::function<Integrals(double)>& function, double lowest, double highest);

  /// x must be within the table's range.
  Integrals operator()(double x) const;

 private:
  static constexpr int kTerms = 16;

  struct Piece {
    double low, high;
    std::array<Integrals, kTerms> coefficients;
  };

  static Piece fit(const std::function<Integrals(double)>& function, double low, double high);
  static bool has_converged(const Piece& piece);

  std::vector<Piece> pieces_;
};

}  // namespace radclosure
