// A Highway vector of doubles that mixes with scalars, so that a kernel reads like its formula.
//
// The compiler may not fuse a*b + c by itself; only mul_add does. A cell then sees the same
// roundings whichever branches its neighbours in the vector cause.

#if defined(RADCLOSURE_SIMD_REAL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_REAL_INL_H
#undef RADCLOSURE_SIMD_REAL_INL_H
#else
#define RADCLOSURE_SIMD_REAL_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <cstddef>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<double>;
inline constexpr std::size_t kLanes = hn::MaxLanes(Tag());

struct Mask {
  mutable hn::Mask<Tag> raw;
};

struct Real {
  Real() = default;
  HWY_INLINE Real(double value) : raw(hn::Set(Tag(), value)) {}
  HWY_INLINE explicit Real(hn::Vec<Tag> lanes) : raw(lanes) {}

  mutable hn::Vec<Tag> raw;
};

HWY_INLINE Real operator+(Real a, Real b) { return Real(hn::Add(a.raw, b.raw)); }
HWY_INLINE Real operator-(Real a, Real b) { return Real(hn::Sub(a.raw, b.raw)); }
HWY_INLINE Real operator*(Real a, Real b) { return Real(hn::Mul(a.raw, b.raw)); }
HWY_INLINE Real operator/(Real a, Real b) { return Real(hn::Div(a.raw, b.raw)); }
HWY_INLINE Real operator-(Real a) { return Real(hn::Neg(a.raw)); }

/// a b + c
HWY_INLINE Real mul_add(Real a, Real b, Real c) { return Real(hn::MulAdd(a.raw, b.raw, c.raw)); }
/// c − a b
HWY_INLINE Real neg_mul_add(Real a, Real b, Real c) {
  return Real(hn::NegMulAdd(a.raw, b.raw, c.raw));
}

// Every comparison with NaN is false.
HWY_INLINE Mask operator<(Real a, Real b) { return {hn::Lt(a.raw, b.raw)}; }
HWY_INLINE Mask operator>(Real a, Real b) { return {hn::Gt(a.raw, b.raw)}; }
HWY_INLINE Mask operator<=(Real a, Real b) { return {hn::Le(a.raw, b.raw)}; }
HWY_INLINE Mask operator>=(Real a, Real b) { return {hn::Ge(a.raw, b.raw)}; }
HWY_INLINE Mask is_zero(Real a) { return {hn::Eq(a.raw, hn::Zero(Tag()))}; }

HWY_INLINE Mask operator&(Mask a, Mask b) { return {hn::And(a.raw, b.raw)}; }
HWY_INLINE Mask operator|(Mask a, Mask b) { return {hn::Or(a.raw, b.raw)}; }
HWY_INLINE Mask operator!(Mask a) { return {hn::Not(a.raw)}; }
HWY_INLINE bool any(Mask a) { return !hn::AllFalse(Tag(), a.raw); }

HWY_INLINE Real select(Mask condition, Real yes, Real no) {
  return Real(hn::IfThenElse(condition.raw, yes.raw, no.raw));
}

/// These two give b if either is NaN, on every target.
HWY_INLINE Real max(Real a, Real b) { return select(a > b, a, b); }
HWY_INLINE Real min(Real a, Real b) { return select(a < b, a, b); }

HWY_INLINE Real abs(Real a) { return Real(hn::Abs(a.raw)); }
HWY_INLINE Real square(Real a) { return a * a; }
HWY_INLINE Real sqrt(Real a) { return Real(hn::Sqrt(a.raw)); }
HWY_INLINE Mask is_finite(Real a) { return abs(a) <= std::numeric_limits<double>::max(); }

/// base^exponent. A base beyond the positive normal numbers is taken as the nearest of them.
HWY_INLINE Real pow(Real base, double exponent) {
  using Limits = std::numeric_limits<double>;
  constexpr double kExpRange = 706;  // of Highway's Exp
  const Real normal = min(max(base, Limits::min()), Limits::max());
  const Real power = exponent * Real(hn::Log(Tag(), normal.raw));
  const Real value(hn::Exp(Tag(), min(max(power, -kExpRange), kExpRange).raw));
  return select(power > kExpRange, Limits::infinity(), select(power < -kExpRange, 0.0, value));
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
