// The pressure and number flux of the 14-field closure, under each rule for its energy scale.
// Symbols are those of docs/physics.md, with E = 1, so that no square overflows.

#if defined(RADCLOSURE_CLOSURES_GRAD14_SCALES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_GRAD14_SCALES_INL_H
#undef RADCLOSURE_CLOSURES_GRAD14_SCALES_INL_H
#else
#define RADCLOSURE_CLOSURES_GRAD14_SCALES_INL_H
#endif

#include "common/closures/grad14_constants.h"
#include "common/closures/largest_root-inl.h"
#include "common/closures/third_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// The fields, as far as the frame does not hold them.
struct Amplitudes {
  Real n, e, q;
  Vector a;  ///< F/E − v
  Real s;    ///< g − 2 v·a
};

HWY_INLINE Amplitudes amplitudes(const ThirdFrame& frame, Real n, Real e, Real q,
                                 const Vector& flux_factor) {
  const Vector a = flux_factor - frame.v;
  return {n, e, q, a, neg_mul_add(2.0, dot(frame.v, a), frame.g)};
}

struct Closed {
  Vector number_flux;
  Symmetric pressure;  ///< P/E
  Real colour;         ///< Θ E/Q
  Mask has_root;
};

HWY_INLINE Closed select(Mask m, const Closed& a, const Closed& b) {
  return {select(m, a.number_flux, b.number_flux), select(m, a.pressure, b.pressure),
          select(m, a.colour, b.colour), (m & a.has_root) | (b.has_root & !m)};
}

/// P₀ + r (I − v vᵀ) + k Z,   P₀ = v aᵀ + a vᵀ + v vᵀ,   Z = 4D/μ − (I − v vᵀ)/3
HWY_INLINE Symmetric pressure_in_lab(const ThirdFrame& frame, const Vector& a, Real r, Real k) {
  const Real isotropic = neg_mul_add(1.0 / 3, k, r);
  const Symmetric rest = add_identity((4.0 * k * frame.inverse_mu) * frame.d, isotropic);
  return add_both_outers(rest, frame.v, mul_add(0.5 * (1.0 - isotropic), frame.v, a));
}

/// Θ = (W₃/W₄) Q μ/(4e), for the energy density e in the frame.
HWY_INLINE Real colour_of(const Grad14Constants& k, const ThirdFrame& frame, Real e) {
  return (0.25 * k.w3_over_w4) * frame.mu / e;
}

/// Grad's ansatz: P = P₀ + (e/3)(I − v vᵀ) + k Z,   Nⁱ = N v + (A/Θ)(a − e v/3 − k ζ)
HWY_INLINE Closed grad_ansatz(const Grad14Constants& constants, const ThirdFrame& frame,
                              const Amplitudes& m, Real e, Real k, Real colour, Mask has_root) {
  const Real third = (1.0 / 3) * e;
  const Vector heat_flux = mul_add(-k, frame.zeta, mul_add(-third, frame.v, m.a));
  const Real carriers = constants.a * m.e * (m.e / m.q) / colour;
  return {mul_add(carriers, heat_flux, m.n * frame.v), pressure_in_lab(frame, m.a, third, k),
          colour, has_root & is_finite(carriers)};
}

/// e = s/((2 + g)/3 − κ₀ z). Both terms are positive for every physical state.
HWY_INLINE Real spectral_energy(const Grad14Constants& k, const ThirdFrame& frame,
                                const Amplitudes& m) {
  return m.s / neg_mul_add(k.kappa0, frame.z, (1.0 / 3) * (2.0 + frame.g));
}

HWY_INLINE Closed close_spectral(const Grad14Constants& k, const ThirdFrame& frame,
                                 const Amplitudes& m) {
  const Real e = spectral_energy(k, frame, m);
  return grad_ansatz(k, frame, m, e, k.kappa0 * e, colour_of(k, frame, e), e > 0.0);
}

/// Θ is the largest root of 4π g_s W₂ g² Θ⁵ − N g Θ² + A b₀ Θ + A b₁, here in units of Q/E, with
///   k₁ = (W₅/W₆) Q μ/4,   b₀ = v·a − s (1 − g)/(2 + g),   b₁ = −3 k₁ z/(2 + g)
/// Then k = k₁/Θ and e = 3 (s + k z)/(2 + g).
HWY_INLINE Closed close_number(const Grad14Constants& constants, const ThirdFrame& frame,
                               const Amplitudes& m, Mask wanted) {
  const Real share = 1.0 / (2.0 + frame.g);
  const Real k1 = (0.25 * constants.w5_over_w6) * frame.mu;
  const Real b0 = dot(frame.v, m.a) - m.s * square(frame.v) * share;
  const Real b1 = -3.0 * k1 * frame.z * share;
  const Real unit = m.q / m.e;
  const Root colour =
      largest_root({constants.number_density * square(frame.g * unit) * unit * unit / m.e,
                    frame.g * unit * (m.n / m.e), constants.a * b0, constants.a * b1},
                   wanted);
  const Real k = k1 / colour.x;
  const Real e = 3.0 * mul_add(k, frame.z, m.s) * share;
  return grad_ansatz(constants, frame, m, e, k, colour.x, colour.found & is_finite(k));
}

