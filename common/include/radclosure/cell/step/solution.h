// The checks that a set's part of a solution must pass.

namespace RADCLOSURE_FORMULAS {

/// The change in the corrections that rounding can cause. A boost by γ spreads a tensor's by γ⁴,
/// and negative scattering by a/k.
template <class Real>
RADCLOSURE_INLINE Real noise_of(const Trial<Real>& trial) {
  const Real spread =
      square(square(trial.gas.gamma)) * max(trial.depths.absorption * trial.depths.lab_share, 1);
  return min(1e-15 * spread, 1e-6);
}

/// |F| ≤ E, to within the rounding of the step.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_causal(const Trial<Real>& trial, const FourVector<Real>& light) {
  const Real inverse = inverse_or_zero(light.time);
  // What a negative source leaves of the old light has that light's rounding.
  const Real taken =
      select(trial.source < 0, trial.old.fields.E * trial.depths.lab_share * inverse, 0);
  return square(inverse * light.space) <=
         mul_add(kFluxRounding * (1 + taken), square(trial.gas.gamma), 1);
}

/// What holds for all the sets at the end of an attempt, and what their checks find.
template <class Real>
struct Verdict {
  Model model;
  Mask<Real> tried;
  Real kt;  ///< that the depths are for
  /// Rounding makes false roots at a huge γ, with more light than there is energy.
  Real most_light;
  Real fastest;  ///< γ, for a closure that holds only in the lab

  Mask<Real> passed;
  Mask<Real> overshot;  ///< some set has converged to |F| > E
};

/// A set with lepton number keeps to the depths and the kT that balanced Ye.
template <class Real>
RADCLOSURE_INLINE NumberBalance<Real> new_number(const SetInStep<Real>& set,
                                                 const Trial<Real>& trial,
                                                 const Verdict<Real>& verdict) {
  const Real number = set.old.fields.N, absorption = trial.number_absorption;
  if (set.model.lepton != 0) {
    const Real kt = verdict.kt;
    return number_balance(number, set.depths.emission.unit.number * kt * kt * kt, absorption,
                          set.term(kNumberInertia));
  }
  return number_balance(number, trial.emitted.number, absorption,
                        closes_number(set, verdict.model)
                            ? inertia_of(set.next.closed_number, set.next.seen_number, trial.gas)
                            : energy_inertia(trial).inertia);
}

/// The new Q in the lab, for light that now has this energy. A fast gas can leave less of Q than
/// its rounding, and the light then keeps its colour: past kFastestFrame only under a simpler
/// model. `lanes` loses those that have no Q.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> new_quadratic(const SetInStep<Real>& set,
                                                 const Trial<Real>& trial, Model model, Real energy,
                                                 Mask<Real>& lanes, Mask<Real>& limited) {
  const bool is_apart = has_own_frame(set, model);
  const Observer<Real> lab = is_apart ? trial.gas : step_frame(trial.depths, trial.gas).lab;
  const FourTensor<Real> found = is_apart ? set.quadratic : quadratic_for(lab, set.next.closed);
  const AllFields<Real>& old = set.old.fields;
  const Mask<Real> is_gone = (found.time <= 0) & (old.Q > 0);
  const Mask<Real> is_too_fast = (lab.gamma > kFastestFrame) & (old.E > 0);
  if (!any(is_gone | is_too_fast)) return found;
  lanes = lanes & !(is_gone & (for_quadratic(trial, set, model).depths.scattering < 0));
  if (model == Model::kAsGiven) lanes = lanes & !is_too_fast;
  limited = is_gone & (old.E > 0) & !is_too_fast;
  return select(limited | is_too_fast, (energy / old.E) * quadratic_of(old), found);
}

/// Writes the set's solution into the lanes that were tried, and adds its force and status to the
/// gas's.
template <class Real>
RADCLOSURE_INLINE void accept_set(SetInStep<Real>& set, const Trial<Real>& trial,
                                  Verdict<Real>& verdict, GasSolution<Real>& gas) {
  const NewLight<Real> light =
      new_light(trial.light, trial.depths, trial.gas, trial.source, trial.excess);
  const Real energy = light.fields.time;
  const Mask<Real> is_coupled = set.depths.is_coupled(), counts = is_coupled & !fades(set, trial);
  const Mask<Real> is_possible = (energy >= 0) & (energy <= set.reduced_c * verdict.most_light);
  Mask<Real> is_physical = is_possible & is_causal(trial, light.fields), limited = {};
  verdict.overshot = verdict.overshot | (verdict.passed & counts & is_possible & !is_physical);
  if (verdict.model == Model::kAsGiven && set.model.closure.closes_in_lab())
    is_physical = is_physical & (trial.gas.gamma <= verdict.fastest);

  const Mask<Real> tried = verdict.tried;
  AllFields<Real>& solved = set.solved;
  set_energy(solved, select(tried, select(counts, light.fields, {}), energy_of(solved)));
  set.is_coupled = select_mask(tried, is_coupled, set.is_coupled);
  if (set.model.has_number()) {
    const NumberBalance<Real> number = new_number(set, trial, verdict);
    const Real left = select(is_too_faint(number.left) & !counts, 0, number.left);
    solved.N = select(tried, left, solved.N);
    set.solved_gain = select(tried, number.emitted - number.absorbed, set.solved_gain);
  }
  if (set.model.closure.has_quadratic()) {
    const FourTensor<Real> q =
        new_quadratic(set, trial, verdict.model, energy, is_physical, limited);
    set_quadratic(solved, select(tried, select(counts, q, {}), quadratic_of(solved)));
  }
  verdict.passed = verdict.passed & (is_physical | !counts);

  const Flags<Real> closure = set.next.closed.status;
  limited = limited | has(closure, kLimited) | set.next.limited | trial.beamed;
  gas.force = mul_add(set.weight, light.force, gas.force);
  gas.status = gas.status | set.status | flag(counts & limited, kLimited) |
               flag(counts & has(closure, kFallback), kFallback);
  if (set.model.has_compton) gas.status = gas.status | set.compton.status;
}

/// Of the sets that the solution changes.
template <class Real, class Sets>
RADCLOSURE_INLINE LightSums<Real> light_sums(Sets& sets) {
  LightSums<Real> sums;
  for (int i = 0; i < sets.size(); ++i) {
    const SetInStep<Real>& set = sets[i];
    const Real weight = select(set.is_coupled, set.weight, 0);
    sums.add(weight * energy_of(set.old.fields), weight * energy_of(set.solved));
  }
  return sums;
}

}  // namespace RADCLOSURE_FORMULAS
