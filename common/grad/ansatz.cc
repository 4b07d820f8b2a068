#include "common/grad/ansatz.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/grad/polynomial.h"
#include "common/grad/weights.h"

namespace radclosure::grad {
namespace {

// The elements H_{a+m, a} of a tensor. Those with m = 0 are real.
template <class Number>
using Diagonal = std::array<Number, kHighestRank + 1>;
// A factor on the fields of each power of ε.
using Factors = std::array<double, kHighestOrder + 1>;

constexpr std::array<Diagonal<double>, kHighestRank + 1> kBinomial = {
    {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}, {1, 5, 10, 10, 5, 1}}};

// Contracts one index with the time axis, which leaves `length` elements.
template <class Number>
void trace(Diagonal<Number>& diagonal, int length) {
  for (int a = 0; a < length; ++a) diagonal[a] += diagonal[a + 1];
}

// The multipole of angular order n, of a tensor of rank n.
template <class Number>
Number highest_multipole(const Diagonal<Number>& diagonal, int n, int m) {
  Number sum = 0;
  for (int a = n - m; a >= 0; --a) sum = kBinomial[n][a] * kBinomial[n][a + m] * diagonal[a] - sum;
  return sum;
}

double density_of(const Diagonal<double>& diagonal, int n) {
  double sum = 0;
  for (int a = 0; a <= n; ++a) sum += kBinomial[n][a] * diagonal[a];
  return sum;
}

Factors in_units_of(double theta) {
  Factors factors = {1};
  for (int l = 1; l <= kHighestOrder; ++l) factors[l] = factors[l - 1] * (1 / theta);
  return factors;
}

}  // namespace

// The fields of some powers of ε, turned so that the frame moves along z.
class Ansatz::Aligned {
 public:
  template <class Number>
  struct Solution {
    std::array<Diagonal<Number>, kHighestOrder + 1> lab, rest;
  };

  Aligned(const Ansatz& ansatz, const Vector3d& u) : ansatz_(ansatz), rotation_(onto_z(u)) {
    const double doppler = std::sqrt(1 + u.squaredNorm()) + u.norm();
    const double inverse = 1 / doppler;
    doppler_[kHighestRank] = 1;
    for (int power = 1; power <= kHighestRank; ++power) {
      doppler_[kHighestRank + power] = doppler_[kHighestRank + power - 1] * doppler;
      doppler_[kHighestRank - power] = doppler_[kHighestRank - power + 1] * inverse;
    }
  }

  void add(const Spinor& fields) { fields_[rank_of(fields)] = transformed(fields, rotation_); }
  Spinor turned_back(const Spinor& tensor) const {
    return transformed(tensor, rotation_.adjoint());
  }
  // A vector, from its z and its x + iy.
  Vector3d turned_back(double along, Complex across) const {
    const Complex c = rotation_(1, 1);
    const Complex s = -rotation_(1, 0);
    const Complex sideways =
        std::conj(c) * (2 * along * s + std::conj(c) * across) - s * s * std::conj(across);
    return {sideways.real(), sideways.imag(),
            along * (std::norm(c) - std::norm(s)) - 2 * (std::conj(c * s) * across).real()};
  }
  double doppler(int power) const { return doppler_[kHighestRank + power]; }

  // Closes diagonal m of each tensor, from `highest` down to `lowest`.
  template <class Number>
  Solution<Number> solve(int m, const Factors& factors, int lowest, int highest) const {
    Solution<Number> solution;
    std::array<Diagonal<Number>, kHighestOrder + 1> traced;
    for (int l = highest; l >= std::max(lowest, m - 1); --l) {
      Number multipole = 0;
      for (int j = l + 1; j <= highest; ++j) {
        trace(traced[j], l + 2 - m);
        multipole += ansatz_.coupling_[l][j] * highest_multipole(traced[j], l + 1, m);
      }
      close_one(l, m, factors[l], multipole, solution.lab[l], solution.rest[l]);
      traced[l] = solution.rest[l];
    }
    return solution;
  }

  // The density of εˡ in the frame that is due to the fields of εʲ alone, for θ = 1.
  double density_from(int l, int j) const {
    Factors only = {};
    only[j] = 1;
    return density_of(solve<double>(0, only, l, j).rest[l], l + 1);
  }

  Tensors close(const Factors& factors, int lowest, int highest) const {
    Tensors closed;
    for (int l = lowest; l <= highest; ++l) closed[l].resize(l + 2, l + 2);
    for (int m = 0; m <= highest + 1; ++m) {
      const Solution<Complex> solution = solve<Complex>(m, factors, lowest, highest);
      for (int l = std::max(lowest, m - 1); l <= highest; ++l) {
        for (int a = 0; a + m <= l + 1; ++a) {
          closed[l](a + m, a) = solution.lab[l][a] * (1 / factors[l]);
          closed[l](a, a + m) = std::conj(closed[l](a + m, a));
        }
      }
    }
    for (int l = lowest; l <= highest; ++l) closed[l] = turned_back(closed[l]);
    return closed;
  }

