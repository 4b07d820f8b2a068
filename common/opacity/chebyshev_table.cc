#include "common/opacity/chebyshev_table.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace radclosure {

ChebyshevTable::ChebyshevTable(const std::function<Integrals(double)>& function, double lowest,
                               double highest) {
  const double narrowest = (highest - lowest) / 4096;
  std::vector<std::pair<double, double>> left = {{lowest, highest}};
  while (!left.empty()) {
    const auto [low, high] = left.back();
    left.pop_back();
    const Piece piece = fit(function, low, high);
    if (has_converged(piece) || high - low <= narrowest) {
      pieces_.push_back(piece);
    } else {
      left.insert(left.end(), {{(low + high) / 2, high}, {low, (low + high) / 2}});
    }
  }
}

ChebyshevTable::Piece ChebyshevTable::fit(const std::function<Integrals(double)>& function,
                                          double low, double high) {
  Piece piece = {low, high, {}};
  for (int node = 0; node < kTerms; ++node) {
    const double angle = std::numbers::pi * (node + 0.5) / kTerms;
    const Integrals values = function((low + high + (high - low) * std::cos(angle)) / 2);
    for (int term = 0; term < kTerms; ++term) {
      const double weight = (term == 0 ? 1.0 : 2.0) / kTerms * std::cos(term * angle);
      for (std::size_t i = 0; i < values.size(); ++i)
        piece.coefficients[term][i] += weight * values[i];
    }
  }
  return piece;
}

bool ChebyshevTable::has_converged(const Piece& piece) {
  const auto& c = piece.coefficients;
  for (std::size_t i = 0; i < c[0].size(); ++i) {
    const double tail = std::abs(c[kTerms - 1][i]) + std::abs(c[kTerms - 2][i]);
    if (tail > 1e-12 * std::max(1.0, std::abs(c[0][i]))) return false;
  }
  return true;
}

// Clenshaw's recurrence.
Integrals ChebyshevTable::operator()(double x) const {
  const Piece& piece = *std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                             [x](const Piece& p) { return p.high < x; });
  const double t = (2 * x - piece.low - piece.high) / (piece.high - piece.low);
  Integrals next = {};
  Integrals after = {};
  for (int term = kTerms - 1; term >= 0; --term) {
    const double factor = term == 0 ? t : 2 * t;
    for (std::size_t i = 0; i < next.size(); ++i) {
      after[i] = std::exchange(next[i], piece.coefficients[term][i] + factor * next[i] - after[i]);
    }
  }
  return next;
}

}  // namespace radclosure
