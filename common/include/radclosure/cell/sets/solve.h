// The implicit step of any number of sets. Each round finds the depths for a given motion, balances
// the gas with them, and closes each set, which corrects the motion. If all the depths are fixed
// and the gas is ideal, the first of those is left out.

namespace RADCLOSURE_FORMULAS {

template <class Real>
RADCLOSURE_INLINE const IdealGas<Real>& thermal_part(const IdealGas<Real>& eos) {
  return eos;
}
template <class Real>
RADCLOSURE_INLINE const IdealGas<Real>& thermal_part(const LocalEos<Real>& eos) {
  return eos.thermal;
}
template <class Eos>
inline constexpr bool kHasThermalPart = kIsIdeal<Eos>;
template <class Real>
inline constexpr bool kHasThermalPart<LocalEos<Real>> = true;

template <class Real, class Sets, class Eos>
class SetsSolver {
 public:
  /// `state` is the old gas's, and the settings have no reduced c.
  RADCLOSURE_INLINE SetsSolver(Sets& sets, const Gas<Real>& gas, const Eos& eos,
                               const Thermodynamics<Real>& state, const StepSettings& settings)
      : sets_(sets),
        parties_(sets.parties()),
        summary_(summary_of(sets, settings)),
        gas_(old_gas(gas, ideal_, settings, state)),
        before_{gas.density, gas.kt, gas.ye, state.eta},
        first_energy_(gas_.specific_energy),
        search_(sets, summary_, eos, settings, {gas.density, first_kt(), gas.ye, state.eta},
                is_zero(gas.kt), gas_.mass, state.latent) {
    if constexpr (kHasThermalPart<Eos>) ideal_ = thermal_part(eos);
  }

  /// Returns the lanes that have opacity, and time for it to act. `effort` is that of the
  /// search in the step's earlier parts.
  RADCLOSURE_OUTLINE Mask<Real> start(Real dt, Real effort, Mask<Real> lanes) {
    solution_.status = Flags<Real>();
    for (int i = 0; i < sets_.size(); ++i) start_set(i, dt, lanes);
    search_.start(effort);
    Mask<Real> is_coupled = {};
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      set.depths = set.bare;
      is_coupled = is_coupled | set.bare.is_coupled();
      solution_.status = solution_.status | set.status;
    }
    first_status_ = solution_.status;
    return lanes & is_coupled & !has(first_status_, kInvalid);
  }

  /// Of the old gas's opacity.
  RADCLOSURE_INLINE const Flags<Real>& first_status() const { return first_status_; }

  /// Returns the lanes that it solves. Those of a simpler model are a kFallback.
  RADCLOSURE_INLINE Mask<Real> solve(Mask<Real> lanes) {
    Mask<Real> solved = attempt(lanes, Model::kAsGiven);
    if (any(lanes & !solved)) solved = solved | attempt(lanes & !solved, Model::kM1Pressure);
    if (any(lanes & !solved)) solved = solved | attempt(lanes & !solved, Model::kLastResort);
    gas_.pressure_offset = solution_.pressure_offset;
    return solved;
  }

  RADCLOSURE_INLINE Real effort() const { return search_.effort(); }
  RADCLOSURE_INLINE const GasSolution<Real>& solution() const { return solution_; }
  RADCLOSURE_INLINE const OldGas<Real, IdealGas<Real>>& gas() const { return gas_; }

 private:
  RADCLOSURE_INLINE static SetsSummary summary_of(Sets& sets, const StepSettings& settings) {
    SetsSummary summary;
    for (int i = 0; i < sets.size(); ++i) summary.add(sets[i].model);
    if (!kHasThermalPart<Eos>) {
      summary.is_plain = false;
      summary.has_corrections = true;
      summary.sees_density = summary.sees_density || summary.has_leptons;
    }
    summary.sees_density = summary.sees_density && settings.moves();
    return summary;
  }

