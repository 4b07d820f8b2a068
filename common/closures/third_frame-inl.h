// The frame in which Qⁱ = 0, and the third moments that follow from it.
// Symbols are those of docs/physics.md. No Lorentz factor appears, so beams keep their digits.

#if defined(RADCLOSURE_CLOSURES_THIRD_FRAME_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_THIRD_FRAME_INL_H
#undef RADCLOSURE_CLOSURES_THIRD_FRAME_INL_H
#else
#define RADCLOSURE_CLOSURES_THIRD_FRAME_INL_H
#endif

#include "common/closures/repair.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// Below this t = 1 − f², round-off in C swamps w, and the field counts as one beam.
inline constexpr double kBeamSpread = 1e-7;

/// t = 1 − f²
HWY_INLINE Real angular_spread(const Vector& f) { return 1.0 - square(f); }

/// σ = t + |w(σ)|² with w(σ) = (σ I + B)⁻¹ B f and B = 2C. By Cayley-Hamilton, w = n(σ)/d(σ):
///   n = σ² B f + σ (I₁ B f − B B f) + I₃ f,   d = σ³ + I₁ σ² + I₂ σ + I₃
/// Every coefficient of |n|² and of d is positive, so neither cancels.
struct FrameEquation {
  Real t;
  Vector n2, n1, n0;
  Real d2, d1, d0;
  Real q4, q3, q2, q1, q0;  ///< |n|²
};

HWY_INLINE FrameEquation frame_equation(const Vector& f, const Symmetric& c) {
  // A beam gets B = 0 and t = 1, whose root is w = 0.
  const Real t = angular_spread(f);
  const Mask beam = t < kBeamSpread;
  const Symmetric b = select(beam, 0.0, 2.0) * c;
  const Real i1 = trace(b);
  const Real i2 = 0.5 * (i1 * i1 - trace_of_square(b));
  const Real i3 = determinant(b);
  const Vector n2 = b * f;
  const Vector n1 = i1 * n2 - b * n2;
  const Vector n0 = i3 * f;
  return {.t = select(beam, 1.0, t),
          .n2 = n2,
          .n1 = n1,
          .n0 = n0,
          .d2 = i1,
          .d1 = i2,
          .d0 = i3,
          .q4 = square(n2),
          .q3 = 2.0 * dot(n2, n1),
          .q2 = mul_add(2.0, dot(n2, n0), square(n1)),
          .q1 = 2.0 * dot(n1, n0),
          .q0 = square(n0)};
}

/// A polynomial and its derivative, by Horner's rule.
struct Horner {
  Real value, slope;
};

HWY_INLINE Horner next_term(const Horner& p, Real x, Real coefficient) {
  return {mul_add(p.value, x, coefficient), mul_add(p.slope, x, p.value)};
}

HWY_INLINE Horner denominator(const FrameEquation& e, Real sigma) {
  return next_term(next_term({sigma + e.d2, 1.0}, sigma, e.d1), sigma, e.d0);
}

/// Newton's step for t + |n|²/d² − σ, which is convex and falls.
HWY_INLINE Real newton_step(const FrameEquation& e, Real sigma) {
  const Horner d = denominator(e, sigma);
  Horner q = {mul_add(e.q4, sigma, e.q3), e.q4};
  q = next_term(next_term(next_term(q, sigma, e.q2), sigma, e.q1), sigma, e.q0);
  const Real d_squared = square(d.value);
  return d.value * mul_add(e.t - sigma, d_squared, q.value) /
         mul_add(d_squared - q.slope, d.value, 2.0 * q.value * d.slope);
}

