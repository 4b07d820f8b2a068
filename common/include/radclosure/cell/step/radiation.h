// Backward Euler for E and F, with the gas given: equations (4) to (6) of docs/relax.md.
//   −T^{αβ} (n_β + k u_β) = P^α + s u^α,   s = a B + (k − a) J + δ
// In the frame of m = (n + k u)/(1 + k) the new fields are the old light plus isotropic light, and
// hence physical. A covariant closure gives the rest, and M1 does so in closed form.

namespace RADCLOSURE_FORMULAS {

/// Opacities times c dt.
template <class Real>
struct Depths {
  Real absorption, scattering;  ///< a, k − a
  Real quadrupole;
  Real lab_share, gas_share;  ///< 1/(1 + k), k/(1 + k)
  Real absorbed_share;        ///< a/k, and at most 1

  RADCLOSURE_INLINE Real extinction() const { return absorption + scattering; }
  RADCLOSURE_INLINE Real albedo() const { return 1 - absorbed_share; }
};

template <class Real>
RADCLOSURE_INLINE Depths<Real> depths_of(Real absorption, Real scattering, Real quadrupole) {
  const Real extinction = absorption + scattering;
  const Real lab_share = 1 / (1 + extinction);
  return {absorption,
          scattering,
          quadrupole,
          lab_share,
          extinction * lab_share,
          select(scattering > 0, absorption / extinction, 1)};
}

/// E and F before the step.
template <class Real>
struct OldLight {
  Real energy;
  Vector<Real> f;  ///< F/E
  Real spread;     ///< 1 − f²
};

template <class Real>
RADCLOSURE_INLINE OldLight<Real> old_light(Real energy, const Vector<Real>& flux) {
  const Vector<Real> f = repair_flux(energy, flux).mean;
  // Repair lets |f| exceed 1 by a little. This is 1/|f| to first order.
  const Real spread = 1 - square(f);
  return {energy, mul_add(0.5, min(spread, 0), 1) * f, max(spread, 0)};
}

/// −u·P, in a form that does not cancel when the gas runs with the light.
template <class Real>
RADCLOSURE_INLINE Real old_energy_seen(const Observer<Real>& gas, const OldLight<Real>& light) {
  const Vector<Real>& u = gas.u.space;
  const Real u_f = dot(u, light.f);
  const Mask<Real> cancels = u_f > 0.5 * gas.gamma;
  if (!any(cancels)) return light.energy * (gas.gamma - u_f);
  const Real norm = mul_add(square(u), light.spread, 1 + square(cross(u, light.f)));
  return light.energy * select(cancels, norm / (gas.gamma + u_f), gas.gamma - u_f);
}

/// P = seen · u + flux, with the flux orthogonal to u.
template <class Real>
struct OldFlux {
  Vector<Real> flux;  ///< over E
  Real length;        ///< H
  /// H − seen. This source takes all the isotropic light that there is, and leaves a beam.
  Real least_source;
};

template <class Real>
RADCLOSURE_INLINE OldFlux<Real> old_flux(const Observer<Real>& gas, const OldLight<Real>& light,
                                         Real seen) {
  const Real per_energy = select(light.energy > 0, seen / light.energy, 1);
  const Vector<Real> flux = mul_add(-per_energy, gas.u.space, light.f);
  const Real length = sqrt(square_across(gas, flux));
  return {flux, light.energy * length, -light.energy * (light.spread / (per_energy + length))};
}

/// W = P + s u, over its size, so that no square overflows. Darkness has the shape of a glow.
template <class Real>
struct Supply {
  Real size;
  Real seen, energy, source;  ///< −u·P, E and s
  Real norm;                  ///< −W·W
};

template <class Real>
RADCLOSURE_INLINE Supply<Real> supply_of(const OldLight<Real>& light, const Observer<Real>& gas,
                                         Real seen, Real source) {
  const Real size = seen + abs(source);
  const Real inverse = inverse_or_zero(size);
  Supply<Real> w = {size, seen * inverse, light.energy * inverse,
                    select(inverse > 0, source * inverse, 1), 0};
  w.norm = mul_add(w.source, mul_add(2, w.seen, w.source), light.spread * square(w.energy));
  if (const Mask<Real> takes = w.source < 0; any(takes)) {  // then those terms cancel
    const OldFlux<Real> old = old_flux(gas, light, seen);
    const Real above = (source - old.least_source) * inverse;
    w.norm = select(takes, above * mul_add(2 * inverse, old.length, above), w.norm);
  }
  return w;
}

/// M1's tensor with −T·m = W is T = V Vᵀ/(−V·m) + r η, where V = W + r m and
/// 3 (−m·m) r² + 2 (−W·m) r = −W·W. For physical light every term below is positive.
template <class Real>
struct M1Tensor {
  Real m_by_gas, m_by_lab, m_norm;  ///< −m·u, −m·n, −m·m
  Real root;                        ///< 3 (−m·m) r − W·m
  Real r;
  Real by_gas, by_lab;  ///< −V·u, −V·n
  Real inverse;         ///< 1/(−V·m)
};

/// From −W·u, −W·n and −W·W.
template <class Real>
RADCLOSURE_INLINE M1Tensor<Real> m1_tensor(const Depths<Real>& depths, Real gamma, Real by_gas,
                                           Real by_lab, Real norm) {
  const Real m_by_gas = mul_add(depths.lab_share, gamma, depths.gas_share);
  const Real m_by_lab = mul_add(depths.gas_share, gamma, depths.lab_share);
  const Real m_norm = mul_add(depths.lab_share, m_by_lab, depths.gas_share * m_by_gas);
  const Real by_m = mul_add(depths.lab_share, by_lab, depths.gas_share * by_gas);
  const Real root = sqrt(mul_add(by_m, by_m, 3 * m_norm * norm));
  const Real r = norm / (by_m + root);
  return {m_by_gas,
          m_by_lab,
          m_norm,
          root,
          r,
          mul_add(r, m_by_gas, by_gas),
          mul_add(r, m_by_lab, by_lab),
          3 / mul_add(2, by_m, root)};
}

template <class Real>
RADCLOSURE_INLINE M1Tensor<Real> m1_tensor(const Depths<Real>& depths, Real gamma,
                                           const Supply<Real>& w) {
  return m1_tensor(depths, gamma, w.seen + w.source, mul_add(gamma, w.source, w.energy), w.norm);
}

/// What a closure adds to M1: Z = −ΔT·(u − n), split along u and across it. Since ΔT·m = 0, it
/// adds Z/(1 + k) to −T·u and takes k Z/(1 + k) from the lab's fields. Z is as small as v ΔT.
template <class Real>
struct Excess {
  Real along;
  Vector<Real> across;
};

/// What the gas feels of the new light. The slopes are by s, −u·P and γ, and leave the excess out.
template <class Real>
struct ComovingLight {
  Jet<Real> density;  ///< J
  Jet<Real> mixed;    ///< T(u, n)
  /// The force is k H = pull · F/E − drag · u + k Z/(1 + k).
  Jet<Real> pull, drag;
};

template <class Real>
RADCLOSURE_INLINE ComovingLight<Real> comoving_light(const Depths<Real>& depths, Real gamma,
                                                     const Supply<Real>& w, Real excess) {
  // Slopes are taken by the supply's s and −u·P, and by γ times its size.
  const Real lab = depths.lab_share, gas = depths.gas_share;
  const M1Tensor<Real> t = m1_tensor(depths, gamma, w);
  const Vector<Real> by_m = {t.m_by_gas, gas, lab * w.source};
  const Real m_norm_slope = 2 * lab * gas;
  const Real r = t.r;
  const Vector<Real> r_slope =
      (1 / t.root) * Vector<Real>{neg_mul_add(r, by_m.x, w.seen + w.source),
                                  neg_mul_add(r, gas, w.source),
                                  -r * mul_add(1.5 * r, m_norm_slope, by_m.z)};
  const Jet<Real> by_gas = {t.by_gas, mul_add(t.m_by_gas, r_slope, {1, 1, r * lab})};
  const Jet<Real> by_lab = {t.by_lab,
                            mul_add(t.m_by_lab, r_slope, {gamma, 0, mul_add(r, gas, w.source)})};
  const Vector<Real> v_by_m =
      mul_add(t.m_norm, r_slope, {by_m.x, by_m.y, mul_add(r, m_norm_slope, by_m.z)});
  const Real ratio = t.by_gas * t.inverse;
  const Jet<Real> omega = {ratio, t.inverse * mul_add(-ratio, v_by_m, by_gas.slope)};
  const Jet<Real> pressure = {r * gamma,
                              {gamma * r_slope.x, gamma * r_slope.y, mul_add(gamma, r_slope.z, r)}};

  const Jet<Real> density = lab * (omega * by_gas - Jet<Real>{r, r_slope});
  const Jet<Real> mixed = lab * (omega * by_lab - pressure);
  const Jet<Real> share = gas * omega;
  const Jet<Real> pull = w.energy * share;
  const Jet<Real> drag = share * mul_add(lab, pressure, Jet<Real>{w.seen, {0, 1, 0}});
  const Real size = w.size;
  return {{mul_add(size, density.value, lab * excess),
           {density.slope.x, density.slope.y, size * density.slope.z}},
          {neg_mul_add(gas, excess, size * mixed.value),
           {mixed.slope.x, mixed.slope.y, size * mixed.slope.z}},
          {size * pull.value, {pull.slope.x, pull.slope.y, size * pull.slope.z}},
          {size * drag.value, {drag.slope.x, drag.slope.y, size * drag.slope.z}}};
}

template <class Real>
struct NewLight {
  FourVector<Real> fields;  ///< E and F
  Vector<Real> force;       ///< times c dt, and orthogonal to u
};

template <class Real>
RADCLOSURE_INLINE NewLight<Real> new_light(const OldLight<Real>& light, const Depths<Real>& depths,
                                           const Observer<Real>& gas, Real source,
                                           const Excess<Real>& excess) {
  const Supply<Real> w = supply_of(light, gas, old_energy_seen(gas, light), source);
  const M1Tensor<Real> t = m1_tensor(depths, gas.gamma, w);
  const Vector<Real> old = w.energy * light.f;
  const Real share = t.by_lab * t.inverse;
  const FourVector<Real> m1 = {
      mul_add(share, t.by_lab, -t.r),
      share * mul_add(mul_add(t.r, depths.gas_share, w.source), gas.u.space, old)};
  const FourVector<Real> z =
      mul_add(excess.along, gas.u, {dot(gas.v, excess.across), excess.across});
  const Vector<Real> flux =
      mul_add(-mul_add(depths.lab_share * t.r, gas.gamma, w.seen), gas.u.space, old);
  return {mul_add(-depths.gas_share, z, (depths.lab_share * w.size) * m1),
          depths.gas_share * mul_add(w.size * t.by_gas * t.inverse, flux, excess.across)};
}

}  // namespace RADCLOSURE_FORMULAS
