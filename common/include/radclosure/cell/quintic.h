// The quintic that fixes the paper's energy scale.

namespace RADCLOSURE_FORMULAS {

/// a₅ x⁵ − a₂ x² + a₁ x + a₀, with a₅ > 0 and a₂ ≥ 0.
/// For x > 0 it is concave up to its one inflection, and convex beyond.
template <class Real>
struct Quintic {
  Real a5, a2, a1, a0;
};

template <class Real>
struct Root {
  Real x;
  Mask<Real> found;
};

/// Newton's method for a monic quintic, which is monotonic if it comes from the right
/// (`side` = 1) through the convex part, or from the left (−1) through the concave part.
/// An iterate that leaves that part, or finds a falling slope, shows that it has no root.
template <class Real>
RADCLOSURE_INLINE Root<Real> approach_root(const Quintic<Real>& p, Same<Real> x, Same<Real> side,
                                           Mask<Same<Real>> going) {
  constexpr int kMostSteps = 80;  // a double root gains one bit a step
  Mask<Real> found = {};
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Real cube = x * x * x;
    const Real value = mul_add(mul_add(cube - p.a2, x, p.a1), x, p.a0);
    const Real slope = mul_add(mul_add(5, cube, -2 * p.a2), x, p.a1);
    const Real step = value / slope;
    going = going & (slope > 0) & (side * mul_add(10, cube, -p.a2) >= 0);
    x = select(going, x - step, x);
    const Mask<Real> arrived = going & (side * step <= by_precision<Real>(1e-14, 1e-6) * x);
    found = found | (arrived & (x > 0));
    going = going & !arrived;
  }
  return {x, found};
}

/// The largest positive root, in the lanes that are `wanted`.
template <class Real>
RADCLOSURE_INLINE Root<Real> largest_root(const Quintic<Real>& p, Mask<Same<Real>> wanted) {
  // In units of `size` no coefficient is below −1, so no root is above that of x⁵ = x² + x + 1.
  const auto above_roots = Real(1.33);
  const Real inverse_a5 = 1 / p.a5;
  const Real size =
      max(power(p.a2 * inverse_a5, Real(1.0 / 3)),
          max(sqrt(sqrt(max(-p.a1 * inverse_a5, 0))), power(-p.a0 * inverse_a5, Real(0.2))));
  const Real inverse_size = 1 / size;
  const Real unit = inverse_a5 * inverse_size * inverse_size * inverse_size;
  const Quintic<Real> monic = {1, p.a2 * unit, p.a1 * unit * inverse_size,
                               p.a0 * unit * inverse_size * inverse_size};

  const Root<Real> convex = approach_root(monic, above_roots, 1, wanted);
  const Root<Real> concave = approach_root(monic, 0, -1, wanted & !convex.found & (p.a0 < 0));
  const Mask<Real> found = convex.found | concave.found;
  return {size * select(convex.found, convex.x, concave.x), found};
}

}  // namespace RADCLOSURE_FORMULAS
