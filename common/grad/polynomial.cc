#include "common/grad/polynomial.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace radclosure::grad {
namespace {

std::pair<double, double> value_and_slope(const Polynomial& p, double x) {
  double value = 0;
  double slope = 0;
  for (int i = p.degree; i >= 0; --i) {
    slope = slope * x + value;
    value = value * x + p.coefficients[i];
  }
  return {value, slope};
}

Polynomial derivative(const Polynomial& p) {
  Polynomial result = {p.degree - 1};
  for (int i = 1; i <= p.degree; ++i) result.coefficients[i - 1] = i * p.coefficients[i];
  return result;
}

// Newton's method, kept between two points at which p has opposite signs.
double root_between(const Polynomial& p, double low, double high, bool rising) {
  constexpr int kMostSteps = 200;
  double x = high;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [value, slope] = value_and_slope(p, x);
    ((value > 0) == rising ? high : low) = x;
    const double newton = x - value / slope;
    if (std::abs(newton - x) <= 1e-14 * x) return newton;
    x = newton > low && newton < high ? newton : (low + high) / 2;
  }
  return x;
}

// Descartes' rule: with one change of sign there is exactly one positive root.
bool has_one_root(const Polynomial& p) {
  const double* const first = p.coefficients.data();
  const double* const positive =
      std::find_if(first, first + p.degree, [](double c) { return c > 0; });
  return *first < 0 && std::all_of(positive, first + p.degree, [](double c) { return c >= 0; });
}

}  // namespace

std::optional<double> largest_root(const Polynomial& polynomial) {
  // Every positive root, of each derivative too, is below this (Kioustelidis's bound).
  double bound = 0;
  for (int i = 0; i < polynomial.degree; ++i) {
    const double ratio = -polynomial.coefficients[i] / polynomial.coefficients[polynomial.degree];
    if (!std::isfinite(ratio)) return std::nullopt;
    if (ratio > 0) bound = std::max(bound, 2 * std::pow(ratio, 1.0 / (polynomial.degree - i)));
  }
  if (has_one_root(polynomial)) return root_between(polynomial, 0, bound, true);

  // Each derivative is monotonic between the roots of the next.
  std::array<Polynomial, Polynomial::kHighestDegree> derivatives = {polynomial};
  for (int i = 1; i < polynomial.degree; ++i) derivatives[i] = derivative(derivatives[i - 1]);
  std::array<double, Polynomial::kHighestDegree + 1> roots = {};
  int count = 0;
  for (int i = polynomial.degree - 1; i >= 0; --i) {
    const Polynomial& p = derivatives[i];
    roots[count] = bound;
    const int ends = std::exchange(count, 0) + 1;
    // The sign just above 0.
    bool above = *std::ranges::find_if(p.coefficients, [](double c) { return c != 0; }) > 0;
    double low = 0;
    for (int end = 0; end < ends; ++end) {
      const double high = roots[end];
      const bool ends_above = value_and_slope(p, high).first > 0;
      if (ends_above != above) roots[count++] = root_between(p, low, high, ends_above);
      above = ends_above;
      low = high;
    }
  }
  if (count == 0 || !(roots[count - 1] > 0)) return std::nullopt;
  return roots[count - 1];
}

}  // namespace radclosure::grad
