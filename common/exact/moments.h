#pragma once

#include <Eigen/Core>
#include <array>
#include <string_view>

#include "common/core/statistics.h"

namespace radclosure::exact {

using Eigen::Matrix4d;
using Eigen::Vector3d;

/// N, E and Q: how much radiation there is, and of what colour.
using Spectrum = std::array<double, 3>;

/// A black body's, in natural units.
Spectrum thermal_spectrum(Statistics statistics, double kt);

/// The tensors ∫ (d³p/ε) f p^α …, of rank 1 to 3, in natural units. They hold all 14 fields and
/// their 19 fluxes, and add like the radiation itself.
class Moments {
 public:
  /// A field or a flux by its column's name.
  double operator[](std::string_view column) const { return values_[index_of(column)]; }
  /// The same, for code that looks up the name once.
  static int index_of(std::string_view column);
  double at(int index) const { return values_[index]; }

  /// Radiation that is symmetric about the unit vector `axis`. `cosines` holds the means of
  /// μ, μ² and μ³ over its directions.
  static Moments axisymmetric(const Spectrum& spectrum, const Vector3d& axis,
                              const std::array<double, 3>& cosines);
  /// From the value of each field and flux: value(l, "xz") is m[l; xz].
  template <class Value>
  static Moments from_components(const Value& value);

  /// After a Lorentz transformation.
  Moments transformed(const Matrix4d& lorentz) const;

  friend Moments operator+(Moments a, const Moments& b) {
    a.values_ += b.values_;
    return a;
  }
  friend Moments operator*(double factor, Moments a) {
    a.values_ *= factor;
    return a;
  }

 private:
  // Each tensor's components, with their indices as the digits of a number in base 4.
  static constexpr std::array<int, 4> kStart = {0, 4, 4 + 16, 4 + 16 + 64};
  Eigen::Matrix<double, kStart.back(), 1> values_ = decltype(values_)::Zero();
};

template <class Value>
Moments Moments::from_components(const Value& value) {
  Moments moments;
  for (int l = 0; l < 3; ++l) {
    for (int digits = 0; digits < kStart[l + 1] - kStart[l]; ++digits) {
      std::array<char, 3> axes = {};
      std::size_t count = 0;
      for (int left = digits; left != 0; left /= 4) {
        if (left % 4 != 0) axes[count++] = static_cast<char>('x' + left % 4 - 1);
      }
      moments.values_[kStart[l] + digits] = value(l, std::string_view(axes.data(), count));
    }
  }
  return moments;
}

/// The transformation that sets something at rest moving with the velocity v.
Matrix4d lorentz_boost(const Vector3d& v);

/// Radiation that is isotropic in a frame of velocity v.
Moments isotropic(const Spectrum& spectrum, const Vector3d& v = Vector3d::Zero());

/// The light of a uniform disc of the given half-angle. With 0 it is a beam.
Moments star(const Spectrum& spectrum, const Vector3d& direction, double half_angle);

}  // namespace radclosure::exact
