// Backward Euler for E and F, with the gas given. Let a = χ_a c dt and k = χ c dt, let P be the old
// (E, F), and let J and B be the energy density that the gas sees and that of its black body. Then
//   −T^{αβ} (n_β + k u_β) = P^α + s u^α,   s = a B + (k − a) J + δ
// δ is the dissipation that scattering leaves with the light (heat_balance-inl.h).
// So in the frame of m = (n + k u)/(1 + k) the new fields are known: they are the old light plus
// isotropic light, and hence physical. A covariant closure gives the rest, and M1 does so in
// closed form.

#if defined(RADCLOSURE_COUPLING_M1_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_M1_STEP_INL_H
#undef RADCLOSURE_COUPLING_M1_STEP_INL_H
#else
#define RADCLOSURE_COUPLING_M1_STEP_INL_H
#endif

#include "common/extinction/gas_frame-inl.h"
#include "common/simd/jet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct Rates {
  Real absorption, scattering;  ///< a, k − a
  Real lab_share, gas_share;    ///< 1/(1 + k), k/(1 + k)
  Real absorbed_share;          ///< a/k, and at most 1

  HWY_INLINE Real extinction() const { return absorption + scattering; }
  HWY_INLINE Real albedo() const { return 1.0 - absorbed_share; }
};

HWY_INLINE Rates rates_of(Real absorption, Real scattering) {
  const Real extinction = absorption + scattering;
  const Real lab_share = 1.0 / (1.0 + extinction);
  return {absorption, scattering, lab_share, extinction * lab_share,
          select(scattering > 0.0, absorption / extinction, 1.0)};
}

/// E and F before the step.
struct OldLight {
  Real energy;
  Vector f;     ///< F/E
  Real spread;  ///< 1 − f²
};

HWY_INLINE OldLight read_light(const Cells& cells, RowIndex row) {
  const Real energy = cells.scalar(row);
  const Vector flux = cells.vector(row + 1);
  const Real divisor = select(energy > 0.0, energy, 1.0);
  const Vector f = {flux.x / divisor, flux.y / divisor, flux.z / divisor};
  // Repair lets |f| exceed 1 by a little. This is 1/|f| to first order.
  const Real spread = 1.0 - square(f);
  return {energy, mul_add(0.5, min(spread, 0.0), 1.0) * f, max(spread, 0.0)};
}

/// −u·P, in a form that does not cancel when the gas runs with the light.
HWY_INLINE Real seen_by(const Gas& gas, const OldLight& light) {
  const Vector& u = gas.u.space;
  const Real along = dot(u, light.f);
  const Real norm = mul_add(square(u), light.spread, 1.0 + square(cross(u, light.f)));
  return light.energy * select(along > 0.0, norm / (gas.gamma + along), gas.gamma - along);
}

/// The squared length of a four-vector that is orthogonal to u, from its spatial part.
HWY_INLINE Real square_across(const Gas& gas, const Vector& a) {
  return square(a) * (1.0 / square(gas.gamma)) + square(cross(gas.v, a));
}

/// The old light's P = seen · u + flux, with the flux orthogonal to u.
struct OldFlux {
  Vector flux;  ///< over E
  Real length;  ///< H
  /// H − seen. This source takes all the isotropic light that there is, and leaves a beam.
  Real least_source;
};

HWY_INLINE OldFlux old_flux(const Gas& gas, const OldLight& light, Real seen) {
  const Real per_energy = select(light.energy > 0.0, seen / light.energy, 1.0);
  const Vector flux = mul_add(-per_energy, gas.u.space, light.f);
  const Real length = sqrt(square_across(gas, flux));
  return {flux, light.energy * length, -light.energy * (light.spread / (per_energy + length))};
}

/// M1's tensor with −T·m = W is T = V Vᵀ/(−V·m) + r η, where V = W + r m and
/// 3 (−m·m) r² + 2 (−W·m) r = −W·W. For physical light every term below is positive.
template <class Number>
struct M1Tensor {
  Number r;
  Number by_gas, by_lab;  ///< −V·u, −V·n
  Number inverse;         ///< 1/(−V·m)
};

template <class Number>
HWY_INLINE M1Tensor<Number> m1_tensor(const Rates& rates, const Number& gamma, const Number& by_gas,
                                      const Number& by_lab, const Number& norm) {
  const Number m_by_gas = rates.lab_share * gamma + rates.gas_share;
  const Number m_by_lab = rates.gas_share * gamma + rates.lab_share;
  const Number m_norm = rates.lab_share * m_by_lab + rates.gas_share * m_by_gas;
  const Number by_m = rates.lab_share * by_lab + rates.gas_share * by_gas;
  const Number r = norm * reciprocal(by_m + sqrt(by_m * by_m + 3.0 * (m_norm * norm)));
  return {r, by_gas + r * m_by_gas, by_lab + r * m_by_lab, reciprocal(by_m + r * m_norm)};
}