/// y = 24 (tr D² + g w²/2 + (v·w)²/4)/μ² − 1/2: 0 if Q is isotropic in the frame, 1 for two beams.
HWY_INLINE Real anisotropy(const ThirdFrame& frame) {
  const Real sum = mul_add(0.25, square(dot(frame.v, frame.w)),
                           mul_add(0.5 * frame.g, square(frame.w), trace_of_square(frame.d)));
  return mul_add(24.0 * sum, square(frame.inverse_mu), -0.5);
}

// The blend and the grey rule are M1 plus the anisotropy that Q reveals. In the frame, with
// x = F/e and M1's pressure r there,
//   P = P_M1(e, F) + 3κ r (Qⁱʲ/Q − I/3),   Nⁱ/N = λ x/(1 + (λ − 1) x²)
// τ = 1 is Grad's closure near equilibrium, and τ = 0 is exact for two beams.

struct Blend {
  Real lambda;
  Real r;
  Real k;  ///< 3κ r
  Real h;  ///< H = E + r − k z/g
  Real inverse_g;
  Mask has_root;
};

/// r solves c₂ r² + c₁ r = c₀. Each sign of c₁ has its own form of the root, so nothing cancels.
HWY_INLINE Blend solve_blend(const Grad14Constants& constants, const ThirdFrame& frame,
                             const Amplitudes& m, Real tau) {
  const Real big_k = neg_mul_add(3 * (1 - constants.kappa0), tau, 3.0);
  const Real inverse_g = 1.0 / frame.g;
  const Real kz = big_k * frame.z;
  const Real kz_over_g = kz * inverse_g;
  const Real c0 = max(m.s - square(m.a), 0.0);
  const Real c1 = neg_mul_add(2.0 * big_k, dot(m.a, frame.zeta), mul_add(kz_over_g, m.s, 2.0 - kz));
  const Real c2 = neg_mul_add(kz_over_g, 2.0 - kz, mul_add(square(big_k), square(frame.zeta), 3.0));
  const Real sum = abs(c1) + sqrt(mul_add(4.0 * c0, c2, c1 * c1));
  const Real divisor = select(c1 > 0.0, sum, 2.0 * c2);
  const Real r = select(c1 > 0.0, 2.0 * c0, sum) / divisor;
  const Real h = neg_mul_add(r, kz_over_g, 1.0 + r);
  return {neg_mul_add(2 - constants.lambda0, tau, 2.0),
          r,
          big_k * r,
          h,
          inverse_g,
          (divisor > 0.0) & (h > 0.0)};
}

/// P = P₀ + d dᵀ/H + r (I − v vᵀ) + k Z,   d = a − k ζ − r v
/// Nⁱ = N (v + g β b/(e + β v·b)),   b = ℓ d/H,   β = λ e²/(e² + (λ − 1)(e + r)(e − 3r))
HWY_INLINE Closed close_blend(const Grad14Constants& constants, const ThirdFrame& frame,
                              const Amplitudes& m, const Blend& blend) {
  const auto& [lambda, r, k, h, inverse_g, has_root] = blend;
  const Vector d = mul_add(-r, frame.v, mul_add(-k, frame.zeta, m.a));
  const Real inverse_h = 1.0 / h;
  const Symmetric pressure = add_outer(pressure_in_lab(frame, m.a, r, k), d, inverse_h * d);

  const Real v_dot_d = dot(frame.v, d);
  const Real ell = neg_mul_add(v_dot_d, inverse_g, h);
  const Real e = mul_add(frame.g * ell, ell * inverse_h, -r);
  const Real pull = lambda * e * ell * inverse_h;
  const Real inertia = mul_add((lambda - 1.0) * (e + r), neg_mul_add(3.0, r, e), e * e);
  const Vector drift = mul_add(frame.g * pull / mul_add(pull, v_dot_d, inertia), d, frame.v);
  return {m.n * drift, pressure, colour_of(constants, frame, e), has_root & (e > 0.0)};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
