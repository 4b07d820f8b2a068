#pragma once

#include <mutex>
#include <optional>

#include "common/core/statistics.h"
#include "common/opacity/chebyshev_table.h"
#include "common/opacity/medium.h"

namespace radclosure {

/// An absorption τ(x) that is no power law, with x the energy in some unit.
struct Shape {
  /// τ is 0 below the first and above the last, which may be infinite. Between neighbours it is
  /// smooth, and no steeper than a modest power of x unless they are close.
  std::vector<double> knots;
  /// τ(x), for x between the knot numbered `piece` and the next.
  std::function<double(std::size_t piece, double x)> tau;
};

/// X_l(s) = ∫ τ(sξ) w(ξ) ξˡ dξ for l = 2 … 2·order + 2, from a table that is built at first use.
class SpectralLaw {
 public:
  SpectralLaw(Shape shape, Statistics statistics, int order);

  /// Flags a scale that is beyond the table, which ends 10¹² above the last finite knot.
  Integrals integrals(double s, Status& status) const;

 private:
  Integrals logarithms(double s) const;

  Shape shape_;
  Statistics statistics_;
  int count_;
  double lowest_, highest_;  ///< of ln s
  mutable std::once_flag built_;
  mutable std::optional<ChebyshevTable> table_;
};

/// The integrals of an absorber's law, for a spectrum at the scale θ in a gas at kT.
Integrals integrals_at(const Absorber& absorber, double theta, double kt, Status& status);

}  // namespace radclosure
