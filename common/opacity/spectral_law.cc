#include "common/opacity/spectral_law.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <limits>
#include <utility>

namespace radclosure {
namespace {

// e^−ξ underflows beyond this.
constexpr double kDark = 750;
// How far past its first knot a shape is integrated, in ξ.
constexpr double kReach = 200;

}  // namespace

SpectralLaw::SpectralLaw(Shape shape, Statistics statistics, int order)
    : shape_(std::move(shape)),
      statistics_(statistics),
      count_(2 * order + 1),
      lowest_(std::log(shape_.knots.front() / kDark)),
      highest_(std::log(1e12) +
               std::log(*std::find_if(shape_.knots.rbegin(), shape_.knots.rend(),
                                      [](double x) { return std::isfinite(x); }))) {}

// ln X_l + ξ₀, with ξ₀ the first knot: without the edge's own exponential, this is nearly straight
// in ln s. Gauss's rule runs on panels that respect the knots, the powers of ξ, and e^−ξ.
Integrals SpectralLaw::logarithms(double s) const {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const std::vector<double>& knots = shape_.knots;
  const double start = knots.front() / s;
  Integrals sums = {};
  const auto add_point = [&](std::size_t piece, double xi, double weight) {
    const double stimulated = statistics_ == Statistics::kPhoton    ? -std::expm1(-xi)
                              : statistics_ == Statistics::kFermion ? 1 + std::exp(-xi)
                                                                    : 1;
    double term = weight * xi * shape_.tau(piece, s * xi) * std::exp(start - xi) / stimulated;
    for (int i = 0; i < count_; ++i) sums[i] += term *= xi;
  };
  for (std::size_t piece = 0; piece + 1 < knots.size(); ++piece) {
    const double end = std::min(knots[piece + 1] / s, start + kReach);
    for (double low = knots[piece] / s; low < end;) {
      const double high = std::min({end, 1.6 * low, low + 3});
      const double half = (high - low) / 2;
      for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
        add_point(piece, low + half * (1 - Rule::abscissa()[i]), half * Rule::weights()[i]);
        add_point(piece, low + half * (1 + Rule::abscissa()[i]), half * Rule::weights()[i]);
      }
      low = high;
    }
  }
  for (int i = 0; i < count_; ++i)
    sums[i] = std::log(std::max(sums[i], std::numeric_limits<double>::min()));
  return sums;
}

Integrals SpectralLaw::integrals(double s, Status& status) const {
  double log_s = std::log(s);
  if (!(log_s > lowest_)) return {};
  std::call_once(built_, [this] {
    table_.emplace([this](double x) { return logarithms(std::exp(x)); }, lowest_, highest_);
  });
  if (log_s > highest_) {
    status |= kOutsideTable;
    log_s = highest_;
  }
  Integrals values = (*table_)(log_s);
  for (int i = 0; i < count_; ++i) values[i] = std::exp(values[i] - shape_.knots.front() / s);
  return values;
}

Integrals integrals_at(const Absorber& absorber, double theta, double kt, Status& status) {
  return absorber.law->integrals(theta / absorber.energy_unit.value_or(kt), status);
}

}  // namespace radclosure
