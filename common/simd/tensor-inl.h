// Three-vectors and symmetric 3×3 matrices, one for each lane.

#if defined(RADCLOSURE_SIMD_TENSOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_TENSOR_INL_H
#undef RADCLOSURE_SIMD_TENSOR_INL_H
#else
#define RADCLOSURE_SIMD_TENSOR_INL_H
#endif

#include "common/simd/real-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct Vector {
  Real x, y, z;
};

struct Symmetric {
  Real xx, xy, xz, yy, yz, zz;
};

HWY_INLINE Vector operator+(const Vector& a, const Vector& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE Vector operator-(const Vector& a, const Vector& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE Vector operator*(Real s, const Vector& a) { return {s * a.x, s * a.y, s * a.z}; }
/// s a + b
HWY_INLINE Vector mul_add(Real s, const Vector& a, const Vector& b) {
  return {mul_add(s, a.x, b.x), mul_add(s, a.y, b.y), mul_add(s, a.z, b.z)};
}
HWY_INLINE Vector select(Mask m, const Vector& a, const Vector& b) {
  return {select(m, a.x, b.x), select(m, a.y, b.y), select(m, a.z, b.z)};
}
HWY_INLINE Real dot(const Vector& a, const Vector& b) {
  return mul_add(a.x, b.x, mul_add(a.y, b.y, a.z * b.z));
}
HWY_INLINE Vector cross(const Vector& a, const Vector& b) {
  return {neg_mul_add(a.z, b.y, a.y * b.z), neg_mul_add(a.x, b.z, a.z * b.x),
          neg_mul_add(a.y, b.x, a.x * b.y)};
}
HWY_INLINE Real square(const Vector& a) { return dot(a, a); }
HWY_INLINE Mask is_zero(const Vector& a) { return is_zero(a.x) & is_zero(a.y) & is_zero(a.z); }

HWY_INLINE Symmetric operator+(const Symmetric& a, const Symmetric& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.xz + b.xz, a.yy + b.yy, a.yz + b.yz, a.zz + b.zz};
}
HWY_INLINE Symmetric operator-(const Symmetric& a, const Symmetric& b) {
  return {a.xx - b.xx, a.xy - b.xy, a.xz - b.xz, a.yy - b.yy, a.yz - b.yz, a.zz - b.zz};
}
HWY_INLINE Symmetric operator*(Real s, const Symmetric& a) {
  return {s * a.xx, s * a.xy, s * a.xz, s * a.yy, s * a.yz, s * a.zz};
}
/// s A + B
HWY_INLINE Symmetric mul_add(Real s, const Symmetric& a, const Symmetric& b) {
  return {mul_add(s, a.xx, b.xx), mul_add(s, a.xy, b.xy), mul_add(s, a.xz, b.xz),
          mul_add(s, a.yy, b.yy), mul_add(s, a.yz, b.yz), mul_add(s, a.zz, b.zz)};
}
HWY_INLINE Symmetric select(Mask m, const Symmetric& a, const Symmetric& b) {
  return {select(m, a.xx, b.xx), select(m, a.xy, b.xy), select(m, a.xz, b.xz),
          select(m, a.yy, b.yy), select(m, a.yz, b.yz), select(m, a.zz, b.zz)};
}
HWY_INLINE Vector operator*(const Symmetric& a, const Vector& v) {
  return {dot({a.xx, a.xy, a.xz}, v), dot({a.xy, a.yy, a.yz}, v), dot({a.xz, a.yz, a.zz}, v)};
}

/// A + s I
HWY_INLINE Symmetric add_identity(const Symmetric& a, Real s) {
  return {a.xx + s, a.xy, a.xz, a.yy + s, a.yz, a.zz + s};
}
/// A + the upper triangle of u vᵀ, which is all of it if u and v are parallel.
HWY_INLINE Symmetric add_outer(const Symmetric& a, const Vector& u, const Vector& v) {
  return {mul_add(u.x, v.x, a.xx), mul_add(u.x, v.y, a.xy), mul_add(u.x, v.z, a.xz),
          mul_add(u.y, v.y, a.yy), mul_add(u.y, v.z, a.yz), mul_add(u.z, v.z, a.zz)};
}
/// A − v vᵀ
HWY_INLINE Symmetric subtract_outer(const Symmetric& a, const Vector& v) {
  return {neg_mul_add(v.x, v.x, a.xx), neg_mul_add(v.x, v.y, a.xy), neg_mul_add(v.x, v.z, a.xz),
          neg_mul_add(v.y, v.y, a.yy), neg_mul_add(v.y, v.z, a.yz), neg_mul_add(v.z, v.z, a.zz)};
}
/// A + u vᵀ + v uᵀ
HWY_INLINE Symmetric add_both_outers(const Symmetric& a, const Vector& u, const Vector& v) {
  return add_outer(add_outer(a, u, v), v, u);
}

HWY_INLINE Real trace(const Symmetric& a) { return a.xx + a.yy + a.zz; }
/// tr A²
HWY_INLINE Real trace_of_square(const Symmetric& a) {
  return mul_add(2.0, square(Vector{a.xy, a.xz, a.yz}), square(Vector{a.xx, a.yy, a.zz}));
}
HWY_INLINE Real determinant(const Symmetric& a) {
  const Vector cofactors = {neg_mul_add(a.yz, a.yz, a.yy * a.zz),
                            neg_mul_add(a.xy, a.zz, a.xz * a.yz),
                            neg_mul_add(a.xz, a.yy, a.xy * a.yz)};
  return dot({a.xx, a.xy, a.xz}, cofactors);
}

/// The signs of Cholesky's pivots, without its divisions. Unlike the determinant's sign, they
/// are right to round-off even when two eigenvalues are near 0.
HWY_INLINE Mask is_positive_definite(const Symmetric& a) {
  const Real yy = neg_mul_add(a.xy, a.xy, a.xx * a.yy);
  const Real yz = neg_mul_add(a.xy, a.xz, a.xx * a.yz);
  const Real zz = neg_mul_add(a.xz, a.xz, a.xx * a.zz);
  return (a.xx > 0.0) & (yy > 0.0) & (yy * zz > yz * yz);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
