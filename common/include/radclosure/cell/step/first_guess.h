// Where the gas's iteration starts. The light is taken as isotropic, as in a gas at rest. A slow,
// heavy gas also gets the terms of first order in v. If the rest are within the tolerance, the
// guess is the solution, and needs only to be made conservative.

namespace RADCLOSURE_FORMULAS {

/// Up to this v and E/ρc², the terms of first order in them are a good guide.
inline constexpr double kSlow = 1e-2;

template <class Real>
struct FirstGuess {
  Balance<Real> balance;
  Heating<Real> heating;
  Mask<Real> is_close;  ///< enough to find the corrections from
  Mask<Real> suffices;
};

/// The force on a slow gas: (1 + k) H = F − (E + P′) u, with M1's new pressure P′.
template <class Real>
RADCLOSURE_INLINE Vector<Real> slow_force(const LightSet<Real>& set, Real new_energy,
                                          const Vector<Real>& u) {
  const OldLight<Real>& light = set.light;
  const Real shrink = set.depths.lab_share * light.energy * inverse_or_zero(new_energy);
  const Vector<Real> drag = m1_shape(shrink * light.f).pressure * u;
  return set.depths.gas_share * mul_add(-new_energy, drag, light.energy * (light.f - u));
}

/// With γ J = T(u, n) − u·H, the balance of energy is (γ + a) J = supply + a B. This is the supply,
/// −u·P − u·H + δ, for a gas that the old flux has given a `kick`.
template <class Real>
RADCLOSURE_INLINE Real slow_supply(const LightSet<Real>& set, const Observer<Real>& first,
                                   const Vector<Real>& u, const Vector<Real>& kick,
                                   Real dissipation) {
  const OldLight<Real>& light = set.light;
  const Real comoving_flux = neg_mul_add(4.0 / 3, square(u), dot(u, light.f));  // (1 + k) u·H/E
  const Real moving = mul_add(set.depths.lab_share, comoving_flux, dot(kick, light.f));
  const Real seen = neg_mul_add(light.energy, moving, old_energy_seen(first, light));
  return mul_add(set.depths.albedo(), dissipation, seen);
}

/// A bound on the terms that are left out, which go as (v + load)². The load is E/ρc².
template <class Real>
RADCLOSURE_INLINE Real second_order(Real speed_squared, Real load) {
  return 4 * mul_add(load, load, speed_squared);
}

/// `tolerance` is 0 if the guess may not be the solution.
template <class Real, bool kIsOne>
RADCLOSURE_INLINE FirstGuess<Real> first_guess(const OldGas<Real>& old,
                                               const Parties<Real, kIsOne>& parties,
                                               double tolerance, Mask<Same<Real>> going) {
  constexpr double kLastRoughStep = 5e-5;
  const Real gamma = old.frame.gamma;
  Real light_energy = 0, spread = 1;  // negative scattering spreads an error by (1 + a)/(1 + k)
  Vector<Real> push = {};
  for (int i = 0; i < parties.size(); ++i) {
    const LightSet<Real>& set = parties[i].set;
    light_energy = light_energy + set.light.energy;
    push = mul_add(set.depths.gas_share * set.light.energy, set.light.f, push);
    spread = max(neg_mul_add(set.depths.scattering, set.depths.lab_share, 1), spread);
  }
  const Real speed_squared = square(old.frame.v);
  Real inverse_inertia = old.settings.moves() ? 1 / old.enthalpy : Real(0);
  Mask<Real> is_slow = (speed_squared < kSlow * kSlow) & (light_energy * inverse_inertia < kSlow);
  const Mask<Real> may_suffice =
      is_slow & (second_order(speed_squared, light_energy * inverse_inertia) * spread < tolerance);
  is_slow = may_suffice | (is_slow & (spread <= 1));
  inverse_inertia = select(is_slow, inverse_inertia, 0);
  const Vector<Real> kick = inverse_inertia * push;
  const Vector<Real> u = select(is_slow, old.frame.u.space + kick, {0, 0, 0});
  const Real dissipation = 0.5 * dot(kick, push);

  Heating<Real> heating = {};
  for (int i = 0; i < parties.size(); ++i) {
    const LightSet<Real>& set = parties[i].set;
    Real& supply = parties[i].state.source;  // until the source is known
    supply = slow_supply(set, old.frame, u, kick, parties.part_of(dissipation, i));
    const Real coupling = set.depths.absorption * (1 / (gamma + set.depths.absorption));
    heating = {mul_add(coupling, supply, heating.absorbed),
               mul_add(coupling * gamma, set.black_body, heating.emissivity)};
  }
  const Real work = parties.absorbed_share() * dissipation;
  const Real last_step =
      select(may_suffice, min(0.1 * sqrt(Real(tolerance)), kLastRoughStep), kLastRoughStep);
  const HeatedGas<Real> heated = solve_temperature(old, heating, work, old.kt, last_step, going);

  Vector<Real> force = ((1 - old.adiabatic_index) * heated.heat) * u;
  for (int i = 0; i < parties.size(); ++i) {
    const Depths<Real>& depths = parties[i].set.depths;
    const Real emitted = depths.absorption * (parties[i].set.black_body * heated.fourth_power);
    const Real supply = parties[i].state.source, share = 1 / (gamma + depths.absorption);
    const Real source =
        share * mul_add(gamma + depths.extinction(), emitted, depths.scattering * supply);
    parties[i].state = {mul_add(depths.albedo(), parties.part_of(dissipation, i), source), 0, {}};
    if (old.settings.moves())
      force = force + slow_force(parties[i].set, share * (supply + emitted), u);
  }
  const Real heavier = old.adiabatic_index * heated.heat * inverse_inertia;
  const Vector<Real> du = neg_mul_add(heavier, inverse_inertia, inverse_inertia) * force;
  const Real load = (light_energy + max(-heated.heat, 0)) * inverse_inertia;
  const Mask<Real> suffices =
      may_suffice & heated.converged & (second_order(speed_squared, load) * spread < tolerance);
  const Mask<Real> is_close = suffices | (is_slow & (spread <= 1));
  return {
      {select(inverse_inertia > 0, du, {0, 0, 0}), heated.kt, heated.heat + (work - dissipation)},
      heating,
      is_close,
      suffices};
}

/// The lanes of a guess that suffices take the force of their new light, by equation (9), if it has
/// an excess over M1. They then take the temperature that goes with that motion, by (8).
template <class Real>
RADCLOSURE_INLINE void follow_force(const OldGas<Real>& old, const Heating<Real>& heating,
                                    Real absorbed_share, bool has_excess, Mask<Same<Real>> lanes,
                                    GasSolution<Real>& s) {
  if (old.settings.moves() && has_excess) {
    const Real added = s.motion.work + s.heat;
    const Real lighter = s.heat - added - pressure_change(old, added);
    const Vector<Real> du = (1 / old.enthalpy) * mul_add(lighter, s.motion.frame.u.space, s.force);
    s.motion = motion_after(old, select(lanes, du, s.motion.du));
  }
  // With a constant cv, heat and temperature agree after any of Newton's steps.
  const Real work = mul_add(absorbed_share, s.motion.dissipation, s.motion.compression);
  const HeatedGas<Real> heated =
      solve_temperature(old, heating, work, s.kt, old.eos.cv_power == 0 ? 1e-4 : kLastStep, lanes);
  s.kt = select(lanes, heated.kt, s.kt);
  s.heat =
      select(lanes, neg_mul_add(1 - absorbed_share, s.motion.dissipation, heated.heat), s.heat);
}

/// Gives the gas exactly the four-momentum `gain`, of which it now lacks `rest`: one step of
/// Newton's method for its velocity, (D + ΓU) δu + Γ δU u = δM, and then equation (3).
template <class Real>
RADCLOSURE_INLINE void give_to_gas(const OldGas<Real>& old, const FourVector<Real>& gain,
                                   const FourVector<Real>& rest, Mask<Same<Real>> lanes,
                                   GasSolution<Real>& s) {
  if (old.settings.moves()) {
    const Real added = s.motion.work + s.heat, heat = along(s.motion.frame, rest);
    const Vector<Real> push =
        mul_add(-old.adiabatic_index * heat, s.motion.frame.u.space, rest.space);
    const Real inverse = 1 / (old.enthalpy + added + pressure_change(old, added));
    s.motion = motion_after(old, select(lanes, mul_add(inverse, push, s.motion.du), s.motion.du));
  }
  const DensityAndFlux<Real> taken = split(s.motion.frame, gain);
  const Real kt =
      solve_temperature(old, {taken.density, 0}, s.motion.work, s.kt, kLastStep, lanes).kt;
  s.kt = select(lanes, kt, s.kt);
  s.heat = select(lanes, taken.density, s.heat);
  s.force = select(lanes, taken.flux.space, s.force);
}

/// The light and the gas of such a guess still disagree, at second order. The exchange gives that
/// to the light. Where the light has no room for it, as in a beam, the gas takes it here. Returns
/// the lanes in which neither can, within the tolerance.
template <class Real>
RADCLOSURE_INLINE Mask<Real> absorb_imbalance(const OldGas<Real>& old, const LightSums<Real>& sums,
                                              double tolerance, Mask<Same<Real>> lanes,
                                              GasSolution<Real>& s) {
  constexpr int kMostSteps = 4;
  const FourVector<Real> lost = mul_add(-1, sums.after, sums.before);
  const FourVector<Real>& largest = sums.largest;
  const Real spread = 1 - square(inverse_or_zero(largest.time) * largest.space);
  const Real room = select(sums.is_drained(), 0, min(0.5 * spread, tolerance) * largest.time);
  const Real light = sums.before.time + sums.after.time;
  const Real capacity = old.settings.heats() ? old.energy + s.motion.work + s.heat : light;
  Mask<Real> failed = {};
  for (int step = 0; step < kMostSteps; ++step) {
    const FourVector<Real> rest = mul_add(-1, gain_of(old, s), lost);
    const Real size = mul_add(2, largest_component(rest.space), abs(rest.time));
    lanes = lanes & !(size <= max(step == 0 ? room : Real(0), 2e-15 * light));
    if (!any(lanes)) break;
    failed = failed | (lanes & !(abs(along(s.motion.frame, rest)) <= tolerance * capacity));
    give_to_gas(old, lost, rest, lanes, s);
  }
  return failed;
}

}  // namespace RADCLOSURE_FORMULAS
