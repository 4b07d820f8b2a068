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

// Row a holds the coefficients of (A₀₀ + A₀₁ t)ⁿ⁻ᵃ (A₁₀ + A₁₁ t)ᵃ.
template <int kRank>
Eigen::Matrix<Complex, kRank + 1, kRank + 1> symmetric_power(const Lorentz& a) {
  if constexpr (kRank == 1) {
    return a;
  } else {
    const auto lower = symmetric_power<kRank - 1>(a);
    Eigen::Matrix<Complex, kRank + 1, kRank + 1> power;
    power.col(kRank).setZero();
    power.template topLeftCorner<kRank, kRank>() = a(0, 0) * lower;
    power.template topRightCorner<kRank, kRank>() += a(0, 1) * lower;
    power.template bottomLeftCorner<1, kRank>() = a(1, 0) * lower.row(kRank - 1);
    power.template bottomRightCorner<1, kRank>() += a(1, 1) * lower.row(kRank - 1);
    return power;
  }
}

template <int kRank>
Spinor transformed_at(const Spinor& tensor, const Lorentz& lorentz) {
  if constexpr (kRank > 1) {
    if (rank_of(tensor) < kRank) return transformed_at<kRank - 1>(tensor, lorentz);
  }
  using Square = Eigen::Matrix<Complex, kRank + 1, kRank + 1>;
  const Square power = symmetric_power<kRank>(lorentz);
  const Square half = power.lazyProduct(Square::Map(tensor.data()));
  return Square(half.lazyProduct(power.adjoint()));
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

Spinor transformed(const Spinor& tensor, const Lorentz& lorentz) {
  return rank_of(tensor) == 0 ? tensor : transformed_at<kHighestRank>(tensor, lorentz);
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
