// A number with its derivatives by three others, for Newton's method in SIMD lanes.

#if defined(RADCLOSURE_SIMD_JET_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_JET_INL_H
#undef RADCLOSURE_SIMD_JET_INL_H
#else
#define RADCLOSURE_SIMD_JET_INL_H
#endif

#include "common/simd/tensor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct Jet {
  Real value;
  Vector slope;
};

HWY_INLINE Jet operator+(const Jet& a, const Jet& b) {
  return {a.value + b.value, a.slope + b.slope};
}
HWY_INLINE Jet operator-(const Jet& a, const Jet& b) {
  return {a.value - b.value, a.slope - b.slope};
}
HWY_INLINE Jet operator+(const Jet& a, Real b) { return {a.value + b, a.slope}; }
HWY_INLINE Jet operator*(Real s, const Jet& a) { return {s * a.value, s * a.slope}; }
HWY_INLINE Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, mul_add(a.value, b.slope, b.value * a.slope)};
}

HWY_INLINE Real reciprocal(Real a) { return 1.0 / a; }
HWY_INLINE Jet reciprocal(const Jet& a) {
  const Real inverse = 1.0 / a.value;
  return {inverse, -square(inverse) * a.slope};
}
/// Unlike a times the reciprocal of b, this forms no square that could overflow.
HWY_INLINE Jet quotient(const Jet& a, const Jet& b) {
  const Real inverse = 1.0 / b.value;
  const Real value = a.value * inverse;
  return {value, inverse * mul_add(-value, b.slope, a.slope)};
}
HWY_INLINE Jet select(Mask m, const Jet& a, const Jet& b) {
  return {select(m, a.value, b.value), select(m, a.slope, b.slope)};
}
HWY_INLINE Jet sqrt(const Jet& a) {
  const Real root = sqrt(a.value);
  return {root, (0.5 / root) * a.slope};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
