#include "common/exact/moments.h"

#include <cmath>

namespace radclosure::exact {

Spectrum thermal_spectrum(Statistics statistics, double kt) {
  Spectrum spectrum = {};
  for (int l = 0; l < 3; ++l) {
    spectrum[l] = state_density(statistics, Units()) * weight_integral(statistics, l + 2) *
                  std::pow(kt, l + 3);
  }
  return spectrum;
}

int Moments::index_of(std::string_view column) {
  const int l = column.front() == 'N' ? 0 : column.front() == 'Q' ? 2 : 1;
  int digits = 0;
  for (const char axis : column.substr(1)) digits = 4 * digits + (axis - 'x' + 1);
  return kStart[l] + digits;
}

Moments Moments::axisymmetric(const Spectrum& spectrum, const Vector3d& axis,
                              const std::array<double, 3>& cosines) {
  return from_components([&](int l, std::string_view axes) {
    const auto a = [&](int i) { return axis[axes[i] - 'x']; };
    const auto across = [&](int i, int j) { return (axes[i] == axes[j] ? 1 : 0) - a(i) * a(j); };
    const auto [mu1, mu2, mu3] = cosines;
    switch (axes.size()) {
      case 0:
        return spectrum[l];
      case 1:
        return spectrum[l] * mu1 * a(0);
      case 2:
        return spectrum[l] * (mu2 * a(0) * a(1) + (1 - mu2) / 2 * across(0, 1));
      default:
        return spectrum[l] *
               (mu3 * a(0) * a(1) * a(2) +
                (mu1 - mu3) / 2 *
                    (a(0) * across(1, 2) + a(1) * across(0, 2) + a(2) * across(0, 1)));
    }
  });
}

Moments Moments::transformed(const Matrix4d& lorentz) const {
  Moments result = *this;
  for (int l = 0; l < 3; ++l) {
    const int size = kStart[l + 1] - kStart[l];
    // One index at a time: `place` is the value of its digit.
    for (int place = 1; place < size; place *= 4) {
      for (int high = 0; high < size; high += 4 * place) {
        for (int low = 0; low < place; ++low) {
          auto line = Eigen::Vector4d::Map(&result.values_[kStart[l] + high + low],
                                           Eigen::InnerStride<>(place));
          line = lorentz * line;
        }
      }
    }
  }
  return result;
}

Matrix4d lorentz_boost(const Vector3d& v) {
  const double gamma = 1 / std::sqrt(1 - v.squaredNorm());
  Matrix4d lorentz;
  lorentz << gamma, gamma * v.transpose(), gamma * v,
      Eigen::Matrix3d::Identity() + gamma * gamma / (gamma + 1) * v * v.transpose();
  return lorentz;
}

Moments isotropic(const Spectrum& spectrum, const Vector3d& v) {
  return Moments::axisymmetric(spectrum, Vector3d::UnitZ(), {0, 1.0 / 3, 0})
      .transformed(lorentz_boost(v));
}

Moments star(const Spectrum& spectrum, const Vector3d& direction, double half_angle) {
  // μ is uniform from the disc's edge to 1.
  const double edge = std::cos(half_angle);
  return Moments::axisymmetric(
      spectrum, direction.normalized(),
      {(1 + edge) / 2, (1 + edge + edge * edge) / 3, (1 + edge) * (1 + edge * edge) / 4});
}

}  // namespace radclosure::exact
