// The implicit step of any number of sets. Each round finds the depths for a given motion, balances
// the gas with them, and closes each set, which corrects the motion. If all the depths are fixed
// and the gas is ideal, the first of those is left out.

namespace RADCLOSURE_FORMULAS {

/// The ideal gas that an equation of state is, if Ye stays as it is.
template <class Real, class Eos>
RADCLOSURE_INLINE IdealGas<Real> ideal_part([[maybe_unused]] const Eos& eos) {
  if constexpr (std::is_same_v<Eos, IdealGas<Real>>) return eos;
  if constexpr (std::is_same_v<Eos, LocalEos<Real>>) return eos.thermal;
  return {0};
}

template <class Real, class Sets, class Eos>
class StepSolver {
 public:
  /// `state` is the old gas's.
  RADCLOSURE_INLINE StepSolver(Sets& sets, const Gas<Real>& gas, const Eos& eos,
                               const Thermodynamics<Real>& state, const StepSettings& settings)
      : sets_(sets),
        parties_(sets.parties()),
        summary_(summary_of(sets, settings)),
        before_(gas),
        state_(state),
        gas_(old_gas(gas, ideal_part<Real>(eos), settings, state)),
        search_(sets, summary_, eos, settings.heats()) {}

  /// For a part dt of a step of length `whole`. `effort` is that of the search in the earlier
  /// parts. Returns the lanes that have opacity, and time for it to act.
  RADCLOSURE_INLINE Mask<Real> start(Real dt, Real whole, Real effort, Mask<Real> lanes) {
    dt_ = dt;
    first_status_ = Flags<Real>();
    for (int i = 0; i < sets_.size(); ++i) start_set(i, whole, lanes);
    if (!is_plain())
      search_.start(gas_, {before_.density, first_kt(), before_.ye, state_.eta}, state_.latent,
                    effort);
    Mask<Real> is_coupled = {};
    for (int i = 0; i < sets_.size(); ++i) {
      is_coupled = is_coupled | (is_plain() ? sets_[i].depths : sets_[i].bare).is_coupled();
      first_status_ = first_status_ | sets_[i].status;
    }
    return lanes & is_coupled & !has(first_status_, kInvalid);
  }

  /// Of the old gas's opacity.
  RADCLOSURE_INLINE const Flags<Real>& first_status() const { return first_status_; }

  /// The longest dt that follows Compton's growing mode, if the gas ends at kT.
  RADCLOSURE_INLINE Real longest_part(Real kt) const {
    Real longest = infinity<Real>();
    for (int i = 0; !Sets::kIsOrdinary && i < sets_.size(); ++i) {
      if (sets_[i].model.has_compton) longest = min(dt_ * longest_share(sets_[i], kt), longest);
    }
    return longest;
  }

  /// Goes down the ladder of models, and returns the lanes that one of them solves. Those of a
  /// simpler model are a kFallback.
  RADCLOSURE_INLINE Mask<Real> solve(Mask<Real> lanes) {
    const double given = gas_.settings.tolerance;
    const double tolerance = given < kFullPrecision ? kFullPrecision
                             : given < kLoosest     ? given
                                                    : kLoosest;
    Mask<Real> left = lanes & !attempt(lanes, {Model::kAsGiven, tolerance, true});
    if (any(left)) {
      const Mask<Real> loose = tolerance > kFullPrecision ? left : left & was_guessed_;
      left = left & !attempt(loose, {Model::kAsGiven});
      if (summary_.closes_in_lab) left = left & !approach_closure(left & overshot_);
      left = left & !attempt(left, {Model::kM1Pressure});
      left = left & !attempt(left, {Model::kLastResort});
    }
    gas_.pressure_offset = solution_.pressure_offset;
    return lanes & !left;
  }

  RADCLOSURE_INLINE Real effort() const { return is_plain() ? Real(0) : search_.effort(); }
  RADCLOSURE_INLINE const GasSolution<Real>& solution() const { return solution_; }
  RADCLOSURE_INLINE const OldGas<Real>& gas() const { return gas_; }

 private:
  static constexpr bool kIsIdeal =
      std::is_same_v<Eos, IdealGas<Real>> || std::is_same_v<Eos, LocalEos<Real>>;
  static constexpr double kLoosest = 1e-3;

  struct Rung {
    Model model;
    double tolerance = kFullPrecision;
    bool may_guess = false;
    bool is_probe = false;  ///< its solution will not be kept
    Real share = 1;         ///< of a lab closure's excess over M1
  };

