// The pressure and number flux of the 14-field closure, under each rule for its energy scale.
// Symbols are those of docs/physics.md, with E = 1, so that no square overflows.

namespace RADCLOSURE_FORMULAS {

/// The fields, as far as the frame does not hold them.
template <class Real>
struct Amplitudes {
  Real n, e, q;
  Vector<Real> flux_factor;
  Vector<Real> a;  ///< F/E − v
  Real s;          ///< g − 2 v·a
};

template <class Real>
RADCLOSURE_INLINE Amplitudes<Real> amplitudes(const ThirdFrame<Real>& frame, Real n, Real e, Real q,
                                              const Vector<Real>& flux_factor) {
  const Vector<Real> a = flux_factor - frame.v;
  return {n, e, q, flux_factor, a, neg_mul_add(2, dot(frame.v, a), frame.g)};
}

template <class Real>
struct LowFluxes {
  Vector<Real> number_flux;
  Symmetric<Real> pressure;  ///< P/E
  Real colour;               ///< Θ E/Q
  Mask<Real> has_root;
};

template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> select(Mask<Same<Real>> m, const LowFluxes<Real>& a,
                                         const LowFluxes<Real>& b) {
  return {select(m, a.number_flux, b.number_flux), select(m, a.pressure, b.pressure),
          select(m, a.colour, b.colour), select_mask(m, a.has_root, b.has_root)};
}

/// P₀ + r (I − v vᵀ) + k Z,   P₀ = v aᵀ + a vᵀ + v vᵀ,   Z = 4D/μ − (I − v vᵀ)/3
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> pressure_in_lab(const ThirdFrame<Real>& frame,
                                                  const Vector<Real>& a, Real r, Real k) {
  const Real round = neg_mul_add(1.0 / 3, k, r);
  const Real weight = 4 * k * frame.inverse_mu;
  const Symmetric<Real>& d = frame.d;
  const Symmetric<Real> rest = {
      mul_add(weight, d.xx, round), weight * d.xy, weight * d.xz,
      mul_add(weight, d.yy, round), weight * d.yz, mul_add(weight, d.zz, round)};
  return add_both_outers(rest, frame.v, mul_add(neg_mul_add(0.5, round, 0.5), frame.v, a));
}

/// Θ = (W₃/W₄) Q μ/(4e), for the energy density e in the frame.
template <class Real>
RADCLOSURE_INLINE Real colour_of(const Weights& w, const ThirdFrame<Real>& frame, Real e) {
  return Real(0.25 * w.w3_over_w4) * frame.mu / e;
}

/// Grad's ansatz (Chan 2009, equations 60 and 61), in the lab:
///   P = P₀ + (e/3)(I − v vᵀ) + k Z,   Nⁱ = N v + (A/Θ)(a − e v/3 − k ζ)
template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> grad_ansatz(const Weights& w, const ThirdFrame<Real>& frame,
                                              const Amplitudes<Real>& m, Real e, Real k,
                                              Real colour, Mask<Same<Real>> has_root) {
  const Real third = Real(1.0 / 3) * e;
  const Vector<Real> heat_flux = mul_add(-k, frame.zeta, mul_add(-third, frame.v, m.a));
  const Real carriers = Real(w.a) * m.e * (m.e / m.q) / colour;
  has_root = has_root & is_finite(carriers);
  return {mul_add(carriers, heat_flux, m.n * frame.v), pressure_in_lab(frame, m.a, third, k),
          colour, has_root};
}

/// e = s/((2 + g)/3 − κ₀ z). Both terms are positive for every physical state.
template <class Real>
RADCLOSURE_INLINE Real spectral_energy(const Weights& w, const ThirdFrame<Real>& frame,
                                       const Amplitudes<Real>& m) {
  return m.s / neg_mul_add(w.kappa0, frame.z, Real(1.0 / 3) * (2 + frame.g));
}

template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> close_spectral(const Weights& w, const ThirdFrame<Real>& frame,
                                                 const Amplitudes<Real>& m) {
  const Real e = spectral_energy(w, frame, m);
  return grad_ansatz(w, frame, m, e, Real(w.kappa0) * e, colour_of(w, frame, e), e > 0);
}

/// Chan's (2009) equation 36 makes Θ the largest root of 4π g_s W₂ g² Θ⁵ − N g Θ² + A b₀ Θ + A b₁,
/// here in units of Q/E, with
///   k₁ = (W₅/W₆) Q μ/4,   b₀ = v·a − s (1 − g)/(2 + g),   b₁ = −3 k₁ z/(2 + g)
/// Then k = k₁/Θ and e = 3 (s + k z)/(2 + g).
template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> close_number(const Weights& w, double state_density,
                                               const ThirdFrame<Real>& frame,
                                               const Amplitudes<Real>& m, Mask<Same<Real>> wanted) {
  const Real share = 1 / (2 + frame.g);
  const Real k1 = Real(0.25 * w.w5_over_w6) * frame.mu;
  const Real b0 = dot(frame.v, m.a) - m.s * square(frame.v) * share;
  const Real b1 = -3 * k1 * frame.z * share;
  const Real unit = m.q / m.e;
  const Root<Real> colour = largest_root(
      Quintic<Real>{Real(state_density * w.w2) * square(frame.g * unit) * unit * unit / m.e,
                    frame.g * unit * (m.n / m.e), Real(w.a) * b0, Real(w.a) * b1},
      wanted);
  const Real k = k1 / colour.x;
  const Real e = 3 * mul_add(k, frame.z, m.s) * share;
  return grad_ansatz(w, frame, m, e, k, colour.x, colour.found & is_finite(k));
}

// The blend and the grey rule are M1 plus the anisotropy that Q reveals. In the frame, with
// x = F/e and M1's pressure r there,
//   P = P_M1(e, F) + 3κ r (Qⁱʲ/Q − I/3),   Nⁱ/N = λ x/(1 + (λ − 1) x²)
// τ = 1 is Grad's closure near equilibrium, and τ = 0 is exact for two beams.

template <class Real>
RADCLOSURE_INLINE Real blend_weight(Scale scale, const ThirdFrame<Real>& frame) {
  return scale == Scale::kGrey ? Real(0) : square(1 - anisotropy(frame));
}

template <class Real>
struct Blend {
  Real lambda;
  Real r;
  Real k;  ///< 3κ r
  Real h;  ///< H = E + r − k z/g
  Real inverse_g;
  Mask<Real> has_root;
};

/// r solves c₂ r² + c₁ r = c₀. Each sign of c₁ has its own form of the root, so nothing cancels.
template <class Real>
RADCLOSURE_INLINE Blend<Real> solve_blend(const Weights& w, const ThirdFrame<Real>& frame,
                                          const Amplitudes<Real>& m, Real tau) {
  const Real big_k = neg_mul_add(3 * (1 - w.kappa0), tau, 3);
  const Real inverse_g = 1 / frame.g;
  const Real kz = big_k * frame.z;
  const Real kz_over_g = kz * inverse_g;
  const Real c0 = max(m.s - square(m.a), 0);
  const Real c1 = neg_mul_add(2 * big_k, dot(m.a, frame.zeta), mul_add(kz_over_g, m.s, 2 - kz));
  const Real c2 = neg_mul_add(kz_over_g, 2 - kz, mul_add(square(big_k), square(frame.zeta), 3));
  const Real sum = abs(c1) + sqrt(mul_add(4 * c0, c2, c1 * c1));
  const Real divisor = select(c1 > 0, sum, 2 * c2);
  const Real r = select(c1 > 0, 2 * c0, sum) / divisor;
  const Real h = neg_mul_add(r, kz_over_g, 1 + r);
  const Mask<Real> has_root = (divisor > 0) & (h > 0);
  return {neg_mul_add(2 - w.lambda0, tau, 2), r, big_k * r, h, inverse_g, has_root};
}

/// P = P₀ + d dᵀ/H + r (I − v vᵀ) + k Z,   d = a − k ζ − r v
/// Nⁱ = N (v + g β b/(e + β v·b)),   b = ℓ d/H,   β = λ e²/(e² + (λ − 1)(e + r)(e − 3r))
template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> close_blend(const Weights& w, const ThirdFrame<Real>& frame,
                                              const Amplitudes<Real>& m, const Blend<Real>& blend) {
  const Real r = blend.r;
  const Vector<Real> d = mul_add(-r, frame.v, mul_add(-blend.k, frame.zeta, m.a));
  const Real inverse_h = 1 / blend.h;
  const Symmetric<Real> pressure =
      add_outer(pressure_in_lab(frame, m.a, r, blend.k), d, inverse_h * d);

  const Real v_dot_d = dot(frame.v, d);
  const Real ell = neg_mul_add(v_dot_d, blend.inverse_g, blend.h);
  // With e and r times H, the drift's division need not wait for 1/H.
  const Real rh = r * blend.h;
  const Real eh = mul_add(frame.g * ell, ell, -rh);
  const Real pull = blend.lambda * ell * eh;
  const Real inertia = mul_add((blend.lambda - 1) * (eh + rh), neg_mul_add(3, rh, eh), eh * eh);
  const Vector<Real> drift = mul_add(frame.g * pull / mul_add(pull, v_dot_d, inertia), d, frame.v);
  const Mask<Real> has_root = blend.has_root & (eh > 0);
  return {m.n * drift, pressure, colour_of(w, frame, eh * inverse_h), has_root};
}

}  // namespace RADCLOSURE_FORMULAS
