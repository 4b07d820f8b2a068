// The frame in which Qⁱ = 0 (Chan 2009, section 5), and the third moments that follow from it.
// Symbols are those of docs/physics.md. No Lorentz factor appears, so beams keep their digits.

namespace RADCLOSURE_FORMULAS {

/// Below this t = 1 − f², round-off in C swamps w, and the field counts as one beam.
template <class Real>
RADCLOSURE_INLINE Real beam_spread() {
  return by_precision<Real>(1e-7, 1e-4);
}

/// t = 1 − f²
template <class Real>
RADCLOSURE_INLINE Real angular_spread(const Vector<Real>& f) {
  return 1 - square(f);
}

/// σ = t + |w(σ)|² with w(σ) = (σ I + B)⁻¹ B f and B = 2C. By Cayley-Hamilton, w = n(σ)/d(σ):
///   n = σ² B f + σ (I₁ B f − B B f) + I₃ f,   d = σ³ + I₁ σ² + I₂ σ + I₃
/// Every coefficient of |n|² and of d is positive, so neither cancels.
template <class Real>
struct FrameSearch {
  Real t;
  Vector<Real> n2, n1, n0;
  Real d2, d1, d0;
  Real q4, q3, q2, q1, q0;  ///< |n|²
  Real sigma;
  Mask<Real> going;
};

/// A beam gets B = 0 and t = 1, whose root is w = 0.
template <class Real>
RADCLOSURE_INLINE FrameSearch<Real> start_frame_search(const Vector<Real>& f,
                                                       const Symmetric<Real>& c) {
  const Real spread = angular_spread(f);
  const Mask<Real> beam = spread < beam_spread<Real>();
  const Real t = select(beam, 1, spread);
  // A black body has |w| = |f| t/(1 + 3t/2), to about 1%.
  const Real guess = mul_add(square(f), square(spread / mul_add(1.5, spread, 1)), t);
  const Symmetric<Real> b = select(beam, 0, Real(2)) * c;
  const Real i1 = trace(b);
  const Real i2 = Real(0.5) * (i1 * i1 - trace_of_square(b));
  const Real i3 = determinant(b);
  const Vector<Real> n2 = b * f;
  const Vector<Real> n1 = i1 * n2 - b * n2;
  const Vector<Real> n0 = i3 * f;
  return {t,
          n2,
          n1,
          n0,
          i1,
          i2,
          i3,
          square(n2),
          2 * dot(n2, n1),
          mul_add(2, dot(n2, n0), square(n1)),
          2 * dot(n1, n0),
          square(n0),
          guess,
          t > 0};
}

/// One step of Horner's rule for a polynomial and its derivative.
template <class Real>
RADCLOSURE_INLINE ValueAndSlope<Real> next_term(const ValueAndSlope<Real>& p, Real x,
                                                Real coefficient) {
  return {mul_add(p.value, x, coefficient), mul_add(p.slope, x, p.value)};
}

template <class Real>
RADCLOSURE_INLINE ValueAndSlope<Real> frame_denominator(const FrameSearch<Real>& e, Real sigma) {
  return next_term(next_term(ValueAndSlope<Real>{sigma + e.d2, 1}, sigma, e.d1), sigma, e.d0);
}

/// Newton's step for t + |n|²/d² − σ, which is convex and falls.
template <class Real>
RADCLOSURE_INLINE Real frame_step(const FrameSearch<Real>& e, Real sigma) {
  const ValueAndSlope<Real> d = frame_denominator(e, sigma);
  ValueAndSlope<Real> q = {mul_add(e.q4, sigma, e.q3), e.q4};
  q = next_term(next_term(next_term(q, sigma, e.q2), sigma, e.q1), sigma, e.q0);
  const Real d_squared = square(d.value);
  return d.value * mul_add(e.t - sigma, d_squared, q.value) /
         mul_add(d_squared - q.slope, d.value, 2 * q.value * d.slope);
}

/// A faint beam against a bright one takes 20.
inline constexpr int kMostFrameSteps = 48;

/// After its first step, Newton's method rises to the one root from no less than σ = t. The error
/// that a step leaves is its square.
template <class Real>
RADCLOSURE_INLINE void advance_frame_search(FrameSearch<Real>& search) {
  const Real step = select(search.going, frame_step(search, search.sigma), 0);
  search.sigma = search.sigma + step;
  search.going = abs(step) > by_precision<Real>(1e-8, 3e-4) * search.sigma;
}

/// w = f − v
template <class Real>
RADCLOSURE_INLINE Vector<Real> frame_offset(const FrameSearch<Real>& e) {
  Real sigma = e.sigma;
  if constexpr (kHasTangent<Real>) sigma = held(sigma) + frame_step(e, held(sigma));
  return (1 / frame_denominator(e, sigma).value) * mul_add(sigma, mul_add(sigma, e.n2, e.n1), e.n0);
}

/// The frame, and Q's anisotropy in it.
template <class Real>
struct ThirdFrame {
  Vector<Real> v, w;
  Symmetric<Real> d;  ///< D = C + w wᵀ
  Real g;             ///< 1 − v², without its cancellation
  Real mu;            ///< g + 3σ
  Real inverse_mu;
  Vector<Real> zeta;  ///< 2w/μ − v/3
  Real z;             ///< v·ζ
};

template <class Real>
RADCLOSURE_INLINE ThirdFrame<Real> third_frame(const Vector<Real>& f, const Symmetric<Real>& c,
                                               const Vector<Real>& w) {
  const Vector<Real> v = f - w;
  const Real sigma = angular_spread(f) + square(w);
  const Real g = mul_add(2, dot(v, w), sigma);
  const Real mu = mul_add(3, sigma, g);
  const Real inverse_mu = 1 / mu;
  const Vector<Real> zeta = mul_add(2 * inverse_mu, w, Real(-1.0 / 3) * v);
  return {v, w, add_outer(c, w, w), g, mu, inverse_mu, zeta, dot(v, zeta)};
}

/// y = 24 (tr D² + g w²/2 + (v·w)²/4)/μ² − 1/2: 0 if Q is isotropic in the frame, 1 for two beams.
template <class Real>
RADCLOSURE_INLINE Real anisotropy(const ThirdFrame<Real>& frame) {
  const Real sum = mul_add(0.25, square(dot(frame.v, frame.w)),
                           mul_add(Real(0.5) * frame.g, square(frame.w), trace_of_square(frame.d)));
  return mul_add(24 * sum, square(frame.inverse_mu), -0.5);
}

/// Chan's (2009) equation 57, in the lab:
///   Qⁱʲᵏ = Q (vⁱ hʲᵏ + vʲ hⁱᵏ + vᵏ hⁱʲ),   h = D + (v wᵀ + w vᵀ)/2 + v vᵀ/3
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> third_moments(Real q, const ThirdFrame<Real>& frame) {
  const Vector<Real> half = Real(0.5) * frame.w;
  return symmetrized(q * frame.v, add_outer(add_outer(frame.d, half, frame.v), frame.v,
                                            mul_add(Real(1.0 / 3), frame.v, half)));
}

}  // namespace RADCLOSURE_FORMULAS
