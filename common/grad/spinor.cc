#include "common/grad/spinor.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace radclosure::grad {
namespace {

// u·σ
Lorentz pauli(const Vector3d& u) {
  Lorentz matrix;
  matrix << u.z(), Complex(u.x(), -u.y()), Complex(u.x(), u.y()), -u.z();
  return matrix;
}

// std::complex would check every product for an infinity that became NaN.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <int kRank>
using Square = std::array<std::array<Complex, kRank + 1>, kRank + 1>;

// Row a holds the coefficients of (A₀₀ + A₀₁ t)ⁿ⁻ᵃ (A₁₀ + A₁₁ t)ᵃ.
template <int kRank>
Square<kRank> symmetric_power(const Lorentz& lorentz) {
  if constexpr (kRank == 1) {
    return {{{lorentz(0, 0), lorentz(0, 1)}, {lorentz(1, 0), lorentz(1, 1)}}};
  } else {
    const Square<kRank - 1> lower = symmetric_power<kRank - 1>(lorentz);
    Square<kRank> power;
    for (int a = 0; a <= kRank; ++a) {
      const int factor = a / kRank;
      for (int b = 0; b < kRank; ++b) {
        power[a][b] += times(lorentz(factor, 0), lower[a - factor][b]);
        power[a][b + 1] = times(lorentz(factor, 1), lower[a - factor][b]);
      }
    }
    return power;
  }
}

// D H D†
template <int kRank>
void transform(const Spinor& tensor, const Lorentz& lorentz, Spinor& result) {
  const Square<kRank> power = symmetric_power<kRank>(lorentz);
  for (int a = 0; a <= kRank; ++a) {
    std::array<Complex, kRank + 1> half;
    for (int c = 0; c <= kRank; ++c) {
      for (int b = 0; b <= kRank; ++b) half[b] += times(power[a][c], tensor(c, b));
    }
    for (int b = 0; b <= a; ++b) {
      Complex sum = 0;
      for (int c = 0; c <= kRank; ++c) sum += times(half[c], std::conj(power[b][c]));
      result(b, a) = std::conj(sum);
      result(a, b) = sum;
    }
  }
}

void copy(const Spinor& tensor, const Lorentz& /*lorentz*/, Spinor& result) {
  result(0, 0) = tensor(0, 0);
}

}  // namespace

Lorentz into_frame(const Vector3d& u) {
  const double sum = 1 + std::sqrt(1 + u.squaredNorm());
  return (sum * Lorentz::Identity() - pauli(u)) * (1 / std::sqrt(2 * sum));
}

Lorentz onto_z(const Vector3d& direction) {
  constexpr double kNoDirection = 1e-100;
  const double length = direction.norm();
  if (length < kNoDirection) return Lorentz::Identity();
  // The spinor of the direction, in the form that does not vanish on its side of the equator.
  const Complex across(direction.x(), direction.y());
  const double along = length + std::abs(direction.z());
  const Complex c = direction.z() >= 0 ? along : std::conj(across);
  const Complex s = direction.z() >= 0 ? across : along;
  Lorentz rotation;
  rotation << std::conj(c), std::conj(s), -s, c;
  return rotation * (1 / std::sqrt(2 * length * along));
}

// The mean of |ψ₀|^{2(n−a)} |ψ₁|^{2a} over the sphere is 1/((n + 1) C(n, a)).
Spinor isotropic(int rank) {
  Spinor tensor = Spinor::Zero(rank + 1, rank + 1);
  double mean = 1.0 / (rank + 1);
  for (int a = 0; a <= rank; ++a) {
    tensor(a, a) = mean;
    if (a < rank) mean *= (a + 1.0) / (rank - a);
  }
  return tensor;
}

// The observer sees the energy ψ†(γ − u·σ)ψ.
Spinor contracted(const Spinor& tensor, const Vector3d& u) {
  const Lorentz energy = std::sqrt(1 + u.squaredNorm()) * Lorentz::Identity() - pauli(u);
  const int size = rank_of(tensor);
  Spinor result(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) {
      result(a, b) = energy(0, 0).real() * tensor(a, b) +
                     energy(1, 1).real() * tensor(a + 1, b + 1) +
                     times(energy(0, 1), tensor(a + 1, b)) + times(energy(1, 0), tensor(a, b + 1));
    }
  }
  return result;
}

Spinor transformed(const Spinor& tensor, const Lorentz& lorentz) {
  static constexpr std::array kByRank = {copy,         transform<1>, transform<2>,
                                         transform<3>, transform<4>, transform<5>};
  Spinor result(tensor.rows(), tensor.cols());
  kByRank.at(rank_of(tensor))(tensor, lorentz, result);
  return result;
}

Spinor boost_rate(const Spinor& tensor, int axis) {
  const Lorentz g = pauli(Vector3d::Unit(axis) / 2);
  const int n = rank_of(tensor);
  Spinor half(n + 1, n + 1);
  for (int a = 0; a <= n; ++a) {
    const auto zeros = static_cast<double>(n - a);
    const auto ones = static_cast<double>(a);
    half.row(a) = (zeros * g(0, 0) + ones * g(1, 1)) * tensor.row(a);
    if (a < n) half.row(a) += zeros * g(0, 1) * tensor.row(a + 1);
    if (a > 0) half.row(a) += ones * g(1, 0) * tensor.row(a - 1);
  }
  return half + half.adjoint();
}

Vector3d four_velocity(const Vector3d& v) {
  return v / std::sqrt(std::max(1 - v.squaredNorm(), std::numeric_limits<double>::epsilon()));
}

}  // namespace radclosure::grad
