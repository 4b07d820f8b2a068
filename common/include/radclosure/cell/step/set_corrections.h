// Closes one set's new light for a trial gas. Beyond corrections.h, N and Q have depths of their
// own here, and the search for the gas gets its BalanceTerms.

namespace RADCLOSURE_FORMULAS {

/// Each is tried where those before it fail.
enum class Model {
  kAsGiven,
  kM1Pressure,
  kLastResort  ///< that, and no negative scattering
};

/// depth − other, or 0 if that is lost in their rounding.
template <class Real>
RADCLOSURE_INLINE Real excess_over(Real depth, Real other) {
  return select(abs(depth - other) > 1e-14 * other, depth - other, 0);
}

/// In a window, the extinction can be so small that a + (k − a) would round to 0.
template <class Real>
RADCLOSURE_INLINE Depths<Real> depths_with_extinction(Real absorption, Real extinction,
                                                      Same<Real> quadrupole = 0) {
  return depths_of(absorption, excess_over(max(extinction, 1e-15 * absorption), absorption),
                   quadrupole);
}

/// The set's depths and emission, as the gas's iteration takes them. Its energies count c/ĉ times.
template <class Real>
RADCLOSURE_INLINE void hand_over(const SetInStep<Real>& set, Model model, const OldGas<Real>& gas,
                                 LightSet<Real>& to) {
  const SetDepths<Real>& d = set.depths;
  const Real emission = d.emission.unit.energy * (1 / set.model.species.state_density);
  Real least = 0;
  // The gas may emit what it does not absorb at all. It then absorbs too little to matter.
  if (any(min(d.absorption.energy, d.flux) < 1e-80 * emission)) {
    const Real harmless = select(gas.energy > 0, 1e-30 * gas.energy / set.seen, 1);
    least = max(min(min(harmless, 1e-40), 1e-80 * emission), 1e-200 * emission);
  }
  const Real absorption = max(d.absorption.energy, least);
  to.depths = depths_with_extinction(
      absorption, max(d.flux, model == Model::kLastResort ? absorption : least), d.given_back);
  to.depths.absorbed_share = max(to.depths.absorbed_share, d.absorbed_share);
  to.black_body = select(absorption > 0, set.weight * d.emission.unit.energy / absorption, 0);
}

/// The dissipation goes to the sets by the inertia that each lends to the gas: that of its old
/// light, or where all are next to dark, of what the gas emits into it.
template <class Real>
RADCLOSURE_INLINE Real inertia_lent(const SetInStep<Real>& set, const LightSet<Real>& light,
                                    Real kt) {
  const Real a = light.depths.absorption;
  const Real emitted = light.black_body * square(square(kt)) * (a / (1 + a));
  return light.depths.gas_share * mul_add(set.weight, set.seen, 1e-12 * emitted);
}

template <class Real>
RADCLOSURE_INLINE Trial<Real> trial_at(const SetInStep<Real>& set, const Party<Real>& party,
                                       const Balance<Real>& balance, const Motion<Real>& motion,
                                       Mask<Same<Real>> is_guess) {
  const Real r = set.reduced_c;
  const Excess<Real> excess = excess_in_force(party.set, party.state.beamed);
  return {set.old,
          set.light,
          &set.x[0],
          motion.frame,
          depths_in_force(party.set, party.state, balance.kt),
          {r * excess.along, r * excess.across},
          r * party.state.source,
          r * party.set.share * party.set.depths.albedo() * motion.dissipation,
          thermal_densities(set.depths.emission.unit, Real(1), balance.kt),
          party.state.beamed,
          set.depths.absorption.number,
          is_guess};
}

/// Whether Q is closed in a frame of its own.
template <class Real>
RADCLOSURE_INLINE bool has_own_frame(const SetInStep<Real>& set, Model model) {
  return set.model.is_spectral && set.model.closure.has_quadratic() && model == Model::kAsGiven;
}

/// The same trial, with Q's depths. A simpler model absorbs no more of Q than it takes of F.
template <class Real>
RADCLOSURE_INLINE Trial<Real> for_quadratic(Trial<Real> trial, const SetInStep<Real>& set,
                                            Model model) {
  Real absorption = set.depths.absorption.quadratic;
  if (has_own_frame(set, model)) {
    trial.depths = depths_with_extinction(absorption, set.depths.quadrupole);
    return trial;
  }
  Depths<Real>& depths = trial.depths;
  if (model != Model::kAsGiven) {
    const Real less = min(absorption, max(depths.extinction(), depths.absorption));
    trial.emitted.quadratic = trial.emitted.quadratic * ((1 + less) / (1 + absorption));
    absorption = less;
  }
  depths.scattering = depths.scattering - excess_over(absorption, depths.absorption);
  depths.absorption = absorption;
  return trial;
}

/// Closes Q alone, as grad14 does.
template <class Real>
RADCLOSURE_OUTLINE void close_quadratic(const FourTensor<Real>& given, AllClosed<Real>& closed) {
  const RepairedQuadratic<Real> q = repair_quadratic(given);
  set_quadratic(closed.fields, q.fields);
  closed.fluxes.Qijk = third_moments(
      q.fields.time, find_third_frame(Grad14Ratios<Real>{0, 0, 0, {}, q.mean, q.covariance}));
}

/// Q is closed in the frame of n + k₂ u, with the depth of its own quadrupole. Returns its fields
/// in the frame of E's depths, which are `other` and have this u − n.
template <class Real>
RADCLOSURE_OUTLINE FourTensor<Real> correct_quadratic_alone(const Trial<Real>& trial,
                                                            const Depths<Real>& other,
                                                            const Vector<Real>& apart,
                                                            SetInStep<Real>& set) {
  const Depths<Real>& depths = trial.depths;
  const StepFrame<Real> frame = step_frame(depths, trial.gas);
  const FourTensor<Real> old = quadratic_of(set.old.fields);
  const QuadraticModel<Real> model = quadratic_model(trial, old);
  const Real gamma = trial.gas.gamma;
  const Real returned =
      -excess_over(set.depths.dipole, depths.extinction()) / (gamma + set.depths.dipole);
  const Real* const x = trial.x + kDipoleSupply;
  const FourVector<Real> dipole = {0, returned * Vector<Real>{x[0], x[1], x[2]}};
  FourTensor<Real> supply =
      add_dipole(add_isotropic(boosted(old, frame.from_lab), frame.gas,
                               mul_add(depths.scattering, model.density, model.gained)),
                 frame.gas, boosted(dipole, reversed(frame.gas)));
  Corrected<Real>& next = set.next;
  next.limited = limit_anisotropy(frame.gas, (depths.scattering < 0) | !is_zero(returned), supply);
  close_quadratic(frame.dilution * supply, next.closed);
  correct_quadratic<Real>(trial, frame, model, nullptr, next);
  set.quadratic = quadratic_for(frame.lab, next.closed);

  // The dipole that is lost is known better than the one that is left.
  const FourVector<Real> seen =
      along(frame.gas, along(frame.gas, quadratic_of(next.closed.fields), next.closed.fluxes.Qijk));
  const FourVector<Real> lost = along(trial.gas, mul_add(-1, set.quadratic, old));
  const Vector<Real> found =
      mul_add(gamma, boosted(seen, frame.gas).space, boosted(lost, trial.gas).space);
  const Real weight = abs(returned) * frame.dilution * inverse_or_zero(next.closed.fields.Q);
  for (int i = 0; i < 3; ++i) {
    next.g[kDipoleSupply + i] = component(found, i);
    next.weights[kDipoleSupply + i] = weight;
  }

  const Real wedge = other.gas_share * depths.lab_share - depths.gas_share * other.lab_share;
  const Vector<Real> u = (wedge * frame.dilution / depths.lab_share) * apart;
  return quadratic_for(observer_with(sqrt(1 + square(u)), u), next.closed);
}

/// A closure that holds only in the lab has this share of its excess over M1.
template <class Sets, class Real, class Closure>
RADCLOSURE_INLINE void close_set(const Closure& closure, const Trial<Real>& trial, Model model,
                                 Real share, SetInStep<Real>& set) {
  const ClosureKind kind = closure.kind();
  if (Sets::kHasSpectra && has_own_frame(set, model)) {
    const StepFrame<Real> frame = step_frame(trial.depths, trial.gas);
    const FourTensor<Real> quadratic =
        correct_quadratic_alone(for_quadratic(trial, set, model), trial.depths, frame.apart, set);
    set_low_fields(trial, frame, true, set.next.closed.fields);
    set_quadratic(set.next.closed.fields, quadratic);
    close_trial(closure, trial, set.next.closed);
    correct_energy(trial, frame, set.next);
    correct_number(trial, frame, set.next);
  } else if (kind.has_quadratic() && Sets::kIsOrdinary) {  // Q has E's depths
    close_in_step_frame(closure, trial, set.model.has_quadrupole, set.next);
  } else if (kind.has_quadratic()) {
    close_in_step_frame(closure, for_quadratic(trial, set, model),
                        set.model.has_quadrupole && !set.model.is_spectral, set.next);
  } else if (model == Model::kAsGiven && kind.closes_in_lab()) {
    close_in_lab(closure, trial, share, set.next);
  } else if (model == Model::kAsGiven && !kind.is_m1) {
    close_in_step_frame(closure, trial, false, set.next);
  }
}

/// T(u, n)/J of the new light, and its J.
template <class Real>
struct EnergyInertia {
  Real inertia, density;
};

template <class Real>
RADCLOSURE_OUTLINE EnergyInertia<Real> energy_inertia(const Trial<Real>& trial) {
  const Supply<Real> w =
      supply_of(trial.light, trial.gas, old_energy_seen(trial.gas, trial.light), trial.source);
  const ComovingLight<Real> seen =
      comoving_light(trial.depths, trial.gas.gamma, w, trial.excess.along);
  return {inertia_of(seen.mixed.value, seen.density.value, trial.gas), seen.density.value};
}

/// Without a closure of their own, the particles drift as their energy does.
template <class Real>
RADCLOSURE_INLINE bool closes_number(const SetInStep<Real>& set, Model model) {
  return set.model.closure.has_number() && model == Model::kAsGiven;
}

/// All of the set's next BalanceTerms but the gas's. `inverse_budget` judges their effect on kT.
template <class Real>
RADCLOSURE_INLINE void correct_terms(const Trial<Real>& trial, Model model, Real inverse_budget,
                                     SetInStep<Real>& set) {
  Real* const g = &set.next.g[set.first_term];
  Real* const weights = &set.next.weights[set.first_term];
  const Densities<Real>& a = set.depths.absorption;
  const EnergyInertia<Real> light = energy_inertia(trial);
  g[kInertia] = light.inertia - min(max(set.carried() * inverse_or_zero(light.density), -0.1), 0.1);
  g[kSupply] = old_energy_seen(trial.gas, trial.light) + trial.returned;
  const Real share = 1 / (g[kInertia] + a.energy);
  const Real supply = g[kSupply] + trial.emitted.energy;
  if (set.model.has_compton)
    inverse_budget = max(inverse_budget, set.reduced_c / max(supply, 1e-290));
  weights[kSupply] = a.energy * share * set.weight * inverse_budget;
  weights[kInertia] = share * supply * weights[kSupply];
  if (set.unknowns - set.first_term <= kNumberInertia) return;

  g[kNumberInertia] = closes_number(set, model)
                          ? inertia_of(set.next.closed_number, set.next.seen_number, trial.gas)
                          : light.inertia;
  const Real own = a.number / (g[kNumberInertia] + a.number);
  weights[kNumberInertia] = (set.model.has_compton ? Real(1) : own) / g[kNumberInertia];
  if (!set.model.has_compton || !set.model.closure.has_quadratic()) return;

  const Trial<Real> other = for_quadratic(trial, set, model);
  const QuadraticModel<Real> q = quadratic_model(other, quadratic_of(set.old.fields));
  const Real change =
      model == Model::kAsGiven ? set.next.g[kMixedQuadratic] - set.x[kMixedQuadratic] : Real(0);
  g[kQuadraticInertia] = q.slope;
  g[kQuadraticSupply] = max(q.density / q.inverse_loss - other.emitted.quadratic - change, 0);
  weights[kQuadraticInertia] = q.inverse_loss;
  weights[kQuadraticSupply] = q.inverse_loss * inverse_or_zero(q.density);
}

/// Light that is this faint has no digits to solve for, and is put out.
template <class Real>
RADCLOSURE_INLINE Mask<Real> fades(const SetInStep<Real>& set, const Trial<Real>& trial) {
  return is_too_faint((set.seen + abs(trial.source)) * trial.depths.lab_share);
}

/// Leaves the closure's corrections as they are.
template <class Real>
RADCLOSURE_INLINE void hold_corrections(SetInStep<Real>& set, Mask<Same<Real>> lanes) {
  for (int k = 0; k < set.first_term; ++k) {
    if (k == kOpacityGamma) continue;
    set.next.g[k] = select(lanes, set.x[k], set.next.g[k]);
    set.next.weights[k] = select(lanes, 0, set.next.weights[k]);
  }
}

/// Takes the next corrections, by Anderson's method where that keeps the BalanceTerms near.
template <class Real>
RADCLOSURE_INLINE void mix_corrections(SetInStep<Real>& set, Mask<Same<Real>> going) {
  if (set.unknowns == 0) return;
  const Real* const g = &set.next.g[0];
  Array<Real, kMostCorrections> mixed;
  set.mixer.next(&set.x[0], g, &set.next.weights[0], mixed);
  Mask<Real> is_sane = going;
  for (int k = set.first_term; k < set.unknowns; ++k)
    is_sane = is_sane & (mixed[k] >= 0.5 * g[k]) & (mixed[k] <= 2 * g[k]);
  for (int k = 0; k < set.unknowns; ++k)
    set.x[k] = select(is_sane, mixed[k], select(going, g[k], set.x[k]));
}

}  // namespace RADCLOSURE_FORMULAS