/// W = P + s u, over its size, so that no square overflows. Darkness has the shape of a glow.
struct Mixture {
  Real size;
  Real seen, energy, source;  ///< −u·P, E and s
  Real norm;                  ///< −W·W
};

HWY_INLINE Mixture mixture_of(const OldLight& light, const Gas& gas, Real seen, Real source) {
  const Real size = seen + abs(source);
  const Mask lit = size >= kLeastNormal;
  const Real inverse = select(lit, 1.0 / size, 0.0);
  Mixture w = {size, seen * inverse, light.energy * inverse, select(lit, source * inverse, 1.0),
               0.0};
  w.norm = mul_add(w.source, mul_add(2.0, w.seen, w.source), light.spread * square(w.energy));
  if (const Mask takes = w.source < 0.0; any(takes)) {  // then those terms cancel
    const OldFlux old = old_flux(gas, light, seen);
    const Real above = (source - old.least_source) * inverse;
    w.norm = select(takes, above * mul_add(2.0 * inverse, old.length, above), w.norm);
  }
  return w;
}

/// What a closure adds to M1: Z = −ΔT·(u − n), split along u and across it. Since ΔT·m = 0, it
/// adds Z/(1 + k) to −T·u and takes k Z/(1 + k) from the lab's fields. Z is as small as v ΔT.
struct Excess {
  Real along;
  Vector across;
};

/// What the gas feels. The slopes are by s, −u·P and γ, and leave the excess out.
struct Response {
  Jet seen;  ///< J
  Jet kept;  ///< T(u, n), which less the heat given is −u·P
  /// The push is k H = pull · F − drag · u + k Z/(1 + k).
  Jet pull, drag;
};

HWY_INLINE Response respond(const Rates& rates, const Gas& gas, const Mixture& w, Real excess) {
  // Slopes are taken by the mixture's s and −u·P, and by γ times its size.
  const Jet gamma = {gas.gamma, {0.0, 0.0, 1.0}};
  const Real sum = w.seen + w.source;
  const M1Tensor<Jet> t =
      m1_tensor(rates, gamma, {sum, {1.0, 1.0, 0.0}},
                {mul_add(gas.gamma, w.source, w.energy), {gas.gamma, 0.0, w.source}},
                {w.norm, {2.0 * sum, 2.0 * w.source, 0.0}});
  const Jet omega = t.by_gas * t.inverse;
  const Jet pressure = t.r * gamma;
  const Jet pull = rates.gas_share * omega;
  const auto sized = [&](const Jet& a, Real added) HWY_ATTR {
    return Jet{mul_add(w.size, a.value, added), {a.slope.x, a.slope.y, w.size * a.slope.z}};
  };
  return {sized(rates.lab_share * (omega * t.by_gas - t.r), rates.lab_share * excess),
          sized(rates.lab_share * (omega * t.by_lab - pressure), -rates.gas_share * excess),
          sized(pull, 0.0),
          sized(pull * (rates.lab_share * pressure + Jet{w.seen, {0.0, 1.0, 0.0}}), 0.0)};
}

/// The new E and F, and the push.
struct NewLight {
  FourVector fields;
  Vector push;
};

HWY_INLINE NewLight new_light(const OldLight& light, const Rates& rates, const Gas& gas,
                              Real source, const Excess& excess) {
  const Mixture w = mixture_of(light, gas, seen_by(gas, light), source);
  const M1Tensor<Real> t = m1_tensor(rates, gas.gamma, w.seen + w.source,
                                     mul_add(gas.gamma, w.source, w.energy), w.norm);
  const Vector old = w.energy * light.f;
  const Real share = t.by_lab * t.inverse;
  const FourVector m1 = {
      mul_add(share, t.by_lab, -t.r),
      share * mul_add(mul_add(t.r, rates.gas_share, w.source), gas.u.space, old)};
  const FourVector z = mul_add(excess.along, gas.u, {dot(gas.v, excess.across), excess.across});
  const Vector flux = mul_add(-mul_add(rates.lab_share * t.r, gas.gamma, w.seen), gas.u.space, old);
  return {mul_add(-rates.gas_share, z, (rates.lab_share * w.size) * m1),
          rates.gas_share * mul_add(w.size * t.by_gas * t.inverse, flux, excess.across)};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
