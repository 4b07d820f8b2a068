#include "common/exact/rays.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

namespace radclosure::exact {

Densities thermal_densities(Statistics statistics, double kt) {
  Densities densities = {};
  for (int l = 0; l <= kHighestOrder; ++l) {
    densities[l] = state_density(statistics, Units()) * weight_integral(statistics, l + 2) *
                   std::pow(kt, l + 3);
  }
  return densities;
}

double Rays::moment(int l, std::string_view indices) const {
  double sum = 0;
  for (const Ray& ray : rays_) {
    double term = ray.densities[l];
    for (const char axis : indices) term *= ray.direction[axis - 'x'];
    sum += term;
  }
  return sum;
}

// The moments of εˡ are a tensor of rank l + 1, so each index brings one Doppler factor.
Rays Rays::transformed(const Matrix4d& lorentz) const {
  Rays result = *this;
  for (Ray& ray : result.rays_) {
    const Eigen::Vector4d momentum = lorentz.col(0) + lorentz.rightCols<3>() * ray.direction;
    ray.direction = momentum.tail<3>() / momentum[0];
    for (int l = 0; l <= kHighestOrder; ++l) ray.densities[l] *= std::pow(momentum[0], l + 1);
  }
  return result;
}

Rays Rays::beam(const Densities& densities, const Vector3d& direction) {
  Rays light;
  light.rays_.push_back({direction.normalized(), densities});
  return light;
}

// Gauss's rule runs over t, with μ = lowest + (1 − lowest) t², which smooths a sphere's limb.
Rays Rays::axisymmetric(const Densities& densities, const Vector3d& axis, double lowest,
                        const std::function<double(double)>& brightness) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  constexpr int kAzimuths = kHighestOrder + 2;
  const Vector3d along = axis.normalized();
  const Vector3d first = along.unitOrthogonal();
  const Vector3d second = along.cross(first);
  Rays light;
  for (std::size_t node = 0; node < 2 * Rule::abscissa().size(); ++node) {
    const double t = (1 + (node % 2 == 0 ? 1 : -1) * Rule::abscissa()[node / 2]) / 2;
    const double mu = lowest + (1 - lowest) * t * t;
    const double share = brightness(mu) * (1 - lowest) * t * Rule::weights()[node / 2] / 2;
    for (int i = 0; i < kAzimuths; ++i) {
      const double azimuth = 2 * std::numbers::pi * i / kAzimuths;
      const Vector3d across = std::cos(azimuth) * first + std::sin(azimuth) * second;
      light = std::move(light) +
              share / kAzimuths * beam(densities, mu * along + std::sqrt(1 - mu * mu) * across);
    }
  }
  return light;
}

Rays Rays::isotropic(const Densities& densities, const Vector3d& v) {
  return axisymmetric(densities, Vector3d::UnitZ(), -1, [](double /*mu*/) { return 1; })
      .transformed(lorentz_boost(v));
}

Rays Rays::star(const Densities& densities, const Vector3d& direction, double distance) {
  return axisymmetric(densities, direction, std::sqrt(1 - 1 / (distance * distance)),
                      [](double /*mu*/) { return 1; });
}

Rays Rays::homogeneous_sphere(const Densities& densities, const Vector3d& direction,
                              double distance, double optical_radius) {
  const bool inside = distance < 1;
  return axisymmetric(
      densities, direction, inside ? -1 : std::sqrt(1 - 1 / (distance * distance)), [=](double mu) {
        const double half_chord = std::sqrt(std::max(1 - distance * distance * (1 - mu * mu), 0.0));
        return -std::expm1(-optical_radius * (half_chord + (inside ? distance * mu : half_chord)));
      });
}

}  // namespace radclosure::exact