  /// A gas at 0 K starts far below the light's colour.
  RADCLOSURE_INLINE Real first_kt() const {
    if (!any(is_zero(before_.kt))) return before_.kt;
    Real colour = 0;
    for (int i = 0; i < sets_.size(); ++i) {
      const AllFields<Real>& old = sets_[i].old.fields;
      colour =
          max(select(old.N > 0, old.E / old.N, planck_mean(sets_[i].model.species, old.E)), colour);
    }
    return select(before_.kt > 0, before_.kt, select(colour > 0, 1e-9 * colour, 1e-20));
  }

  RADCLOSURE_INLINE void reset_corrections(SetInStep<Real>& set) const {
    const Observer<Real>& frame = gas_.frame;
    for (int i = 0; i < set.first_term; ++i) set.x[i] = 0;
    set.term(kInertia) = set.term(kNumberInertia) = set.term(kQuadraticInertia) = frame.gamma;
    set.term(kSupply) = set.seen;
    set.term(kGasEnergy) = gas_.energy;
    set.term(kQuadraticSupply) =
        set.model.has_compton ? along(frame, along(frame, quadratic_of(set.old.fields))) : Real(0);
  }

  RADCLOSURE_INLINE void start_set(int i, Real dt, Mask<Real> lanes) {
    SetInStep<Real>& set = sets_[i];
    const SetModel& model = set.model;
    set.weight = 1 / set.reduced_c;
    set.dt = set.reduced_c * dt;
    set.light = old_light(set.old.fields.E, set.old.fields.F);
    set.seen = old_energy_seen(gas_.frame, set.light);
    parties_[i].set.light = {set.weight * set.light.energy, set.light.f, set.light.spread};
    set.take(sets_.start(i, before_));
    solution_.status = solution_.status | flag(has(set.rates.status, kInvalid), kInvalid);
    set.shape = equilibrium_of(model.species.statistics,
                               model.lepton != 0 ? model.lepton * before_.eta : set.eta);
    set.growth = 0;
    set.compton_status = Flags<Real>();

    const int own = model.is_spectral ? 3 : model.has_quadrupole ? 5 : 0;
    const int terms = model.has_compton   ? kBalanceTerms
                      : model.lepton != 0 ? kNumberInertia + 1
                                          : kGasEnergy + 1;
    set.first_term = kQuadrupole + (model.closure.has_quadratic ? own : 0);
    set.unknowns = !summary_.is_plain    ? set.first_term + terms
                   : model.closure.is_m1 ? 0
                                         : set.first_term;
    reset_corrections(set);
    if (model.is_spectral || model.has_compton) look_at_old_light(i, lanes);
  }

  RADCLOSURE_OUTLINE void look_at_old_light(int i, [[maybe_unused]] Mask<Real> lanes) {
    SetInStep<Real>& set = sets_[i];
    const SetModel& model = set.model;
    const Observer<Real>& gas = gas_.frame;
    AllClosed<Real> closed = {};
    sets_.closure(i)(set.old.fields, gas.v, closed);
    Comoving<Real> seen = comoving(gas, closed.fields, closed.fluxes);
    set.term(kInertia) = inertia_of(set.seen, seen.energy.density, gas);
    if (model.carries_number) seen.number = set.old.fields.N / set.term(kInertia);
    const Illumination<Real> light = illumination(gas, seen);
    if (model.has_compton) {
      set.compton_shape = compton_shape(model.species, light.densities, before_.kt);
      solution_.status =
          solution_.status |
          compton_status(select(set.dt > 0, compton_inverse_mass(set.rates), 0), before_.kt,
                         recoil_of(model.species, light.densities, set.compton_shape));
    }
    if constexpr (Sets::kHasSpectra) {
      if (!model.is_spectral) return;
      const Vector<Real> dipole = gas.gamma * boosted(seen.quadratic.flux, gas).space;
      for (int k = 0; k < 3 && model.closure.has_quadratic; ++k)
        set.x[kDipoleSupply + k] = component(dipole, k);
      const Flags<Real> found = sets_.spectrum(i).start(set, sets_.room(i), sets_.before(i), light,
                                                        before_.kt, gas.gamma, lanes);
      solution_.status = solution_.status | flag(has(found, kInvalid), kInvalid);
    }
  }

