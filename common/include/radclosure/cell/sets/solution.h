// What the solver of several sets finds, and the checks that each set must pass.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct GasSolution {
  Vector<Real> du;
  Real kt, dye;
  Real heat;
  Vector<Real> force;
  Real pressure_offset;
  Flags<Real> status;
};

/// What holds for all the sets at the end of an attempt.
template <class Real>
struct Acceptance {
  Model model;
  Mask<Real> tried;
  Real kt;  ///< that the depths are for
  Real most_light;
  Real fastest;  ///< γ, for a closure that holds only in the lab
};

/// A set with lepton number keeps to the depths and the kT that balanced Ye.
template <class Real>
RADCLOSURE_INLINE NumberBalance<Real> new_number(const SetInStep<Real>& set,
                                                 const Trial<Real>& trial,
                                                 const Acceptance<Real>& rules) {
  const Real number = set.old.fields.N, absorption = trial.number_absorption;
  if (set.model.lepton != 0) {
    const Real kt = rules.kt;
    return number_balance(number, set.depths.emission.unit.number * kt * kt * kt, absorption,
                          set.term(kNumberInertia));
  }
  return number_balance(number, trial.emitted.number, absorption,
                        closes_number(set, rules.model)
                            ? inertia_of(set.next.closed_number, set.next.seen_number, trial.gas)
                            : energy_inertia(trial));
}

/// Writes the set's solution into the lanes that were tried, and adds its force and status.
/// `lanes` loses those in which it is not physical.
template <class Real>
RADCLOSURE_INLINE void accept_set(SetInStep<Real>& set, const Trial<Real>& trial,
                                  const Acceptance<Real>& rules, Mask<Real>& lanes,
                                  GasSolution<Real>& found) {
  const Model model = rules.model;
  const Mask<Real> tried = rules.tried;
  const CheckedLight<Real> checked = checked_light(trial, set.reduced_c * rules.most_light);
  const FourVector<Real>& light = checked.light.fields;
  Mask<Real> is_physical = checked.is_physical;
  if (model == Model::kAsGiven && set.model.closure.closes_in_lab())
    is_physical = is_physical & (trial.gas.gamma <= rules.fastest);
  AllFields<Real> fields = resized<kAllFields>(Fields<Real, 4>{light.time, light.space});
  const NumberBalance<Real> number =
      set.model.has_number() ? new_number(set, trial, rules) : NumberBalance<Real>{};
  if (has_own_frame(set, model)) {
    set_quadratic(fields, new_quadratic(for_quadratic(trial, set, model), set.quadratic,
                                        trial.gas.gamma, model, light.time, is_physical));
  } else if (set.model.closure.has_quadratic) {
    const Observer<Real> lab = step_frame(trial.depths, trial.gas).lab;
    set_quadratic(
        fields, new_quadratic(for_quadratic(trial, set, model), quadratic_for(lab, set.next.closed),
                              lab.gamma, model, light.time, is_physical));
  }
  const Mask<Real> is_coupled = set.depths.is_coupled(), is_out = fades(set, trial);
  const Mask<Real> counts = is_coupled & !is_out;
  // A fast gas can leave less of Q than its rounding. The light then keeps its colour.
  const AllFields<Real>& old = set.old.fields;
  const Mask<Real> is_lost = counts & (fields.Q <= 0) & (old.Q > 0) & (old.E > 0);
  if (any(is_lost)) {
    set_quadratic(fields,
                  select(is_lost, (fields.E / old.E) * quadratic_of(old), quadratic_of(fields)));
    found.status = found.status | flag(is_lost, kLimited);
  }
  if (any(is_out)) fields = select(is_out, AllFields<Real>{}, fields);
  fields.N = select(is_out & is_too_faint(number.left), 0, number.left);
  lanes = lanes & (is_physical | !counts);
  found.force = mul_add(set.weight, checked.light.force, found.force);
  found.status = found.status | set.status | set.compton_status |
                 select_status(counts, closure_status(trial, set.next), Flags<Real>());
  const Real gain = number.emitted - number.absorbed;
  if (model == Model::kAsGiven) {  // the first attempt leaves no lane unset
    set.solved = fields;
    set.solved_gain = gain;
    set.is_coupled = is_coupled;
    return;
  }
  set.solved = select(tried, fields, set.solved);
  set.solved_gain = select(tried, gain, set.solved_gain);
  set.is_coupled = select_mask(tried, is_coupled, set.is_coupled);
}

}  // namespace RADCLOSURE_FORMULAS