  RADCLOSURE_INLINE static SetsSummary summary_of(Sets& sets, const StepSettings& settings) {
    SetsSummary summary;
    for (int i = 0; i < sets.size(); ++i) summary.add(sets[i].model);
    summary.is_plain = summary.is_plain && kIsIdeal;
    summary.sees_density =
        settings.moves() && (summary.sees_density || (summary.has_leptons && !kIsIdeal));
    return summary;
  }

  RADCLOSURE_INLINE bool is_plain() const {
    return (Sets::kIsPlain && kIsIdeal) || summary_.is_plain;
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
    for (int i = 0; i < (set.unknowns > 0 ? set.first_term : kNumberError); ++i) set.x[i] = 0;
    if (is_plain()) return;
    set.term(kInertia) = set.term(kNumberInertia) = set.term(kQuadraticInertia) = frame.gamma;
    set.term(kSupply) = set.seen;
    set.term(kGasEnergy) = gas_.energy;
    set.term(kQuadraticSupply) =
        set.model.has_compton ? along(frame, along(frame, quadratic_of(set.old.fields))) : Real(0);
  }

  RADCLOSURE_INLINE void start_set(int i, Real whole, Mask<Real> lanes) {
    SetInStep<Real>& set = sets_[i];
    const SetModel& model = set.model;
    set.dt = set.reduced_c * dt_;
    set.light = old_light(set.old.fields.E, set.old.fields.F);
    set.seen = old_energy_seen(gas_.frame, set.light);
    parties_[i].set.light = {set.weight * set.light.energy, set.light.f, set.light.spread};

    const int own = model.is_spectral ? 3 : model.has_quadrupole ? 5 : 0;
    const int terms = model.has_compton   ? kBalanceTerms
                      : model.lepton != 0 ? kNumberInertia + 1
                                          : kGasEnergy + 1;
    set.first_term = kQuadrupole + (model.closure.has_quadratic() ? own : 0);
    set.unknowns = !is_plain() ? set.first_term + terms : model.closure.is_m1 ? 0 : set.first_term;
    reset_corrections(set);

    const Rates<Real> rates = sets_.start(i, {before_.density, before_.kt, before_.ye, state_.eta});
    const Equilibrium<Real> shape = equilibrium_of(
        model.species.statistics, model.lepton != 0 ? model.lepton * state_.eta : set.eta);
    set.status = rates.status;
    if (is_plain()) {
      set.depths = depths_of(rates, glow_in(model.all_or_none(), model.species, shape, before_.kt),
                             time_for(rates, set.dt));
      return;
    }
    set.rates = rates;
    set.rated_density = before_.density;
    const Mask<Real> is_slow = model.has_compton ? Mask<Real>() : square(before_.v) < kSlow * kSlow;
    set.drift = select(is_slow, dot(gas_.frame.u.space, set.old.fields.F), 0);
    set.shape = shape;
    first_status_ = first_status_ | flag(has(rates.status, kInvalid), kInvalid);
    if (!Sets::kIsOrdinary && (model.is_spectral || model.has_compton))
      look_at_old_light(i, whole, lanes);
  }

  RADCLOSURE_OUTLINE void look_at_old_light(int i, Real whole, [[maybe_unused]] Mask<Real> lanes) {
    SetInStep<Real>& set = sets_[i];
    const SetModel& model = set.model;
    const Observer<Real>& gas = gas_.frame;
    AllClosed<Real> closed = {set.old.fields, {}, {}, {}};
    close_unless<Real>(is_zero(gas.v), {}, sets_.closure(i), gas.v, closed);
    Comoving<Real> seen = comoving(gas, closed.fields, closed.fluxes);
    set.term(kInertia) = inertia_of(set.seen, seen.energy.density, gas);
    if (model.carries_number) seen.number = set.old.fields.N / set.term(kInertia);
    const Illumination<Real> light = illumination(gas, seen);
    if (model.has_compton) {
      const ComptonShape<Real> shape = compton_shape(model.species, light.densities, before_.kt);
      const Recoil<Real> recoil = recoil_of(model.species, light.densities, shape);
      const Real cooling = gas_.settings.heats()
                               ? set.weight * set.seen / (gas_.mass * state_.heat_capacity)
                               : Real(0);
      set.compton = {shape, recoil, before_.kt, max(cooling, 0), whole / dt_, 0, {}};
      first_status_ =
          first_status_ | compton_status(select(set.dt > 0, compton_inverse_mass(set.rates), 0),
                                         before_.kt, recoil);
    }
    if constexpr (Sets::kHasSpectra) {
      if (!model.is_spectral) return;
      const Vector<Real> dipole = gas.gamma * boosted(seen.quadratic.flux, gas).space;
      for (int k = 0; k < 3 && model.closure.has_quadratic(); ++k)
        set.x[kDipoleSupply + k] = component(dipole, k);
      const Flags<Real> found = sets_.spectrum(i).start(set, sets_.room(i), sets_.before(i), light,
                                                        before_.kt, gas.gamma, lanes);
      first_status_ = first_status_ | flag(has(found, kInvalid), kInvalid);
    }
  }

