// Three-vectors, and symmetric tensors of rank 2 and 3.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Vector {
  Real x, y, z;
  RADCLOSURE_FIT_FOR_REGISTERS
};

template <class Real>
struct Symmetric {
  Real xx, xy, xz, yy, yz, zz;
  RADCLOSURE_FIT_FOR_REGISTERS
};

template <class Real>
struct ThirdRank {
  Real xxx, xxy, xxz, xyy, xyz, xzz, yyy, yyz, yzz, zzz;
  RADCLOSURE_FIT_FOR_REGISTERS
};

template <class Real>
RADCLOSURE_INLINE Vector<Real> operator+(const Vector<Real>& a, const Vector<Real>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> operator-(const Vector<Real>& a, const Vector<Real>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> operator-(const Vector<Real>& a) {
  return {-a.x, -a.y, -a.z};
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> operator*(Same<Real> s, const Vector<Real>& a) {
  return {s * a.x, s * a.y, s * a.z};
}
/// s a + b
template <class Real>
RADCLOSURE_INLINE Vector<Real> mul_add(Same<Real> s, const Vector<Real>& a, const Vector<Real>& b) {
  return {mul_add(s, a.x, b.x), mul_add(s, a.y, b.y), mul_add(s, a.z, b.z)};
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> select(Mask<Same<Real>> m, const Vector<Real>& a,
                                      const Vector<Real>& b) {
  return {select(m, a.x, b.x), select(m, a.y, b.y), select(m, a.z, b.z)};
}
template <class Real>
RADCLOSURE_INLINE Real dot(const Vector<Real>& a, const Vector<Real>& b) {
  return mul_add(a.x, b.x, mul_add(a.y, b.y, a.z * b.z));
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> cross(const Vector<Real>& a, const Vector<Real>& b) {
  return {neg_mul_add(a.z, b.y, a.y * b.z), neg_mul_add(a.x, b.z, a.z * b.x),
          neg_mul_add(a.y, b.x, a.x * b.y)};
}
template <class Real>
RADCLOSURE_INLINE Real square(const Vector<Real>& a) {
  return dot(a, a);
}
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_zero(const Vector<Real>& a) {
  return is_zero(a.x) & is_zero(a.y) & is_zero(a.z);
}
template <class Real>
RADCLOSURE_INLINE Real largest_component(const Vector<Real>& a) {
  return max(abs(a.x), max(abs(a.y), abs(a.z)));
}

/// 0, 1 and 2 are x, y and z.
template <class Real>
RADCLOSURE_INLINE Vector<Real> unit_vector(int axis) {
  return {Real(axis == 0 ? 1 : 0), Real(axis == 1 ? 1 : 0), Real(axis == 2 ? 1 : 0)};
}
template <class Real>
RADCLOSURE_INLINE Real component(const Vector<Real>& a, int axis) {
  return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> component(const Symmetric<Real>& a, int axis) {
  if (axis == 0) return {a.xx, a.xy, a.xz};
  return axis == 1 ? Vector<Real>{a.xy, a.yy, a.yz} : Vector<Real>{a.xz, a.yz, a.zz};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> component(const ThirdRank<Real>& a, int axis) {
  if (axis == 0) return {a.xxx, a.xxy, a.xxz, a.xyy, a.xyz, a.xzz};
  return axis == 1 ? Symmetric<Real>{a.xxy, a.xyy, a.xyz, a.yyy, a.yyz, a.yzz}
                   : Symmetric<Real>{a.xxz, a.xyz, a.xzz, a.yyz, a.yzz, a.zzz};
}

template <class Real>
RADCLOSURE_INLINE Symmetric<Real> operator+(const Symmetric<Real>& a, const Symmetric<Real>& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.xz + b.xz, a.yy + b.yy, a.yz + b.yz, a.zz + b.zz};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> operator-(const Symmetric<Real>& a, const Symmetric<Real>& b) {
  return {a.xx - b.xx, a.xy - b.xy, a.xz - b.xz, a.yy - b.yy, a.yz - b.yz, a.zz - b.zz};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> operator*(Same<Real> s, const Symmetric<Real>& a) {
  return {s * a.xx, s * a.xy, s * a.xz, s * a.yy, s * a.yz, s * a.zz};
}
/// s A + B
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> mul_add(Same<Real> s, const Symmetric<Real>& a,
                                          const Symmetric<Real>& b) {
  return {mul_add(s, a.xx, b.xx), mul_add(s, a.xy, b.xy), mul_add(s, a.xz, b.xz),
          mul_add(s, a.yy, b.yy), mul_add(s, a.yz, b.yz), mul_add(s, a.zz, b.zz)};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> select(Mask<Same<Real>> m, const Symmetric<Real>& a,
                                         const Symmetric<Real>& b) {
  return {select(m, a.xx, b.xx), select(m, a.xy, b.xy), select(m, a.xz, b.xz),
          select(m, a.yy, b.yy), select(m, a.yz, b.yz), select(m, a.zz, b.zz)};
}
template <class Real>
RADCLOSURE_INLINE Vector<Real> operator*(const Symmetric<Real>& a, const Vector<Real>& v) {
  return {dot(component(a, 0), v), dot(component(a, 1), v), dot(component(a, 2), v)};
}
/// Aⁱʲᵏ v_k
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> operator*(Same<Real> s, const ThirdRank<Real>& a) {
  return {s * a.xxx, s * a.xxy, s * a.xxz, s * a.xyy, s * a.xyz,
          s * a.xzz, s * a.yyy, s * a.yyz, s * a.yzz, s * a.zzz};
}
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> select(Mask<Same<Real>> m, const ThirdRank<Real>& a,
                                         const ThirdRank<Real>& b) {
  const Symmetric<Real> x = select(m, component(a, 0), component(b, 0));
  return {x.xx,
          x.xy,
          x.xz,
          x.yy,
          x.yz,
          x.zz,
          select(m, a.yyy, b.yyy),
          select(m, a.yyz, b.yyz),
          select(m, a.yzz, b.yzz),
          select(m, a.zzz, b.zzz)};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> operator*(const ThirdRank<Real>& a, const Vector<Real>& v) {
  return mul_add(v.x, component(a, 0), mul_add(v.y, component(a, 1), v.z * component(a, 2)));
}

/// s I
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> isotropic(Real s) {
  return {s, 0, 0, s, 0, s};
}
/// A + s I
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> add_identity(const Symmetric<Real>& a, Same<Real> s) {
  return {a.xx + s, a.xy, a.xz, a.yy + s, a.yz, a.zz + s};
}
/// s I + u vᵀ, for parallel u and v.
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> isotropic_and_outer(Same<Real> s, const Vector<Real>& u,
                                                      const Vector<Real>& v) {
  return {mul_add(u.x, v.x, s), u.x * v.y, u.x * v.z,
          mul_add(u.y, v.y, s), u.y * v.z, mul_add(u.z, v.z, s)};
}
/// A + the upper triangle of u vᵀ, which is all of it if u and v are parallel.
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> add_outer(const Symmetric<Real>& a, const Vector<Real>& u,
                                            const Vector<Real>& v) {
  return {mul_add(u.x, v.x, a.xx), mul_add(u.x, v.y, a.xy), mul_add(u.x, v.z, a.xz),
          mul_add(u.y, v.y, a.yy), mul_add(u.y, v.z, a.yz), mul_add(u.z, v.z, a.zz)};
}
/// A − v vᵀ
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> subtract_outer(const Symmetric<Real>& a, const Vector<Real>& v) {
  return {neg_mul_add(v.x, v.x, a.xx), neg_mul_add(v.x, v.y, a.xy), neg_mul_add(v.x, v.z, a.xz),
          neg_mul_add(v.y, v.y, a.yy), neg_mul_add(v.y, v.z, a.yz), neg_mul_add(v.z, v.z, a.zz)};
}
/// A + u vᵀ + v uᵀ
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> add_both_outers(const Symmetric<Real>& a, const Vector<Real>& u,
                                                  const Vector<Real>& v) {
  return add_outer(add_outer(a, u, v), v, u);
}

/// vⁱ hʲᵏ + vʲ hⁱᵏ + vᵏ hⁱʲ
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> symmetrized(const Vector<Real>& v, const Symmetric<Real>& h) {
  const Vector<Real> twice = v + v;
  return {3 * h.xx * v.x,
          mul_add(twice.x, h.xy, v.y * h.xx),
          mul_add(twice.x, h.xz, v.z * h.xx),
          mul_add(twice.y, h.xy, v.x * h.yy),
          dot(v, {h.yz, h.xz, h.xy}),
          mul_add(twice.z, h.xz, v.x * h.zz),
          3 * h.yy * v.y,
          mul_add(twice.y, h.yz, v.z * h.yy),
          mul_add(twice.z, h.yz, v.y * h.zz),
          3 * h.zz * v.z};
}

template <class Real>
RADCLOSURE_INLINE Real trace(const Symmetric<Real>& a) {
  return a.xx + a.yy + a.zz;
}
/// A with the zz that gives it this trace.
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> with_trace(const Symmetric<Real>& a, Same<Real> sum) {
  return {a.xx, a.xy, a.xz, a.yy, a.yz, sum - a.xx - a.yy};
}
/// Aⁱʲ B_ij
template <class Real>
RADCLOSURE_INLINE Real contract(const Symmetric<Real>& a, const Symmetric<Real>& b) {
  return mul_add(2, dot(Vector<Real>{a.xy, a.xz, a.yz}, {b.xy, b.xz, b.yz}),
                 dot(Vector<Real>{a.xx, a.yy, a.zz}, {b.xx, b.yy, b.zz}));
}
/// tr A²
template <class Real>
RADCLOSURE_INLINE Real trace_of_square(const Symmetric<Real>& a) {
  return contract(a, a);
}
template <class Real>
RADCLOSURE_INLINE Real determinant(const Symmetric<Real>& a) {
  return dot(component(a, 0), cross(component(a, 1), component(a, 2)));
}
template <class Real>
RADCLOSURE_INLINE Real largest_component(const Symmetric<Real>& a) {
  return max(largest_component(component(a, 0)), largest_component(Vector<Real>{a.yy, a.yz, a.zz}));
}

/// The signs of Cholesky's pivots, without its divisions. Unlike the determinant's sign, they
/// are right to round-off even when two eigenvalues are near 0.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_positive_definite(const Symmetric<Real>& a) {
  const Real yy = neg_mul_add(a.xy, a.xy, a.xx * a.yy);
  const Real yz = neg_mul_add(a.xy, a.xz, a.xx * a.yz);
  const Real zz = neg_mul_add(a.xz, a.xz, a.xx * a.zz);
  return (a.xx > 0) & (yy > 0) & (yy * zz > yz * yz);
}

}  // namespace RADCLOSURE_FORMULAS
