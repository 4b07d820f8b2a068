// Real as a dual number: one value and its derivative along some direction. The closures' source
// files are compiled once more with these, which gives their exact derivatives.
#pragma once

#include <hwy/highway.h>

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "common/core/tile.h"

namespace radclosure::HWY_NAMESPACE {

inline constexpr bool kTangent = true;
inline constexpr std::size_t kLanes = 1;

struct Mask {
  bool on;
};

struct Real {
  Real() = default;
  Real(double number, double derivative = 0) : value(number), tangent(derivative) {}

  double value, tangent;
};

inline Real load(const double* from) { return {from[0], from[kTangentOffset]}; }
inline void store(Real a, double* to) {
  to[0] = a.value;
  to[kTangentOffset] = a.tangent;
}

inline Real held(Real a) { return a.value; }

inline Real operator+(Real a, Real b) { return {a.value + b.value, a.tangent + b.tangent}; }
inline Real operator-(Real a, Real b) { return {a.value - b.value, a.tangent - b.tangent}; }
inline Real operator*(Real a, Real b) {
  return {a.value * b.value, a.tangent * b.value + a.value * b.tangent};
}
inline Real operator/(Real a, Real b) {
  const double quotient = a.value / b.value;
  return {quotient, (a.tangent - quotient * b.tangent) / b.value};
}
inline Real operator-(Real a) { return {-a.value, -a.tangent}; }
inline Real abs(Real a) { return a.value < 0 ? -a : a; }
/// At 0 the derivative is taken as 0, which is right for a length that multiplies its own vector.
inline Real sqrt(Real a) {
  const double root = std::sqrt(a.value);
  return {root, root > 0 ? a.tangent / (2 * root) : 0};
}
inline Real mul_add(Real a, Real b, Real c) { return a * b + c; }
inline Real neg_mul_add(Real a, Real b, Real c) { return c - a * b; }
inline Real log(Real a) { return {std::log(a.value), a.tangent / a.value}; }
inline Real exp(Real a) { return std::exp(a.value) * Real(1, a.tangent); }

inline Mask operator<(Real a, Real b) { return {a.value < b.value}; }
inline Mask operator<=(Real a, Real b) { return {a.value <= b.value}; }
inline Mask is_zero(Real a) { return {a.value == 0}; }

inline Mask operator&(Mask a, Mask b) { return {a.on && b.on}; }
inline Mask operator|(Mask a, Mask b) { return {a.on || b.on}; }
inline Mask operator!(Mask a) { return {!a.on}; }
inline Mask no_lanes() { return {false}; }
inline bool any(Mask a) { return a.on; }
inline std::uint64_t lane_bits(Mask a) { return a.on ? 1 : 0; }
inline Real select(Mask m, Real yes, Real no) { return m.on ? yes : no; }

}  // namespace radclosure::HWY_NAMESPACE
