// Highway vectors of doubles that mix with scalars, so that a kernel reads like its formula.
//
// The compiler may not fuse a*b + c by itself; only mul_add does. A cell then sees the same
// roundings whichever branches its neighbours in the vector cause.

#if defined(RADCLOSURE_SIMD_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_LANES_INL_H
#undef RADCLOSURE_SIMD_LANES_INL_H
#else
#define RADCLOSURE_SIMD_LANES_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr bool kTangent = false;

using Tag = hn::ScalableTag<double>;
inline constexpr std::size_t kVectorLanes = hn::MaxLanes(Tag());

/// A closure is a long chain of divisions and roots. Two vectors side by side hide its latency.
inline constexpr bool kPaired = kVectorLanes > 1;
inline constexpr std::size_t kLanes = kPaired ? 2 * kVectorLanes : 1;

// The members are mutable because GCC 12 keeps a const struct in memory, and not in registers.
struct Mask {
  Mask() = default;  // an implicit one would lack the target's attributes, which NEON's needs
  HWY_INLINE Mask(hn::Mask<Tag> first, hn::Mask<Tag> second) : low(first), high(second) {}

  mutable hn::Mask<Tag> low, high;
};

struct Real {
  Real() = default;
  HWY_INLINE Real(double value) : low(hn::Set(Tag(), value)), high(low) {}
  HWY_INLINE Real(hn::Vec<Tag> first, hn::Vec<Tag> second)
      : low(first), high(kPaired ? second : first) {}

  mutable hn::Vec<Tag> low, high;
};

/// These two take any alignment.
HWY_INLINE Real load(const double* from) {
  return {hn::LoadU(Tag(), from), hn::LoadU(Tag(), from + kLanes - kVectorLanes)};
}
HWY_INLINE void store(Real a, double* to) {
  hn::StoreU(a.low, Tag(), to);
  if constexpr (kPaired) hn::StoreU(a.high, Tag(), to + kVectorLanes);
}

/// The same value, which a derivative treats as a constant.
HWY_INLINE Real held(Real a) { return a; }

HWY_INLINE Real operator+(Real a, Real b) { return {a.low + b.low, a.high + b.high}; }
HWY_INLINE Real operator-(Real a, Real b) { return {a.low - b.low, a.high - b.high}; }
HWY_INLINE Real operator*(Real a, Real b) { return {a.low * b.low, a.high * b.high}; }
HWY_INLINE Real operator/(Real a, Real b) { return {a.low / b.low, a.high / b.high}; }
HWY_INLINE Real operator-(Real a) { return {hn::Neg(a.low), hn::Neg(a.high)}; }
HWY_INLINE Real abs(Real a) { return {hn::Abs(a.low), hn::Abs(a.high)}; }
HWY_INLINE Real sqrt(Real a) { return {hn::Sqrt(a.low), hn::Sqrt(a.high)}; }
HWY_INLINE Real log(Real a) { return {hn::Log(Tag(), a.low), hn::Log(Tag(), a.high)}; }
/// For arguments up to 706.
HWY_INLINE Real exp(Real a) { return {hn::Exp(Tag(), a.low), hn::Exp(Tag(), a.high)}; }

/// a b + c
HWY_INLINE Real mul_add(Real a, Real b, Real c) {
  return {hn::MulAdd(a.low, b.low, c.low), hn::MulAdd(a.high, b.high, c.high)};
}
/// c − a b
HWY_INLINE Real neg_mul_add(Real a, Real b, Real c) {
  return {hn::NegMulAdd(a.low, b.low, c.low), hn::NegMulAdd(a.high, b.high, c.high)};
}

// Every comparison with NaN is false.
HWY_INLINE Mask operator<(Real a, Real b) { return {a.low < b.low, a.high < b.high}; }
HWY_INLINE Mask operator<=(Real a, Real b) { return {a.low <= b.low, a.high <= b.high}; }
HWY_INLINE Mask is_zero(Real a) { return {a.low == hn::Zero(Tag()), a.high == hn::Zero(Tag())}; }

HWY_INLINE Mask operator&(Mask a, Mask b) {
  return {hn::And(a.low, b.low), hn::And(a.high, b.high)};
}
HWY_INLINE Mask operator|(Mask a, Mask b) { return {hn::Or(a.low, b.low), hn::Or(a.high, b.high)}; }
HWY_INLINE Mask operator!(Mask a) { return {hn::Not(a.low), hn::Not(a.high)}; }
HWY_INLINE Mask no_lanes() { return {hn::FirstN(Tag(), 0), hn::FirstN(Tag(), 0)}; }
HWY_INLINE bool any(Mask a) {
  return !hn::AllFalse(Tag(), kPaired ? hn::Or(a.low, a.high) : a.low);
}

/// Bit i is lane i.
HWY_INLINE std::uint64_t lane_bits(Mask a) {
  std::array<std::uint8_t, 8> low = {};
  std::array<std::uint8_t, 8> high = {};
  hn::StoreMaskBits(Tag(), a.low, low.data());
  if constexpr (kPaired) hn::StoreMaskBits(Tag(), a.high, high.data());
  return low[0] | (std::uint64_t{high[0]} << kVectorLanes);
}

HWY_INLINE Real select(Mask m, Real yes, Real no) {
  return {hn::IfThenElse(m.low, yes.low, no.low), hn::IfThenElse(m.high, yes.high, no.high)};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
