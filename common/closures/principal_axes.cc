// The eigenvalue that lies apart from the others is well conditioned, and so is its vector. The
// other two come from one rotation in the plane across it. The idea is Scherzinger and Dohrmann's
// (2008), Comput. Methods Appl. Mech. Engrg. 197, 4007.
#include "common/closures/principal_axes.h"

#include <Eigen/Geometry>
#include <cmath>

namespace radclosure {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// The root of x³ − 3x = d that is farthest from 0. For |d| ≤ 2 it lies between √3 and 2.
double outer_root(double d) {
  const double size = std::abs(d);
  double x = 1.7325 + size * (0.1597 - 0.0131 * size);  // within 10⁻³
  for (int step = 0; step < 3; ++step) x -= (x * (x * x - 3) - size) / (3 * (x * x - 1));
  return std::copysign(x, d);
}

// Of a matrix of rank 2.
Vector3d null_vector(const Matrix3d& m) {
  Vector3d best = m.col(0).cross(m.col(1));
  for (const Vector3d& other : {m.col(0).cross(m.col(2)), m.col(1).cross(m.col(2))}) {
    if (other.squaredNorm() > best.squaredNorm()) best = other;
  }
  return best * (1 / best.norm());
}

}  // namespace

PrincipalAxes principal_axes(const Matrix3d& matrix) {
  // The second shift removes the trace that the first one's rounding leaves.
  const double mean = matrix.trace() / 3;
  Matrix3d b = matrix - mean * Matrix3d::Identity();
  b.diagonal().array() -= b.trace() / 3;
  const double largest = b.cwiseAbs().maxCoeff();
  if (largest < 1e-300) return {Vector3d::Constant(mean), Matrix3d::Identity()};
  b *= 1 / largest;
  const double spread = std::sqrt(b.squaredNorm() / 6);
  b *= 1 / spread;

  const double apart = outer_root(b.determinant());
  const Vector3d axis = null_vector(b - apart * Matrix3d::Identity());
  const Vector3d u = axis.unitOrthogonal();
  const Vector3d v = axis.cross(u);

  // Jacobi's rotation, by the angle whose tangent is t.
  const Vector3d bv = b * v;
  const double uu = u.dot(b * u);
  const double uv = u.dot(bv);
  const double vv = v.dot(bv);
  const double half = (vv - uu) / 2;
  const double divisor = half + std::copysign(std::sqrt(half * half + uv * uv), half);
  const double t = std::abs(divisor) > 1e-100 ? uv / divisor : 0;
  const double cosine = 1 / std::sqrt(1 + t * t);

  PrincipalAxes found;
  found.values = mean + largest * spread * Eigen::Array3d(apart, uu - t * uv, vv + t * uv);
  found.vectors << axis, cosine * (u - t * v), cosine * (v + t * u);
  return found;
}

}  // namespace radclosure