/// Writes w = f − v for a whole tile. Newton's method rises from σ = t to the one root.
/// The vectors that have not converged take each step together, which hides its latency.
/// A lane stops at its own last step, so it does not depend on its neighbours.
inline void solve_frame(Tile& tile, const QuadraticRows& rows, RowIndex w_rows) {
  constexpr double kLastStep = 1e-8;  // of σ; the error left is its square
  constexpr int kMostSteps = 48;      // a faint beam against a bright one takes 20
  struct Search {
    FrameEquation equation;
    Real sigma;
    Mask going;
  };
  std::array<Search, kTileCells / kLanes> searches;
  std::array<Search*, kTileCells / kLanes> unfinished;

  std::size_t count = 0;
  for (std::size_t i = 0; i < tile.cells; i += kLanes, ++count) {
    const Cells cells(tile, i);
    tile.ahead.fetch();
    Search& search = searches[count];
    search.equation = frame_equation(cells.vector(rows.mean), cells.symmetric(rows.covariance));
    search.sigma = search.equation.t;
    search.going = search.sigma > 0.0;
    unfinished[count] = &search;
  }
  for (int round = 0; round < kMostSteps && count > 0; ++round) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < count; ++k) {
      tile.ahead.fetch();
      Search& search = *unfinished[k];
      const Real step = select(search.going, newton_step(search.equation, search.sigma), 0.0);
      search.sigma = search.sigma + step;
      search.going = step > kLastStep * search.sigma;
      unfinished[kept] = &search;
      kept += any(search.going) ? 1 : 0;
    }
    count = kept;
  }
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const FrameEquation& e = searches[i / kLanes].equation;
    Real sigma = searches[i / kLanes].sigma;
    // A step from the root itself has the root's exact derivative.
    if constexpr (kTangent) sigma = held(sigma) + newton_step(e, held(sigma));
    const Vector n = mul_add(sigma, mul_add(sigma, e.n2, e.n1), e.n0);
    Cells(tile, i).set(w_rows, (1.0 / denominator(e, sigma).value) * n);
  }
}

/// The frame, and Q's anisotropy in it.
struct ThirdFrame {
  Vector v, w;
  Symmetric d;  ///< D = C + w wᵀ
  Real g;       ///< 1 − v², without its cancellation
  Real mu;      ///< g + 3σ
  Real inverse_mu;
  Vector zeta;  ///< 2w/μ − v/3
  Real z;       ///< v·ζ
};

HWY_INLINE ThirdFrame third_frame(const Vector& f, const Symmetric& c, const Vector& w) {
  const Vector v = f - w;
  const Real sigma = angular_spread(f) + square(w);
  const Real g = mul_add(2.0, dot(v, w), sigma);
  const Real mu = mul_add(3.0, sigma, g);
  const Real inverse_mu = 1.0 / mu;
  const Vector zeta = mul_add(2.0 * inverse_mu, w, (-1.0 / 3) * v);
  return {v, w, add_outer(c, w, w), g, mu, inverse_mu, zeta, dot(v, zeta)};
}

/// Qⁱʲᵏ = Q (vⁱ hʲᵏ + vʲ hⁱᵏ + vᵏ hⁱʲ),   h = C + (f wᵀ + w fᵀ)/2 + v vᵀ/3
HWY_INLINE void set_third_moments(const Cells& cells, RowIndex row, Real q, const Vector& f,
                                  const Symmetric& c, const Vector& w) {
  const Vector v = f - w;
  const Symmetric h = add_outer(add_both_outers(c, f, 0.5 * w), v, (1.0 / 3) * v);
  const Vector once = q * v;
  const Vector twice = 2.0 * once;
  cells.set(row, 3.0 * h.xx * once.x);
  cells.set(row + 1, mul_add(twice.x, h.xy, once.y * h.xx));
  cells.set(row + 2, mul_add(twice.x, h.xz, once.z * h.xx));
  cells.set(row + 3, mul_add(twice.y, h.xy, once.x * h.yy));
  cells.set(row + 4, dot(once, {h.yz, h.xz, h.xy}));
  cells.set(row + 5, mul_add(twice.z, h.xz, once.x * h.zz));
  cells.set(row + 6, 3.0 * h.yy * once.y);
  cells.set(row + 7, mul_add(twice.y, h.yz, once.z * h.yy));
  cells.set(row + 8, mul_add(twice.z, h.yz, once.y * h.zz));
  cells.set(row + 9, 3.0 * h.zz * once.z);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
