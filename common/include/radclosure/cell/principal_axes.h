// The eigenvalue that lies apart from the others is well conditioned, and so is its vector. The
// other two come from one rotation in the plane across it. The idea is Scherzinger and Dohrmann's
// (2008), Comput. Methods Appl. Mech. Engrg. 197, 4007.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct PrincipalAxes {
  Vector<Real> values;                ///< in no order
  Vector<Real> first, second, third;  ///< orthonormal
};

template <class Real>
RADCLOSURE_INLINE Vector<Real> normalized(const Vector<Real>& a) {
  return (1 / sqrt(square(a))) * a;
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> longer_of(const Vector<Real>& a, const Vector<Real>& b) {
  return select(square(b) > square(a), b, a);
}

/// The root of x³ − 3x = d that is farthest from 0. For |d| ≤ 2 it lies between √3 and 2.
template <class Real>
RADCLOSURE_INLINE Real outer_root_of_cubic(Real d) {
  const Real size = abs(d);
  Real x = mul_add(size, neg_mul_add(0.0131, size, 0.1597), 1.7325);  // within 10⁻³
  for (int step = 0; step < 3; ++step) x = x - (x * (x * x - 3) - size) / (3 * (x * x - 1));
  return select(d < 0, -x, x);
}

/// Of a symmetric matrix whose entries are at most of order 1. It is right to round-off even at a
/// double eigenvalue, where the usual closed form loses half the digits.
template <class Real>
RADCLOSURE_INLINE PrincipalAxes<Real> principal_axes(const Symmetric<Real>& matrix) {
  // The second shift removes the trace that the first one's rounding leaves.
  const Real mean = trace(matrix) * Real(1.0 / 3);
  Symmetric<Real> b = add_identity(matrix, -mean);
  b = add_identity(b, trace(b) * Real(-1.0 / 3));
  const Real largest = largest_component(b);
  b = select(largest > by_precision<Real>(1e-300, 1e-35), (1 / largest) * b,
             Symmetric<Real>{1, 0, 0, -1, 0, 0});
  const Real spread = sqrt(trace_of_square(b) * Real(1.0 / 6));
  b = (1 / spread) * b;

  const Real apart = outer_root_of_cubic(determinant(b));
  const Symmetric<Real> flat = add_identity(b, -apart);
  const Vector<Real> x = component(flat, 0), y = component(flat, 1), z = component(flat, 2);
  const Vector<Real> axis = normalized(longer_of(longer_of(cross(x, y), cross(x, z)), cross(y, z)));
  const Vector<Real> u =
      normalized(longer_of(Vector<Real>{-axis.y, axis.x, 0}, Vector<Real>{0, -axis.z, axis.y}));
  const Vector<Real> v = cross(axis, u);

  // Jacobi's rotation, by the angle whose tangent is t.
  const Vector<Real> bv = b * v;
  const Real uu = dot(u, b * u), uv = dot(u, bv), vv = dot(v, bv);
  const Real half = Real(0.5) * (vv - uu);
  const Real root = sqrt(mul_add(half, half, uv * uv));
  const Real divisor = half + select(half < 0, -root, root);
  const Real t = select(abs(divisor) > by_precision<Real>(1e-100, 1e-15), uv / divisor, 0);
  const Real cosine = 1 / sqrt(mul_add(t, t, 1));
  return {
      mul_add(largest * spread, Vector<Real>{apart, uu - t * uv, vv + t * uv}, {mean, mean, mean}),
      axis, cosine * mul_add(-t, v, u), cosine * mul_add(t, u, v)};
}

}  // namespace RADCLOSURE_FORMULAS
