#include "common/opacity/fermi_integrals.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace radclosure {
namespace {

// Beyond these the integrals are e^η Γ(s + 1), and η^{s+1}/(s + 1), to rounding.
constexpr double kDilute = -40;
constexpr double kDegenerate = 1e9;

}  // namespace

FermiIntegrals::FermiIntegrals(double lowest, int count)
    : lowest_(lowest),
      count_(count),
      table_([this](double x) { return logarithms(std::sinh(x)); }, std::asinh(kDilute),
             std::asinh(kDegenerate)) {}

// In units of max(η, 1), so that no power overflows. By parts, the integral is that of
// ξ^{s+1}/(s + 1) over the slope of the Fermi function, which is a narrow peak at η. Panels shrink
// towards ξ = 0, where a fractional power is not smooth.
Integrals FermiIntegrals::logarithms(double eta) const {
  const double unit = std::max(eta, 1.0);
  const double centre = std::max(eta, 0.0);
  const double end = 60 + 3 * (lowest_ + count_);
  Integrals values = {};
  for (int i = 0; i < count_; ++i) {
    const double power = lowest_ + i + 1;
    const auto integrand = [&](double beyond) {
      const double half = std::cosh((beyond + (centre - eta)) / 2);
      return std::pow((centre + beyond) / unit, power) / (4 * half * half);
    };
    double sum = 0;
    for (double low = std::max(-50.0, -centre * (1 - 1e-15) + 1e-15); low < end;) {
      const double high = low + std::min(2.0, 2 * (centre + low));
      sum += boost::math::quadrature::gauss<double, 15>::integrate(integrand, low, high);
      low = high;
    }
    values[i] = std::log(sum / power) + power * std::log(unit);
  }
  return values;
}

Integrals FermiIntegrals::operator()(double eta) const {
  const double inside = std::clamp(eta, kDilute, kDegenerate);
  Integrals values = table_(std::asinh(inside));
  for (int i = 0; i < count_; ++i) {
    if (eta < inside) values[i] += eta - inside;
    if (eta > inside) values[i] += (lowest_ + i + 1) * std::log(eta / inside);
    values[i] = std::exp(values[i]);
  }
  return values;
}

}  // namespace radclosure