  /// A P that no light has can drive |F| past E. The step then takes the largest share of the
  /// closure's excess over M1 that does not, so that it joins on to the roots nearby.
  RADCLOSURE_INLINE Mask<Real> approach_closure(Mask<Real> lanes) {
    constexpr int kHalvings = 20;
    Real reached = 0;
    double width = 1;
    for (int halving = 0; halving < kHalvings && any(lanes); ++halving) {
      width /= 2;
      const Real share = reached + width;
      reached = select(attempt(lanes, {Model::kAsGiven, kFullPrecision, false, true, share}), share,
                       reached);
    }
    return attempt(lanes, {Model::kAsGiven, kFullPrecision, false, false, reached});
  }

  /// For the corrections. Opacity and emission can be steep in T, so a search needs a further
  /// digit. Those for Ye and for Compton's root, and a spectrum's sums, leave more rounding.
  RADCLOSURE_INLINE double goal_for(double tolerance) const {
    if (is_plain()) return tolerance;
    const bool is_noisy = summary_.has_spectra || summary_.has_leptons || summary_.has_compton;
    const double least = is_noisy ? 10 * kFullPrecision : kFullPrecision;
    return 0.1 * tolerance > least ? 0.1 * tolerance : least;
  }

  RADCLOSURE_INLINE int most_rounds_for(Model model) const {
    if (model == Model::kAsGiven) return is_plain() ? 50 : 60;
    return model == Model::kM1Pressure ? 12 : 1;
  }

  /// The rounds with no gain that a lane may take within the bound on its rounding. Closures of E
  /// and F seldom reach that bound. With Q, the last bit of the old light moves the result as far.
  RADCLOSURE_INLINE double most_stalls() const { return summary_.has_quadratic ? 0 : 4; }

  /// Writes and returns the lanes that it solves.
  RADCLOSURE_OUTLINE Mask<Real> attempt(Mask<Real> lanes, const Rung& rung) {
    if (!any(lanes)) return lanes;
    const bool is_given = rung.model == Model::kAsGiven;
    const double goal = goal_for(rung.tolerance);
    prepare();
    FirstGuess<Real> guess;
    GasSolution<Real> found;
    Mask<Real> going = lanes, converged = {};
    Real last_left = infinity<Real>(), stalls = 0;
    // While the corrections are still far off, a rough balance serves as well.
    Mask<Real> rough = is_given && (summary_.has_quadratic || !is_plain()) ? lanes : Mask<Real>();
    Real tolerance = select(square(before_.v) < goal, goal, max(is_given ? 1e-4 : 0, Real(goal)));
    for (int round = 0;; ++round) {
      const Mask<Real> has_depths = find_depths(rung.model, round, tolerance, goal, going);
      const Mask<Real> is_balanced = balance(rung, round, rough, going, guess, found.motion);
      Mask<Real> is_close = going & has_depths & is_balanced, is_met = is_close;
      const Real left = correct(rung, goal, guess.balance, found.motion, is_close, is_met);
      going = going & is_finite(left);
      if (round + 1 == most_rounds_for(rung.model)) {
        converged = converged | (is_given ? going & is_close : going);
        going = Mask<Real>();
      }
      stalls = select(is_close & (left >= last_left), stalls + 1, stalls);
      converged = converged | (going & is_close & (is_met | (stalls >= most_stalls())));
      going = going & !converged;
      is_guess_ = is_guess_ & converged;
      if (!any(going)) return accept(lanes, converged, rung, guess, found);

      last_left = left;
      rough = round < 2 && is_plain() ? rough & (square(left) > 0.1 * goal) : Mask<Real>();
      const Real tighter = min(1e-4 * left, tolerance);
      tolerance = select(going, select(tighter < 100 * goal, goal, tighter), tolerance);
      for (int i = 0; i < sets_.size(); ++i) mix_corrections(sets_[i], going);
    }
  }