  RADCLOSURE_INLINE Real pressure_offset(const Thermodynamics<Real>& state) const {
    return gas_.mass * neg_mul_add(gas_.adiabatic_index - 1, state.latent,
                                   (state.adiabatic_index - gas_.adiabatic_index) * state.energy);
  }

  /// The gas's iteration takes an ideal gas, which touches the true one at the kT that was found.
  RADCLOSURE_INLINE void stand_in_for_gas(Real density) {
    const Real kt = gas_.kt = search_.kt();
    if (!gas_.settings.heats()) return;
    const Thermodynamics<Real> state = search_.state_at(density, kt, search_.ye());
    const Real energy = state.energy + state.latent;
    ideal_ = {max(state.heat_capacity, energy / kt)};
    shift_ = max(mul_add(ideal_.heat_capacity, kt, -energy), 0);
    gas_.specific_energy = first_energy_ + shift_;
    gas_.pressure_offset = pressure_offset(state);
  }

  RADCLOSURE_INLINE void hand_over_depths(Model model) {
    Real sum = 0;
    for (int i = 0; i < sets_.size(); ++i) {
      hand_over(sets_[i], model, gas_.energy, parties_[i].set);
      sum = sum + parties_[i].set.share;
    }
    const Real inverse = inverse_or_zero(sum);
    for (int i = 0; i < sets_.size(); ++i) {
      Real& share = parties_[i].set.share;
      share = select(inverse > 0, share * inverse, 1.0 / sets_.size());
    }
  }

  /// s = a B + (k − a) J + δ, for the new depths.
  RADCLOSURE_INLINE void renew_sources(Real dissipation, Mask<Real> going, Balance<Real>& balance) {
    balance.kt = select(going, gas_.kt, balance.kt);
    for (int i = 0; i < sets_.size(); ++i) {
      const SetInStep<Real>& set = sets_[i];
      auto& [light, state] = parties_[i];
      const Depths<Real>& depths = light.depths;
      const Real emitted = depths.absorption * light.black_body * square(square(gas_.kt));
      const Real density = mul_add(set.weight, set.term(kSupply), emitted) /
                           (set.term(kInertia) + depths.absorption);
      const Real returned = depths.albedo() * light.share * dissipation;
      state.source =
          select(going, mul_add(depths.scattering, density, emitted + returned), state.source);
    }
  }

  /// Writes and returns the lanes that it solves.
  RADCLOSURE_OUTLINE Mask<Real> attempt(Mask<Real> lanes, Model model) {
    const bool is_given = model == Model::kAsGiven;
    const int most_rounds = is_given ? 60 : model == Model::kM1Pressure ? 12 : 1;
    prepare(model);
    Balance<Real> balance;
    Motion<Real> motion = {};
    Mask<Real> going = lanes, converged = {};
    // While the corrections are still far off, a rough balance serves as well.
    Mask<Real> rough = is_given && summary_.has_corrections ? lanes : Mask<Real>();
    Real tolerance = is_given ? 1e-4 : kSearchTolerance;
    for (int round = 0;; ++round) {
      const Mask<Real> is_precise =
          take_round(model, round, tolerance, motion.dissipation, rough, going, balance);
      motion = motion_after(gas_, balance.du);
      Mask<Real> is_close = going & is_precise;
      const Real left = correct(model, balance, motion, is_close);
      going = going & is_finite(left);
      const bool is_last = round + 1 == most_rounds;
      converged = converged | (is_last && !is_given ? going : going & is_close);
      going = going & !converged;
      if (!any(going) || is_last) return accept(lanes, converged, model, balance, motion);
      rough = round < 2 && summary_.is_plain ? rough & (left > 1e-6) : Mask<Real>();
      tolerance = select(going, max(min(1e-4 * left, tolerance), kSearchTolerance), tolerance);
      for (int i = 0; i < sets_.size(); ++i) mix_corrections(sets_[i], going);
    }
  }

