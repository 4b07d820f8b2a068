#pragma once

#include <functional>
#include <memory>
#include <string>

#include "common/core/statistics.h"
#include "common/opacity/chebyshev_table.h"
#include "common/opacity/medium.h"
#include "common/opacity/shape_quadrature.h"

namespace radclosure {

/// X_l(s) = ∫ τ(sξ) w(ξ) ξˡ dξ for l = 2 … 2·order + 2, from a table that grows as it is used.
class SpectralLaw {
 public:
  SpectralLaw(Shape shape, Statistics statistics, int order);

  /// Flags a scale that is beyond the table, which ends 10¹² above the last finite knot.
  Integrals integrals(double s, Status& status) const;

 private:
  Integrals logarithms(double s) const;

  Statistics statistics_;
  int count_;
  double first_knot_;
  double lowest_, highest_;  ///< of ln s
  ShapeQuadrature quadrature_;
  ChebyshevTable table_;
};

/// A shape that is made only if no recent request had one of this name.
struct NamedShape {
  /// All that the shape depends on.
  std::string name;
  std::function<Shape()> make;
};

/// One law for all the requests in this process that ask for it, while it is among the recent ones.
std::shared_ptr<const SpectralLaw> shared_law(const NamedShape& shape, Statistics statistics,
                                              int order);

/// The integrals of an absorber's law, for a spectrum at the scale θ in a gas at kT.
Integrals integrals_at(const Absorber& absorber, double theta, double kt, Status& status);

}  // namespace radclosure