  /// Balances the gas with the present depths and excesses, and finds its motion. Returns the lanes
  /// in which that is good enough to end with.
  RADCLOSURE_INLINE Mask<Real> balance(const Rung& rung, int round, Mask<Real>& rough,
                                       Mask<Real>& going, FirstGuess<Real>& guess,
                                       Motion<Real>& motion) {
    // A slow gas's first guess is good enough to find the corrections from.
    Mask<Real> unbalanced = {}, guessed = {};
    if (round == 0) {
      guess = first_guess(gas_, parties_, rung.may_guess ? rung.tolerance : 0, going);
      was_guessed_ = is_guess_ = guessed = going & guess.suffices;
      const bool has_corrections = rung.model == Model::kAsGiven && !(summary_.is_m1 && is_plain());
      unbalanced = has_corrections ? going & guess.is_close : guessed;
      rough = rough & !unbalanced;
    } else if (!is_plain()) {
      renew_sources(motion.dissipation, going, guess.balance);
    }
    if (const Mask<Real> some = going & !unbalanced; any(some)) {
      const Real last_step = select(rough, 1e-2, Real(kLastStep));
      going = unbalanced | balance_gas(gas_, parties_, last_step, some, guess.balance);
    }
    motion = motion_after(gas_, guess.balance.du);
    return (!rough) & (guessed | !unbalanced);
  }

  RADCLOSURE_INLINE void prepare() {
    if (!is_first_ && !is_plain()) search_.go_back();
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      if (!is_first_) reset_corrections(set);
      for (int k = 0; k < set.unknowns; ++k) {
        set.next.g[k] = set.x[k];
        set.next.weights[k] = 0;
      }
      set.next.closed.status = Flags<Real>();
      set.next.limited = Mask<Real>();
      set.mixer.restart(set.unknowns);
    }
  }

  /// Gives the gas's iteration its depths and excesses, for the present corrections. Returns the
  /// lanes in which the depths meet the goal.
  RADCLOSURE_INLINE Mask<Real> find_depths(Model model, int round, Real tolerance, double goal,
                                           Mask<Real>& going) {
    Mask<Real> is_precise = going;
    if (!is_plain()) {
      const Real gamma = gas_.frame.gamma;
      const Real density = gas_.density * (gamma / max(gamma + sets_[0].x[kOpacityGamma], 1));
      is_precise = search_.solve(density, tolerance, goal, model == Model::kAsGiven, going);
      stand_in_for_gas(density);
    }
    if (!is_plain() || round == 0) hand_over_depths(model);
    for (int i = 0; i < sets_.size(); ++i) hand_over_excess(i);
    return is_precise;
  }

  RADCLOSURE_INLINE Real pressure_offset(const Thermodynamics<Real>& state) const {
    return gas_.mass * neg_mul_add(gas_.adiabatic_index - 1, state.latent,
                                   (state.adiabatic_index - gas_.adiabatic_index) * state.energy);
  }

  /// The gas's iteration takes an ideal gas, fitted to the true one at the kT that was found.
  RADCLOSURE_INLINE void stand_in_for_gas(Real density) {
    const Real kt = gas_.kt = search_.kt();
    if (!gas_.settings.heats()) return;
    const Thermodynamics<Real> state = search_.state_at(density, kt, search_.ye());
    const Real energy = state.energy + state.latent;
    gas_.eos = {max(state.heat_capacity, energy / kt)};
    shift_ = max(mul_add(gas_.eos.heat_capacity, kt, -energy), 0);
    gas_.specific_energy = state_.energy + shift_;
    gas_.pressure_offset = pressure_offset(state);
  }

  RADCLOSURE_INLINE void hand_over_depths(Model model) {
    for (int i = 0; i < sets_.size(); ++i) hand_over(sets_[i], model, gas_, parties_[i].set);
    parties_[0].set.share = 1;
    if (sets_.size() == 1) return;
    Real sum = 0;
    for (int i = 0; i < sets_.size(); ++i) {
      parties_[i].set.share = inertia_lent(sets_[i], parties_[i].set, gas_.kt);
      sum = sum + parties_[i].set.share;
    }
    const Real inverse = inverse_or_zero(sum);
    for (int i = 0; i < sets_.size(); ++i) {
      Real& share = parties_[i].set.share;
      share = select(inverse > 0, share * inverse, 1.0 / sets_.size());
    }
  }