  RADCLOSURE_INLINE void prepare(Model model) {
    if (model != Model::kAsGiven && !summary_.is_plain) search_.go_back();
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      if (model != Model::kAsGiven) reset_corrections(set);
      for (int k = 0; k < set.unknowns; ++k) {
        set.next.g[k] = set.x[k];
        set.next.weights[k] = 0;
      }
      set.next.closed.status = Flags<Real>();
      set.next.limited = Mask<Real>();
      set.mixer.restart(set.unknowns);
    }
  }

  /// Balances the gas for the present corrections. Returns the lanes in which it has all its
  /// digits.
  RADCLOSURE_INLINE Mask<Real> take_round(Model model, int round, Real tolerance, Real dissipation,
                                          Mask<Real>& rough, Mask<Real>& going,
                                          Balance<Real>& balance) {
    Mask<Real> is_precise = going;
    if (!summary_.is_plain) {
      const Real gamma = gas_.frame.gamma;
      const Real density = gas_.density * (gamma / max(gamma + sets_[0].x[kOpacityGamma], 1));
      is_precise = search_.solve(density, tolerance, going);
      stand_in_for_gas(density);
    }
    if (!summary_.is_plain || round == 0) hand_over_depths(model);
    for (int i = 0; i < sets_.size(); ++i) {
      const SetInStep<Real>& set = sets_[i];
      const Real* const z = &set.x[kExcessAlong];
      parties_[i].set.excess = {set.weight * z[0], set.weight * Vector<Real>{z[1], z[2], z[3]}};
    }
    // A slow gas's first guess is good enough to find the corrections from.
    Mask<Real> unbalanced = {};
    if (round == 0) {
      const FirstGuess<Real> guess = first_guess(gas_, parties_, going);
      balance = guess.balance;
      unbalanced = going & rough & guess.is_slow;
      rough = rough & !unbalanced;
    } else if (!summary_.is_plain) {
      renew_sources(dissipation, going, balance);
    }
    if (const Mask<Real> lanes = going & !unbalanced; any(lanes)) {
      going = unbalanced |
              balance_gas(gas_, parties_, select(rough, 1e-2, Real(kLastStep)), lanes, balance);
    }
    return is_precise & !rough & !unbalanced;
  }

  /// Returns how far the corrections are from those that they lead to. `is_close` loses the lanes
  /// where that is too far.
  RADCLOSURE_OUTLINE Real correct(Model model, const Balance<Real>& balance,
                                  const Motion<Real>& motion, Mask<Real>& is_close) {
    const bool is_plain = summary_.is_plain;
    const Real inverse_budget = inverse_or_zero(search_.budget());
    Real all = 0;
    if (!is_plain) correct_gas(motion, inverse_budget);
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      if (set.unknowns == 0) continue;
      const Trial<Real> trial = trial_at(set, parties_[i], balance, motion);
      close_set(sets_.closure(i), trial, model, set);
      if (!is_plain) correct_terms(trial, model, inverse_budget, set);
      const Mask<Real> counts = set.depths.is_coupled() & !fades(set, trial);
      if (const Mask<Real> idle = model == Model::kAsGiven ? !counts : !Mask<Real>(); any(idle))
        hold_corrections(set, idle);
      Real sum = 0;
      for (int k = 0; k < set.unknowns; ++k)
        sum = sum + square(set.next.weights[k] * (set.next.g[k] - set.x[k]));
      is_close =
          is_close & (sum <= square(least_change(trial, is_plain ? 1e-11 : kSearchTolerance)));
      all = all + sum;
    }
    return sqrt(all);
  }

  RADCLOSURE_INLINE void correct_gas(const Motion<Real>& motion, Real inverse_budget) {
    Real absorbed = 0;
    for (int i = 0; i < sets_.size(); ++i)
      absorbed = mul_add(parties_[i].set.share, parties_[i].set.depths.absorbed_share, absorbed);
    Corrected<Real>& next = sets_[0].next;
    const int place = sets_[0].first_term + kGasEnergy;
    next.g[place] = max(mul_add(absorbed, motion.dissipation, gas_.energy + motion.compression), 0);
    next.weights[place] = inverse_budget;
    next.g[kOpacityGamma] = motion.dgamma;
    next.weights[kOpacityGamma] = 1 / motion.frame.gamma;
  }

  /// The kT at which the true gas has the energy that the ideal one found. `lanes` loses those that
  /// have none.
  RADCLOSURE_INLINE void settle_gas(Real density, Real ye, Mask<Real>& lanes,
                                    GasSolution<Real>& found) const {
    constexpr int kMostSteps = 60;
    const Real held = ideal_.heat_capacity * found.kt;
    for (int step = 0;; ++step) {
      const Thermodynamics<Real> state = search_.state_at(density, found.kt, ye);
      const Real miss = (state.energy + state.latent) - (held - shift_);
      const Real rounding = 1e-15 * (step + 1) * (held + shift_ + abs(state.latent));
      const Mask<Real> going = lanes & !(abs(miss) <= rounding) & (gas_.mass > 0);
      found.pressure_offset = pressure_offset(state);
      if (step == kMostSteps) lanes = lanes & !going;
      if (step == kMostSteps || !any(going)) return;
      found.kt = select(
          going, min(max(found.kt - miss / state.heat_capacity, 0.25 * found.kt), 4 * found.kt),
          found.kt);
    }
  }

  /// Writes the solution of the lanes that were `tried`, and returns those of the `converged` ones
  /// in which it is physical.
  RADCLOSURE_OUTLINE Mask<Real> accept(Mask<Real> tried, Mask<Real> converged, Model model,
                                       const Balance<Real>& balance, const Motion<Real>& motion) {
    const bool heats = gas_.settings.heats();
    const Mask<Real> limited = model == Model::kLastResort ? tried : search_.is_limited();
    GasSolution<Real> found = {
        balance.du,
        heats ? balance.kt : before_.kt,
        0,
        balance.heat,
        {},
        0,
        flag(limited, kLimited) | flag(has(first_status_, kOutsideRange), kOutsideRange) |
            flag(model == Model::kAsGiven ? Mask<Real>() : tried, kFallback)};
    Real energy = 0;
    for (int i = 0; i < sets_.size(); ++i) energy = energy + parties_[i].set.light.energy;
    const Acceptance<Real> rules = {model, tried, search_.kt(), most_light(gas_, energy),
                                    max(kFastestFrame, gas_.frame.gamma)};
    for (int i = 0; i < sets_.size(); ++i) {
      accept_set(sets_[i], trial_at(sets_[i], parties_[i], balance, motion), rules, converged,
                 found);
    }
    if (summary_.has_leptons && heats) {
      found.dye = settle_leptons(sets_, search_.baryons(), before_.ye, search_.dye(), converged);
    }
    if (!summary_.is_plain && heats)
      settle_gas(motion.density, before_.ye + found.dye, converged, found);
    GasSolution<Real>& s = solution_;
    s = model == Model::kAsGiven
            ? found
            : GasSolution<Real>{select(tried, found.du, s.du),
                                select(tried, found.kt, s.kt),
                                select(tried, found.dye, s.dye),
                                select(tried, found.heat, s.heat),
                                select(tried, found.force, s.force),
                                select(tried, found.pressure_offset, s.pressure_offset),
                                select_status(tried, found.status, s.status)};
    return converged;
  }

  Sets& sets_;
  Parties<Real, false> parties_;
  SetsSummary summary_;
  IdealGas<Real> ideal_ = {0};
  OldGas<Real, IdealGas<Real>> gas_;
  Matter<Real> before_;
  Real first_energy_;
  Real shift_ = 0;  ///< the ideal gas's e, less the true one's
  GasSearch<Real, Sets, Eos> search_;
  GasSolution<Real> solution_;
  Flags<Real> first_status_;
};

}  // namespace RADCLOSURE_FORMULAS
