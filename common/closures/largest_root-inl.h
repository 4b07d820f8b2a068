// The quintic that fixes the paper's energy scale.

#if defined(RADCLOSURE_CLOSURES_LARGEST_ROOT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_LARGEST_ROOT_INL_H
#undef RADCLOSURE_CLOSURES_LARGEST_ROOT_INL_H
#else
#define RADCLOSURE_CLOSURES_LARGEST_ROOT_INL_H
#endif

#include "common/simd/real-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// a₅ x⁵ − a₂ x² + a₁ x + a₀, with a₅ > 0 and a₂ ≥ 0.
/// For x > 0 it is concave up to its one inflection, and convex beyond.
struct Quintic {
  Real a5, a2, a1, a0;
};

struct Root {
  Real x;
  Mask found;
};

/// Newton's method for a monic quintic, which is monotonic if it comes from the right
/// (`side` = 1) through the convex part, or from the left (−1) through the concave part.
/// An iterate that leaves that part, or finds a falling slope, shows that it has no root.
HWY_INLINE Root approach_root(const Quintic& p, Real x, double side, Mask going) {
  constexpr double kLastStep = 1e-14;
  constexpr int kMostSteps = 80;  // a double root gains one bit a step
  Mask found = no_lanes();
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Real cube = x * x * x;
    const Real value = mul_add(mul_add(cube - p.a2, x, p.a1), x, p.a0);
    const Real slope = mul_add(mul_add(5.0, cube, -2.0 * p.a2), x, p.a1);
    const Real step = value / slope;
    going = going & (slope > 0.0) & (side * mul_add(10.0, cube, -p.a2) >= 0.0);
    x = select(going, x - step, x);
    const Mask arrived = going & (side * step <= kLastStep * x);
    found = found | (arrived & (x > 0.0));
    going = going & !arrived;
  }
  return {x, found};
}

/// The largest positive root, in the lanes that are `wanted`.
HWY_INLINE Root largest_root(const Quintic& p, Mask wanted) {
  // In units of `size` no coefficient is below −1, so no root is above that of x⁵ = x² + x + 1.
  constexpr double kAboveRoots = 1.33;
  const Real inverse_a5 = 1.0 / p.a5;
  const Real size =
      max(pow(p.a2 * inverse_a5, 1.0 / 3),
          max(sqrt(sqrt(max(-p.a1 * inverse_a5, 0.0))), pow(-p.a0 * inverse_a5, 0.2)));
  const Real inverse_size = 1.0 / size;
  const Real unit = inverse_a5 * inverse_size * inverse_size * inverse_size;
  const Quintic monic = {1.0, p.a2 * unit, p.a1 * unit * inverse_size,
                         p.a0 * unit * inverse_size * inverse_size};

  const Root convex = approach_root(monic, kAboveRoots, 1, wanted);
  const Root concave = approach_root(monic, 0.0, -1, wanted & !convex.found & (p.a0 < 0.0));
  return {size * select(convex.found, convex.x, concave.x), convex.found | concave.found};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
