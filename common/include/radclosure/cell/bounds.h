// Cheap bounds on the wave speeds along a unit vector. Each closure's are prepared once for a cell.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Speeds {
  Real lowest, highest;
};

/// Waves that have the speed s in every direction in a frame of velocity v.
template <class Real>
struct AcousticWaves {
  Vector<Real> v;
  Real s_squared, g, slack, divisor, inverse;
};

template <class Real>
RADCLOSURE_INLINE AcousticWaves<Real> acoustic_waves(const Vector<Real>& v, Same<Real> s_squared) {
  const Real g = max(1 - square(v), 0);
  const Real slack = 1 - s_squared;
  const Real divisor = mul_add(g, s_squared, slack);
  return {v, s_squared, g, slack, divisor, select(slack > 0, 1 / divisor, not_a_number<Real>())};
}

/// λ = (v_n (1 − s²) ± s √((1 − v²)(1 − v² s² − v_n² (1 − s²))))/(1 − v² s²)
template <class Real>
RADCLOSURE_INLINE Speeds<Real> speeds_along(const AcousticWaves<Real>& a,
                                            const Vector<Real>& normal) {
  const Real v_n = dot(a.v, normal);
  const Real spread =
      sqrt(a.s_squared * a.g * max(neg_mul_add(a.slack, square(v_n), a.divisor), 0));
  return {mul_add(v_n, a.slack, -spread) * a.inverse, mul_add(v_n, a.slack, spread) * a.inverse};
}

/// M1 is a perfect fluid whose sound has the speed 1/√3, so these bounds are its speeds.
template <class Real>
RADCLOSURE_INLINE AcousticWaves<Real> waves_of(M1 /*closure*/, const Closed<Real, 4>& closed) {
  return acoustic_waves(closed.frame, Real(1.0 / 3));
}
template <class Real>
RADCLOSURE_INLINE AcousticWaves<Real> waves_of(Grad5 /*closure*/, const Closed<Real, 5>& closed) {
  return acoustic_waves(closed.frame, Real(1.0 / 3));
}

/// In the thick limit waves move at 1/√3 through the gas. The allowance for the rest is empirical;
/// its second term is there because P_thin turns ever faster with F as F vanishes.
template <class Real>
RADCLOSURE_INLINE AcousticWaves<Real> waves_of(const FluidFrame<Real>& closure,
                                               const Closed<Real, 4>& closed) {
  const Observer<Real> gas = observer_with_velocity(closure.v);
  const Real inverse = inverse_or_zero(closed.fields.E);
  const Vector<Real> f = inverse * closed.fields.F;
  const DensityAndFlux<Real> seen =
      split(gas, along(gas, FourTensor<Real>{1, f, inverse * closed.fluxes.P}));
  const Real xi = sqrt(square_across(gas, seen.flux.space)) / abs(seen.density);
  const Real allowance =
      select(is_zero(xi), 0, xi * (1 + xi / sqrt(square(f))) * square(square(gas.gamma)));
  return acoustic_waves(closure.v, min(Real(1.0 / 3) + allowance, 1));
}

/// With p and q the derivatives of E χ by E and |F|, and r = h |f|.
template <class Real>
struct TwoMomentWaves {
  Vector<Real> direction;
  Real p, q, r;
};

template <class Real>
RADCLOSURE_INLINE TwoMomentWaves<Real> two_moment_waves(const Vector<Real>& flux_factor, Real f,
                                                        const Beaming<Real>& b) {
  const Real r = b.h * f;
  const Real q = Real(2.0 / 3) * mul_add(b.slope * f, f, 2 * r);
  return {select(f > 0, 1 / f, 0) * flux_factor,
          neg_mul_add(f, q, mul_add(Real(2.0 / 3) * r, f, 1.0 / 3)), q, r};
}

template <class Real, EddingtonLaw kLaw>
RADCLOSURE_INLINE TwoMomentWaves<Real> waves_of(TwoMoment<kLaw> /*closure*/,
                                                const Closed<Real, 4>& closed) {
  const Vector<Real> flux_factor = inverse_or_zero(closed.fields.E) * closed.fields.F;
  const Real f = sqrt(square(flux_factor));
  return two_moment_waves(flux_factor, f, beaming(kLaw, f));
}

