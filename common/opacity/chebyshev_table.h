#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "common/core/columns.h"

namespace radclosure {

/// Integrals with successive powers of ξ: as many as the highest order needs.
using Integrals = std::array<double, 2 * kHighestOrder + 1>;

/// Smooth functions of one variable, as Chebyshev series on pieces. A piece is halved until its
/// last coefficients are below 10⁻¹² of the values, or of 1. It is fitted when a value in it is
/// first asked for, and does not depend on what was asked before. Thread-safe.
class ChebyshevTable {
 public:
  ChebyshevTable(std::function<Integrals(double)> function, double lowest, double highest);

  /// x must be within the table's range.
  Integrals operator()(double x) const;

 private:
  static constexpr int kTerms = 16;
  using Series = std::array<Integrals, kTerms>;

  /// Once it is fitted it has either a series or two halves.
  struct Piece {
    Piece(double from, double to) : low(from), high(to) {}

    double low, high;
    std::mutex fitting;
    std::atomic<bool> is_fitted = false;
    std::unique_ptr<const Series> series;
    std::unique_ptr<Piece> lower, upper;
  };

  const Piece& piece_at(double x) const;
  void fit(Piece& piece) const;
  static bool has_converged(const Series& series);

  std::function<Integrals(double)> function_;
  mutable Piece whole_;
};

}  // namespace radclosure