  RADCLOSURE_INLINE void hand_over_excess(int i) {
    const SetInStep<Real>& set = sets_[i];
    const Real* const z = &set.x[kExcessAlong];
    parties_[i].set.excess = {set.weight * z[0], set.weight * Vector<Real>{z[1], z[2], z[3]}};
  }

  /// s = a B + (k − a) J + δ, for the new depths.
  RADCLOSURE_INLINE void renew_sources(Real dissipation, Mask<Real> going, Balance<Real>& balance) {
    balance.kt = select(going, gas_.kt, balance.kt);
    for (int i = 0; i < sets_.size(); ++i) {
      const SetInStep<Real>& set = sets_[i];
      auto& [light, state] = parties_[i];
      const Depths<Real>& depths = light.depths;
      const Real emitted = depths.absorption * light.black_body * square(square(gas_.kt));
      const Real density = mul_add(set.weight, set.term(kSupply) - set.carried(), emitted) /
                           (set.term(kInertia) + depths.absorption);
      const Real returned = depths.albedo() * light.share * dissipation;
      state.source =
          select(going, mul_add(depths.scattering, density, emitted + returned), state.source);
    }
  }

  /// Returns how far the corrections are from those that they lead to. `is_close` loses the lanes
  /// where that is beyond their rounding, and `is_met` those where it is beyond the goal.
  RADCLOSURE_INLINE Real correct(const Rung& rung, double goal, const Balance<Real>& balance,
                                 const Motion<Real>& motion, Mask<Real>& is_close,
                                 Mask<Real>& is_met) {
    const Real inverse_budget = is_plain() ? Real(0) : inverse_or_zero(search_.budget());
    // An iteration's error can be many times its last change.
    const Real allowed =
        select(is_guess_, goal,
               max(0.01 * goal / square(motion.frame.gamma), Real(goal_for(kFullPrecision))));
    Real all = 0;
    if (!is_plain()) correct_gas(motion, inverse_budget);
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      if (set.unknowns == 0) continue;
      const Trial<Real> trial = trial_at(set, parties_[i], balance, motion, is_guess_);
      close_set<Sets>(sets_.closure(i), trial, rung.model, rung.share, set);
      if (!is_plain()) correct_terms(trial, rung.model, inverse_budget, set);
      const Mask<Real> counts = set.depths.is_coupled() & !fades(set, trial);
      if (const Mask<Real> idle = rung.model == Model::kAsGiven ? !counts : !Mask<Real>();
          any(idle))
        hold_corrections(set, idle);
      // A guess takes the excess and the drift of N afterwards, which leaves their squares.
      Real sum = 0;
      for (int k = 0; k < set.unknowns; ++k) {
        sum = sum + square(set.next.weights[k] * (set.next.g[k] - set.x[k]));
        if (k == kNumberError) sum = select(is_guess_, square(sum), sum);
      }
      is_close = is_close & (sum <= square(allowed + noise_of(trial)));
      is_met = is_met & (sum <= square(2 * allowed));
      all = all + sum;
    }
    return sqrt(all);
  }

  RADCLOSURE_INLINE void correct_gas(const Motion<Real>& motion, Real inverse_budget) {
    Corrected<Real>& next = sets_[0].next;
    const int place = sets_[0].first_term + kGasEnergy;
    next.g[place] = max(
        mul_add(parties_.absorbed_share(), motion.dissipation, gas_.energy + motion.compression),
        0);
    next.weights[place] = inverse_budget;
    next.g[kOpacityGamma] = motion.dgamma;
    next.weights[kOpacityGamma] = 1 / motion.frame.gamma;
  }

  /// The kT at which the true gas has the energy that the ideal one found. `lanes` loses those that
  /// have none.
  RADCLOSURE_INLINE void settle_gas(Mask<Real>& lanes, GasSolution<Real>& found) const {
    constexpr int kMostSteps = 60;
    const Real held = gas_.eos.heat_capacity * found.kt;
    for (int step = 0;; ++step) {
      const Thermodynamics<Real> state =
          search_.state_at(found.motion.density, found.kt, before_.ye + found.dye);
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

  /// Gives the gas the state that goes with the sets' solutions. `passed` loses the lanes that have
  /// none.
  RADCLOSURE_INLINE void complete_gas(const Rung& rung, const Heating<Real>& heating,
                                      Mask<Real>& passed, GasSolution<Real>& found) {
    const bool heats = gas_.settings.heats();
    if (const Mask<Real> guessed = is_guess_ & passed; any(guessed)) {
      follow_force(gas_, heating, parties_.absorbed_share(), !summary_.is_m1, guessed, found);
      passed =
          passed & !absorb_imbalance(gas_, light_sums<Real>(sets_), rung.tolerance, guessed, found);
    }
    if (!heats) found.kt = before_.kt;
    if (!is_plain() && search_.moves_leptons())
      found.dye = settle_leptons(sets_, search_.baryons(), before_.ye, search_.dye(), passed);
    if (!is_plain() && heats) settle_gas(passed, found);
  }

  /// Writes the solution of the lanes that were `tried`, and returns those of the `converged` ones
  /// in which it is physical. `found` comes with its motion.
  RADCLOSURE_INLINE Mask<Real> accept(Mask<Real> tried, Mask<Real> converged, const Rung& rung,
                                      const FirstGuess<Real>& guess, GasSolution<Real>& found) {
    const Mask<Real> is_simpler = rung.model == Model::kAsGiven ? tried & (rung.share < 1) : tried;
    const Mask<Real> limited = rung.model == Model::kLastResort ? tried
                               : is_plain()                     ? Mask<Real>()
                                                                : search_.is_limited();
    found.kt = guess.balance.kt;
    found.dye = found.pressure_offset = 0;
    found.heat = guess.balance.heat;
    found.force = {};
    found.status = flag(limited, kLimited) | flag(is_simpler, kFallback) |
                   flag(has(first_status_, kOutsideRange), kOutsideRange);
    Real energy = 0;
    for (int i = 0; i < sets_.size(); ++i) energy = energy + parties_[i].set.light.energy;
    Verdict<Real> verdict = {rung.model,
                             tried,
                             gas_.kt,
                             gas_.settings.moves()
                                 ? 2 * mul_add(gas_.enthalpy, gas_.frame.gamma, energy)
                                 : infinity<Real>(),
                             max(kFastestFrame, gas_.frame.gamma),
                             converged,
                             {}};
    for (int i = 0; i < sets_.size(); ++i) {
      SetInStep<Real>& set = sets_[i];
      if (set.unknowns > 0 && any(is_guess_)) {
        for (int k = 0; k < kNumberError; ++k)
          set.x[k] = select(is_guess_, set.next.g[k], set.x[k]);
        hand_over_excess(i);
      }
      accept_set(set, trial_at(set, parties_[i], guess.balance, found.motion, is_guess_), verdict,
                 found);
    }
    Mask<Real>& passed = verdict.passed;
    complete_gas(rung, guess.heating, passed, found);
    if constexpr (Sets::kHasGeneralSolver) {
      const Mask<Real> inexact = rung.is_probe      ? Mask<Real>()
                                 : sets_.is_exact() ? passed & is_simpler
                                                    : passed;
      if (any(inexact)) {
        sets_.refine(inexact, gas_, before_, dt_,
                     trial_at(sets_[0], parties_[0], guess.balance, found.motion, is_guess_),
                     found);
      }
    }
    overshot_ = select_mask(tried, verdict.overshot, overshot_);
    // The first attempt writes every lane, so that none is left unset.
    solution_ = is_first_ ? found : select(gas_, tried, found, solution_);
    is_first_ = false;
    return passed;
  }

  Sets& sets_;
  decltype(sets_.parties()) parties_;
  SetsSummary summary_;
  const Gas<Real>& before_;
  const Thermodynamics<Real>& state_;
  OldGas<Real> gas_;
  Real dt_;
  Real shift_;  ///< the ideal gas's e, less the true one's
  GasSearch<Real, Sets, Eos> search_;
  GasSolution<Real> solution_;
  Flags<Real> first_status_;
  bool is_first_ = true;
  /// Of the last attempt: its first guess seemed to suffice, it ended there, and it converged to
  /// |F| > E.
  Mask<Real> was_guessed_, is_guess_, overshot_ = {};
};

}  // namespace RADCLOSURE_FORMULAS