/// p gains e ∂χ/∂e, which with Θ = x² h_Minerbo(x) is (2/3) e ((4e − 3) Θ + (1 − 2e) x Θ′).
template <class Real>
RADCLOSURE_INLINE TwoMomentWaves<Real> waves_of(const CernohorskyBludman<Real>& closure,
                                                const Closed<Real, 4>& closed) {
  const Vector<Real> flux_factor = inverse_or_zero(closed.fields.E) * closed.fields.F;
  const Real f = sqrt(square(flux_factor));
  const Real e = closure.occupancy;
  TwoMomentWaves<Real> waves = two_moment_waves(flux_factor, f, fermi_dirac_beaming(f, e));
  const Real x = min(f / max(1 - e, round_off<Real>()), 1);
  const Beaming<Real> b = minerbo_beaming(x);
  waves.p = waves.p + Real(2.0 / 3) * e * x * x * mul_add(neg_mul_add(2, e, 1) * x, b.slope, -b.h);
  return waves;
}

/// One step of Newton's method for x³ − c.x x² + c.y x − c.z.
template <class Real>
RADCLOSURE_INLINE Real nearer_root(const Vector<Real>& c, Real x) {
  const Real value = mul_add(mul_add(x - c.x, x, c.y), x, -c.z);
  const Real slope = mul_add(mul_add(3, x, -2 * c.x), x, c.y);
  return select(slope > by_precision<Real>(1e-6, 1e-2), x - value / slope, x);
}

/// One wave has the speed h f·n. The other three are the eigenvalues of
///   M = [0, μ, s;  μ p, μ q, s r;  s (1 − p)/2, −s q/2, μ r]
/// with μ and s the cosine and sine between f and n. By Samuelson's inequality they lie within
/// √(2/3 Σ (λ − mean)²) of their mean. Newton's step from there cannot cross a root.
template <class Real>
RADCLOSURE_INLINE Speeds<Real> speeds_along(const TwoMomentWaves<Real>& waves,
                                            const Vector<Real>& normal) {
  const Real p = waves.p, q = waves.q, r = waves.r;
  const Real mu = dot(waves.direction, normal);
  const Real mean = Real(1.0 / 3) * mu * (q + r);
  const Real squares =
      mul_add(square(mu), square(q) + square(r) + 2 * p, (1 - square(mu)) * (1 - p - q * r));
  const Real spread = sqrt(Real(2.0 / 3) * abs(neg_mul_add(3 * mean, mean, squares)));
  const Vector<Real> cubic = {
      3 * mean, Real(0.5) * mul_add(9 * mean, mean, -squares),
      mu * mul_add(Real(0.5) * (1 - square(mu)), r * (1 - p) - q, -square(mu) * p * r)};
  return {min(nearer_root(cubic, mean - spread), mu * r),
          max(nearer_root(cubic, mean + spread), mu * r)};
}

/// In the frame, a wave along n has s² ≤ (9/5) Qⁿⁿ/Q + b, which for a black body is exact with
/// b = 0. The allowance b, for anisotropy and for E's drift through the frame, is empirical. In the
/// lab, with λ = v_n + δ and κ = 36/(5μ), the bound is the quadratic
///   δ²/g = κ (n − δ v/g)·D (n − δ v/g) + b (δ²/g + 1 − λ²)
template <class Real>
struct Grad14Waves {
  Vector<Real> v, pull;
  Symmetric<Real> d;
  Real kappa, b, c2, inverse;
};

/// For a cell that is no beam.
template <class Real>
RADCLOSURE_INLINE ThirdFrame<Real> third_frame_of(const Closed<Real, 14>& closed) {
  const Real inverse = inverse_or_zero(closed.fields.Q);
  const Vector<Real> f = inverse * closed.fields.Qi;
  return third_frame(f, subtract_outer(inverse * closed.fields.Qij, f), f - closed.frame);
}