 private:
  // The fields are the sums of neighbours along the diagonal, which leaves (−1)ᵃ x free. The last
  // element is x itself, so it keeps its digits when a boost makes it tiny.
  template <class Number>
  void close_one(int l, int m, double factor, Number multipole, Diagonal<Number>& lab,
                 Diagonal<Number>& rest) const {
    const int n = l + 1;
    const int last = n - m;
    lab[last] = 0;
    for (int a = last - 1; a >= 0; --a) {
      if constexpr (std::is_same_v<Number, double>) {
        lab[a] = factor * fields_[l](a, a).real() - lab[a + 1];
      } else {
        lab[a] = factor * fields_[l](a + m, a) - lab[a + 1];
      }
    }
    double response = 0;
    for (int a = 0; a <= last; ++a) {
      rest[a] = doppler(2 * a + m - n) * lab[a];
      response += doppler(2 * a + m - n) * kBinomial[n][a] * kBinomial[n][a + m];
    }
    Number x = (multipole - highest_multipole(rest, n, m)) * (1 / response);
    for (int a = 0; a <= last; ++a, x = -x) {
      lab[a] += x;
      rest[a] += doppler(2 * a + m - n) * x;
    }
  }

  const Ansatz& ansatz_;
  Lorentz rotation_;
  std::array<double, 2 * kHighestRank + 1> doppler_;
  Tensors fields_;
};

Ansatz::Ansatz(const GradSettings& settings)
    : settings_(settings), spectral_ratio_(colour_ratio(settings.statistics, settings.order)) {
  for (int l = 0; l < settings.order; ++l) {
    const Eigen::RowVectorXd row = extrapolation(settings.statistics, l + 1, settings.order, l);
    std::copy(row.begin(), row.end(), coupling_[l].begin() + l + 1);
  }
}

// The density of εˡ in the frame is a polynomial in 1/θ: the fields of εʲ enter with θ^{l−j}.
std::optional<double> Ansatz::scale(const Aligned& aligned, double number_density) const {
  const int top = settings_.order;
  if (settings_.scale == Scale::kSpectral) {
    const double theta =
        (spectral_ratio_ * aligned.density_from(top, top) - aligned.density_from(top - 1, top)) /
        aligned.density_from(top - 1, top - 1);
    if (theta > 0 && std::isfinite(theta)) return theta;
    return std::nullopt;
  }
  Polynomial excess = {top + 3};
  excess.coefficients[top + 3] = number_density;
  for (int j = 0; j <= top; ++j) excess.coefficients[top - j] = -aligned.density_from(0, j);
  return largest_root(excess);
}

std::optional<Ansatz::Drift> Ansatz::drift(const Fields& fields, const Vector3d& u) const {
  const int top = settings_.order;
  const int l = settings_.frame - 1;
  Aligned aligned(*this, u);
  // The highest tensor depends on no other, nor on θ.
  for (int j = l == top ? top : 0; j <= top; ++j) aligned.add(fields.tensors[j]);
  const std::optional<double> theta = l == top ? 1 : scale(aligned, fields.number_density);
  if (!theta) return std::nullopt;

  const Factors factors = in_units_of(*theta);
  const auto along = aligned.solve<double>(0, factors, l, top);
  Diagonal<double> poles = along.rest[l];
  Diagonal<Complex> across = aligned.solve<Complex>(1, factors, l, top).rest[l];
  for (int rank = l; rank >= 1; --rank) {
    trace(poles, rank + 1);
    trace(across, rank);
  }
  const double density = poles[0] + poles[1];
  if (!(density > 0)) return std::nullopt;
  const Vector3d flux = aligned.turned_back(poles[0] - poles[1], 2.0 * across[0]);
  // The lab's rounding reaches the frame through the smallest element that the fields fix.
  const double gain = aligned.doppler(top - 1) * density_of(along.lab[top], top + 1) /
                      std::abs(density_of(along.rest[top], top + 1));
  return Drift{flux / density, std::numeric_limits<double>::epsilon() * std::max(gain, 1.0)};
}

std::optional<Ansatz::Closed> Ansatz::close(const Fields& fields, const Vector3d& u) const {
  Aligned aligned(*this, u);
  for (int l = 0; l <= settings_.order; ++l) aligned.add(fields.tensors[l]);
  const std::optional<double> theta = scale(aligned, fields.number_density);
  if (!theta) return std::nullopt;
  return Closed{aligned.close(in_units_of(*theta), 0, settings_.order), *theta};
}

Spinor Ansatz::close_alone(const Spinor& fields, const Vector3d& u) const {
  const int l = rank_of(fields);
  Aligned aligned(*this, u);
  aligned.add(fields);
  return aligned.close(in_units_of(1), l, l)[l];
}

}  // namespace radclosure::grad
