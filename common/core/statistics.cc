#include "common/core/statistics.h"

#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/zeta.hpp>
#include <cmath>
#include <numbers>

namespace radclosure {
namespace {

// Dirichlet's η(s) = (1 − 2^{1−s}) ζ(s), which is finite at the pole of ζ.
double dirichlet_eta(double s) {
  if (s == 1) return std::numbers::ln2;
  return -std::expm1((1 - s) * std::numbers::ln2) * boost::math::zeta(s);
}

}  // namespace

OptionInfo statistics_option() {
  return {"statistics",
          "the particles: photons (2 states), fermions or classical (1 state each)",
          "photon",
          {"photon", "fermion", "classical"}};
}

Statistics statistics_of(const Options& options) {
  const std::string& name = options.text("statistics");
  if (name == "photon") return Statistics::kPhoton;
  return name == "fermion" ? Statistics::kFermion : Statistics::kClassical;
}

double occupation(Statistics statistics, double xi) {
  if (statistics == Statistics::kPhoton) return 1 / std::expm1(xi);
  return statistics == Statistics::kFermion ? 1 / (std::exp(xi) + 1) : std::exp(-xi);
}

double weight_integral(Statistics statistics, double l) {
  const double gamma = boost::math::tgamma(l + 1);
  if (statistics == Statistics::kClassical) return gamma;
  if (statistics == Statistics::kFermion) return gamma * dirichlet_eta(l + 1);
  return gamma * boost::math::zeta(l + 1);
}

double colour_ratio(Statistics statistics, int order) {
  return weight_integral(statistics, order + 1) / weight_integral(statistics, order + 2);
}

double divergent_order(Statistics statistics) { return statistics == Statistics::kPhoton ? 0 : -1; }

double state_density(Statistics statistics, const Units& units) {
  const double states = statistics == Statistics::kPhoton ? 2 : 1;
  return 4 * std::numbers::pi * states * units.quantum / std::pow(units.h * units.c, 3);
}

}  // namespace radclosure