template <class Real>
RADCLOSURE_INLINE Grad14Waves<Real> waves_of(const Grad14& closure,
                                             const Closed<Real, 14>& closed) {
  const ThirdFrame<Real> frame = third_frame_of(closed);
  const Real y = min(max(anisotropy(frame), 0), 1);
  const Vector<Real> flux_factor = inverse_or_zero(closed.fields.E) * closed.fields.F;
  const Real drift = relative_speed_squared(frame.v, m1_shape(flux_factor).velocity);
  const Real for_anisotropy =
      closure.scale == Scale::kNumber
          ? 3 * sqrt(y)
          : min(Real(0.7) * sqrt(y), closure.scale == Scale::kSpectral ? 0.2 : 0.1);
  const Real b = min(mul_add(2, sqrt(drift * (1 - y)), for_anisotropy), 1);
  const Real kappa = Real(7.2) * frame.inverse_mu;
  const Real inverse_g = 1 / frame.g;
  const Vector<Real> pull = (kappa * inverse_g) * (frame.d * frame.v);
  const Real c2 = mul_add(1 - b - dot(frame.v, pull), inverse_g, b);
  return {frame.v, pull, frame.d, kappa, b, c2, 1 / c2};
}

template <class Real>
RADCLOSURE_INLINE Speeds<Real> speeds_along(const Grad14Waves<Real>& w, const Vector<Real>& n) {
  const Real v_n = dot(w.v, n);
  const Real half_c1 = mul_add(w.b, v_n, dot(w.pull, n));
  const Real c0 = mul_add(w.kappa, dot(n, w.d * n), w.b * (1 - square(v_n)));
  const Real root = sqrt(mul_add(w.c2, c0, square(half_c1)));
  return {select(w.c2 > 0, neg_mul_add(half_c1 + root, w.inverse, v_n), -1),
          select(w.c2 > 0, mul_add(root - half_c1, w.inverse, v_n), 1)};
}

/// No formula can be trusted in vacuum, near a beam, or where the closure has given way.
template <class Real, int kFields>
RADCLOSURE_INLINE Mask<Real> has_light_speed_bounds(const Closed<Real, kFields>& closed) {
  constexpr double kNear = near_beam(layout_of(kFields).highest);
  const Real least = by_precision<Real>((1 + 1e-6) * kNear, 1e-2);
  Mask<Real> broad = angular_spread((1 / closed.fields.E) * closed.fields.F) >= least;
  if constexpr (layout_of(kFields).has_quadratic())
    broad = broad & (angular_spread((1 / closed.fields.Q) * closed.fields.Qi) >= least);
  return has(closed.status, kLimited | kUnphysical | kFallback) | !broad;
}

/// Wider by more than their rounding, and within ±c. NaN becomes ±c.
template <class Real>
RADCLOSURE_INLINE Speeds<Real> as_bounds(const Speeds<Real>& speeds,
                                         Mask<Same<Real>> at_light_speed) {
  const Real margin = select(at_light_speed, infinity<Real>(), by_precision<Real>(1e-7, 2e-3));
  return {max(speeds.lowest - margin, -1), min(speeds.highest + margin, 1)};
}

/// Along a unit vector. They are NaN for an invalid cell.
template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Speeds<Real> wave_bounds(const Closure& closure,
                                           const Closed<Real, kFields>& closed,
                                           const Vector<Same<Real>>& normal) {
  const Speeds<Real> bounds =
      as_bounds(speeds_along(waves_of(closure, closed), normal), has_light_speed_bounds(closed));
  const Real taint = 0 * closed.fields.E + taint_of(normal);
  return {bounds.lowest + taint, bounds.highest + taint};
}

/// Along x, y or z, which are 0, 1 and 2.
template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Speeds<Real> wave_bounds(const Closure& closure,
                                           const Closed<Real, kFields>& closed, int axis) {
  return wave_bounds(closure, closed, unit_vector<Real>(axis));
}

}  // namespace RADCLOSURE_FORMULAS
