// Real and Mask, the numbers that kernels are written in: SIMD lanes, or dual numbers.

#if defined(RADCLOSURE_SIMD_REAL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_REAL_INL_H
#undef RADCLOSURE_SIMD_REAL_INL_H
#else
#define RADCLOSURE_SIMD_REAL_INL_H
#endif

#include <limits>

#ifdef RADCLOSURE_TANGENT
#include "common/simd/dual.h"
#else
#include "common/simd/lanes-inl.h"
#endif

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Real square(Real a) { return a * a; }
HWY_INLINE Mask operator>(Real a, Real b) { return b < a; }
HWY_INLINE Mask operator>=(Real a, Real b) { return b <= a; }
HWY_INLINE Mask is_finite(Real a) { return abs(a) <= std::numeric_limits<double>::max(); }

/// These two give b if either is NaN, on every target.
HWY_INLINE Real max(Real a, Real b) { return select(a > b, a, b); }
HWY_INLINE Real min(Real a, Real b) { return select(a < b, a, b); }

/// base^exponent. A base beyond the positive normal numbers is taken as the nearest of them.
HWY_INLINE Real pow(Real base, double exponent) {
  using Limits = std::numeric_limits<double>;
  constexpr double kExpRange = 706;
  const Real power = exponent * log(min(max(base, Limits::min()), Limits::max()));
  const Real value = exp(min(max(power, -kExpRange), kExpRange));
  return select(power > kExpRange, Limits::infinity(), select(power < -kExpRange, 0.0, value));
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
