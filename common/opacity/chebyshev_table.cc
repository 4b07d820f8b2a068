#include "common/opacity/chebyshev_table.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/core/checkpoint.h"

namespace radclosure {

ChebyshevTable::ChebyshevTable(std::function<Integrals(double)> function, double lowest,
                               double highest)
    : function_(std::move(function)), whole_(lowest, highest) {}

const ChebyshevTable::Piece& ChebyshevTable::piece_at(double x) const {
  Piece* piece = &whole_;
  while (true) {
    if (!piece->is_fitted) fit(*piece);
    if (piece->series) return *piece;
    piece = (piece->lower->high < x ? piece->upper : piece->lower).get();
  }
}

void ChebyshevTable::fit(Piece& piece) const {
  const std::scoped_lock lock(piece.fitting);
  if (piece.is_fitted) return;
  const double low = piece.low;
  const double high = piece.high;
  Series series = {};
  for (int node = 0; node < kTerms; ++node) {
    checkpoint();
    const double angle = std::numbers::pi * (node + 0.5) / kTerms;
    const Integrals values = function_((low + high + (high - low) * std::cos(angle)) / 2);
    for (int term = 0; term < kTerms; ++term) {
      const double weight = (term == 0 ? 1.0 : 2.0) / kTerms * std::cos(term * angle);
      for (std::size_t i = 0; i < values.size(); ++i) series[term][i] += weight * values[i];
    }
  }
  if (has_converged(series) || high - low <= (whole_.high - whole_.low) / 4096) {
    piece.series = std::make_unique<const Series>(series);
  } else {
    piece.lower = std::make_unique<Piece>(low, (low + high) / 2);
    piece.upper = std::make_unique<Piece>((low + high) / 2, high);
  }
  piece.is_fitted = true;
}

bool ChebyshevTable::has_converged(const Series& series) {
  const Series& c = series;
  for (std::size_t i = 0; i < c[0].size(); ++i) {
    const double tail = std::abs(c[kTerms - 1][i]) + std::abs(c[kTerms - 2][i]);
    if (tail > 1e-12 * std::max(1.0, std::abs(c[0][i]))) return false;
  }
  return true;
}

// Clenshaw's recurrence.
Integrals ChebyshevTable::operator()(double x) const {
  const Piece& piece = piece_at(x);
  const double t = (2 * x - piece.low - piece.high) / (piece.high - piece.low);
  Integrals next = {};
  Integrals after = {};
  for (int term = kTerms - 1; term >= 0; --term) {
    const double factor = term == 0 ? t : 2 * t;
    for (std::size_t i = 0; i < next.size(); ++i) {
      after[i] = std::exchange(next[i], (*piece.series)[term][i] + factor * next[i] - after[i]);
    }
  }
  return next;
}

}  // namespace radclosure
