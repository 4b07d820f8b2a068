#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/core/columns.h"
#include "common/exact/moments.h"

namespace radclosure::exact {

/// The densities of εˡ, for every order.
using Densities = std::array<double, kHighestOrder + 1>;

/// A black body's, in natural units.
Densities thermal_densities(Statistics statistics, double kt);

/// Light as a sum of rays, placed by a quadrature that is exact for the moments of every order.
/// It is slower than Moments, and shares no formula with it.
class Rays {
 public:
  /// m[l; indices]
  double moment(int l, std::string_view indices) const;
  Rays transformed(const Matrix4d& lorentz) const;

  static Rays beam(const Densities& densities, const Vector3d& direction);
  /// Light that is symmetric about `axis`, with the cosines from `lowest` to 1. If the brightness
  /// were 1 all over the sky, it would have these densities.
  static Rays axisymmetric(const Densities& densities, const Vector3d& axis, double lowest,
                           const std::function<double(double)>& brightness);
  /// Isotropic in a frame of velocity v.
  static Rays isotropic(const Densities& densities, const Vector3d& v);
  /// A uniform sphere whose surface has these densities, at `distance` radii from its centre.
  static Rays star(const Densities& densities, const Vector3d& direction, double distance);
  /// The same for a sphere that emits and absorbs throughout, with this optical radius.
  static Rays homogeneous_sphere(const Densities& densities, const Vector3d& direction,
                                 double distance, double optical_radius);

  friend Rays operator+(Rays a, const Rays& b) {
    a.rays_.insert(a.rays_.end(), b.rays_.begin(), b.rays_.end());
    return a;
  }
  friend Rays operator*(double factor, Rays a) {
    for (Ray& ray : a.rays_) {
      for (double& density : ray.densities) density *= factor;
    }
    return a;
  }

 private:
  struct Ray {
    Vector3d direction;
    Densities densities;
  };

  std::vector<Ray> rays_;
};

}  // namespace radclosure::exact
