// Finds the temperature and the Ye at which the sets' depths balance the gas, for a given motion.
// The search for the first root in kT goes around one for Ye.

namespace RADCLOSURE_FORMULAS {

template <class Real, class Sets, class Eos>
class GasSearch {
 public:
  RADCLOSURE_INLINE GasSearch(Sets& sets, const SetsSummary& summary, const Eos& eos, bool heats)
      : sets_(sets), summary_(summary), eos_(eos), heats_(heats) {}

  /// Finds every set's `bare` depths for the old gas, which has this latent energy. `first` is that
  /// gas at a kT above 0. `effort` is the step's so far.
  RADCLOSURE_OUTLINE void start(const OldGas<Real>& gas, const Matter<Real>& first, Real latent,
                                Real effort) {
    first_ = matter_ = first;
    is_frozen_ = is_zero(gas.kt);
    mass_ = gas.mass;
    first_latent_ = latent;
    effort_ = effort;
    is_lost_ = effort_ > kMostEffort;
    first_root_ = first.kt;
    has_solved_ = false;
    breadth_ = 0;
    if constexpr (Sets::kHasSpectra) {
      for (int i = 0; i < sets_.size(); ++i) {
        if (sets_[i].model.is_spectral) breadth_ = max(sets_.spectrum(i).breadth(), breadth_);
      }
    }
    forget();
    for (int i = 0; i < sets_.size(); ++i) find_depths(i, any(is_frozen_));
    if (!moves_leptons()) return;
    baryons_ = mass_ * (1 / gas.settings.baryon_mass);
    const Real other = first_.ye + select(first_.ye < 0.5, 1e-6, Real(-1e-6));
    eta_by_ye_ = max(
        (state_of(eos_, first_.density, first_.kt, other).eta - first_.eta) / (other - first_.ye),
        0);
  }

  /// To the first root that it found. Where a search has failed, the gas stays at its old kT.
  RADCLOSURE_INLINE void go_back() {
    move_to({first_.density, select(is_lost_, first_.kt, first_root_), first_.ye, first_.eta});
    forget();
  }

  /// Sets every set's `depths` for the first root, to within `tolerance`. `going` loses the lanes
  /// that fail, and if `is_strict` those that are left with a residual, as between two branches of
  /// Compton's exchange. Returns those that meet `goal`.
  RADCLOSURE_OUTLINE Mask<Real> solve(Real density, Real tolerance, double goal, bool is_strict,
                                      Mask<Real>& going) {
    density_ = density;
    if (any(going & is_pinned_)) {
      is_pinned_ = is_pinned_ & !going;
      move_to(matter_);
    }
    const Real last_step = last_step_for(tolerance);
    Mask<Real> pinned = {}, stuck = {};
    Real step = walk(tolerance, going, pinned, stuck);
    pinned = pinned & !(abs(step) <= kNoise);
    if (any(pinned)) step = straddle(tolerance, pinned, stuck);
    if (is_strict) going = going & !(pinned & !(abs(step) <= max(last_step, kNoise)));

    going = going & !stuck;
    is_lost_ = is_lost_ | stuck;
    if (!has_solved_) first_root_ = matter_.kt;
    has_solved_ = true;
    effort_ = max(effort_, 1);
    finish(has_slopes() ? select(abs(step) <= last_step, step, 0) : Real(0));
    const Mask<Real> is_asked = tolerance <= goal;
    if (!has_slopes() || summary_.sees_density) return is_asked;
    return is_asked | (abs(step) <= last_step_for(goal));
  }

  /// The gas that `solve` found.
  RADCLOSURE_INLINE Real kt() const { return kt_; }
  RADCLOSURE_INLINE Real ye() const { return matter_.ye; }
  RADCLOSURE_INLINE Real dye() const { return dye_; }
  /// The e-folds of energy that the step has summed over, in all its trials of kT.
  RADCLOSURE_INLINE Real effort() const { return effort_; }
  RADCLOSURE_INLINE Real baryons() const { return baryons_; }
  RADCLOSURE_INLINE Mask<Real> is_limited() const {
    return moves_leptons() ? min(reactions_.raising, reactions_.lowering) < 1 : Mask<Real>();
  }
  RADCLOSURE_INLINE bool moves_leptons() const {
    return !Sets::kIsOrdinary && summary_.has_leptons && heats_;
  }
  /// With the latent energy that it has gained.
  RADCLOSURE_INLINE Thermodynamics<Real> state_at(Real density, Real kt, Real ye) const {
    Thermodynamics<Real> state = state_of(eos_, density, kt, ye);
    state.latent = state.latent - first_latent_;
    return state;
  }
  /// All the energy that has a say in kT.
  RADCLOSURE_INLINE Real budget() const { return budget_; }

 private:
  /// Bounds a hopeless step's cost. Beyond it, the opacity is that of each part's old kT.
  static constexpr double kMostEffort = 1e5;
  /// A step in ln kT that the rounding of the depths can cause.
  static constexpr double kNoise = 1e-10;

  RADCLOSURE_INLINE bool has_slopes() const {
    return !summary_.has_leptons && !summary_.has_compton;
  }

  /// The opacity is that of a gas whose kT and density are within this share of the new ones. A
  /// spectrum is expensive, and its quadrature has a far larger error.
  RADCLOSURE_INLINE Real staleness_for(Real tolerance) const {
    return summary_.has_spectra ? max(tolerance, 1e-8) : 0.1 * tolerance;
  }
  /// If the slopes are exact, a step leaves its square.
  RADCLOSURE_INLINE Real last_step_for(Real tolerance) const {
    if (!has_slopes()) return 0.1 * tolerance;
    return summary_.sees_temperature ? staleness_for(tolerance) : 0.1 * sqrt(tolerance);
  }

  /// All that earlier searches have learnt.
  RADCLOSURE_INLINE void forget() {
    search_.start(!summary_.sees_temperature);
    is_pinned_ = Mask<Real>();
    dye_ = 0;
    if constexpr (Sets::kIsOrdinary) return;
    reactions_ = {1, 1};
    ye_by_kt_ = last_dye_ = 0;
    last_kt_ = infinity<Real>();
    for (int i = 0; i < sets_.size(); ++i) sets_[i].compton.growth = 0;
  }

  /// Moves kT to the first root, and returns the step that is left.
  RADCLOSURE_INLINE Real walk(Real tolerance, Mask<Real> lanes, Mask<Real>& pinned,
                              Mask<Real>& stuck) {
    const Real last_step = last_step_for(tolerance);
    search_.restart(matter_.kt);
    // A small change of density waits for the first of kT, which saves a look at the opacity.
    const Real change =
        summary_.sees_density ? select(lanes, abs(density_ - matter_.density), 0) : Real(0);
    Mask<Real> waiting = change > staleness_for(tolerance) * density_;
    if (const Mask<Real> is_far = waiting & (change > 1e-7 * density_); any(is_far)) {
      move_to({select(is_far, density_, matter_.density), matter_.kt, matter_.ye, matter_.eta});
      waiting = waiting & !is_far;
    }
    for (;;) {
      const Real step = newton_step(tolerance, lanes, stuck);
      lanes = lanes & !stuck & !is_lost_ & (abs(step) > last_step);
      // The step's first search has a limit of its own, which allows for a table's kinks.
      effort_ = select(lanes & (effort_ > 0), effort_ + breadth_, effort_);
      stuck = stuck | (lanes & (effort_ > kMostEffort));
      lanes = lanes & !stuck;
      if (any(lanes))
        lanes = search_.advance(sets_, opacity_, min(max(step, -30), 30), lanes, pinned, stuck);
      if (!any(lanes | waiting)) return step;
      const Real kt = search_.kt();
      if (moves_leptons()) {
        last_kt_ = select(lanes, matter_.kt, last_kt_);
        last_dye_ = dye_;
        dye_ = mul_add(ye_by_kt_, kt - matter_.kt, dye_);
      }
      move_to({select(waiting, density_, matter_.density), kt, matter_.ye, matter_.eta});
      search_.forget_sides(waiting);
      lanes = lanes | waiting;
      waiting = Mask<Real>();
    }
  }

  /// Where the opacity jumps across the root, or is too steep for the digits of kT, the gas stays
  /// at that edge. It has the mixture of the two sides' depths that balances it there.
  RADCLOSURE_OUTLINE Real straddle(Real tolerance, Mask<Real> lanes, Mask<Real>& stuck) {
    const Real kt = select(lanes, search_.below(), matter_.kt);
    far_kt_ = select(lanes, search_.above(), any(is_pinned_) ? far_kt_ : kt);
    odds_ = any(is_pinned_) ? odds_ : Real(0);
    is_pinned_ = is_pinned_ | lanes;
    RisingRoot<Real> root(0, -700, 700);
    for (;;) {
      odds_ = select(lanes, root.x(), odds_);
      move_to({matter_.density, kt, matter_.ye, matter_.eta});
      const Real step = newton_step(tolerance, lanes, stuck);
      lanes = lanes & !stuck & (abs(step) > 1e-3 * tolerance);
      if (any(lanes)) lanes = root.advance(-step, 0.5 * abs(step), lanes);
      if (!any(lanes)) return step;
    }
  }

  RADCLOSURE_INLINE void move_to(const Matter<Real>& matter) {
    matter_ = matter;
    for (int i = 0; i < sets_.size(); ++i) sets_[i].is_stale = true;
  }

  /// An opacity that does not depend on T is looked up again only for another density.
  RADCLOSURE_INLINE void look_up(int i, Matter<Real> matter) {
    SetInStep<Real>& set = sets_[i];
    const bool is_denser =
        set.model.sees_density && any(!is_zero(matter.density - set.rated_density));
    if (!set.model.sees_temperature && !is_denser) return;
    if (!set.model.sees_temperature) matter.kt = select(is_frozen_, 0, first_.kt);
    set.rates = sets_.move_to(i, matter);
    set.rated_density = matter.density;
    if constexpr (Sets::kHasSpectra) {
      if (set.model.is_spectral) sets_.spectrum(i).move_to(sets_.now(i));
    }
  }

  /// Sets `bare` for the gas at kT, with the opacity that was last looked up.
  RADCLOSURE_OUTLINE void find_bare_depths(int i, Real kt) {
    SetInStep<Real>& set = sets_[i];
    const SetModel& model = set.model;
    Glow<Real> glow = glow_in(Sets::kIsOrdinary ? model.all_or_none() : model.emits, model.species,
                              set.shape, kt);
    if (!heats_) glow.unit = select(is_frozen_, 0, Real(1)) * glow.unit;
    const Real dt = time_for(set.rates, set.dt);
    set.bare = depths_of(set.rates, glow, dt);
    set.status = set.rates.status;
    if constexpr (Sets::kHasSpectra) {
      if (model.is_spectral) {
        SetDepths<Real> spectral;
        set.status = set.status | sets_.spectrum(i).find(kt, set.shape, glow.unit, spectral);
        add_spectrum(set.bare, spectral);
      }
    }
    if (!Sets::kIsOrdinary && model.has_emissivity)
      set.status = set.status | add_emissivity(set.bare, dt * set.rates.emissivity, kt, first_.kt);
  }

  RADCLOSURE_OUTLINE void find_depths(int i, bool has_moved) {
    SetInStep<Real>& set = sets_[i];
    if (has_moved) look_up(i, matter_);
    if (!Sets::kIsOrdinary && has_moved && set.model.lepton != 0)
      set.shape = equilibrium_of(set.model.species.statistics, set.model.lepton * matter_.eta);
    find_bare_depths(i, matter_.kt);
    set.is_stale = false;
    if (!any(is_pinned_) || !set.model.sees_temperature) return;

    const SetDepths<Real> near = set.bare;
    const Flags<Real> status = set.status;
    look_up(i, {matter_.density, select(is_pinned_, far_kt_, matter_.kt), matter_.ye, matter_.eta});
    find_bare_depths(i, matter_.kt);
    set.bare = mixture(select(is_pinned_, 1 / (1 + exp(odds_)), 1), near,
                       select(is_pinned_, 1 / (1 + exp(-odds_)), 0), set.bare);
    set.status = set.status | status;
  }

  RADCLOSURE_INLINE LeptonSum<Real> lepton_sum(const Reactions<Real>& reactions) const {
    const Real own = baryons_ * dye_;
    LeptonSum<Real> sum = {own, abs(own), 0};
    for (int i = 0; i < sets_.size(); ++i) {
      if (sets_[i].model.lepton != 0) sum.add(sets_[i], matter_.kt, reactions);
    }
    return sum;
  }

  RADCLOSURE_OUTLINE void balance_leptons(Real tolerance, Mask<Real> lanes) {
    const Real open = min(matter_.kt / (kExhausted * first_.kt), 1);
    const Real low = -open * first_.ye, high = open * (1 - first_.ye);
    RisingRoot<Real> root(dye_, low, high);
    LeptonSum<Real> sum;
    Mask<Real> misses;
    for (Mask<Real> going = lanes;;) {
      dye_ = root.x();
      const Real ye = min(first_.ye + dye_, 1);
      const bool has_moved = any(!is_zero(ye - matter_.ye));
      matter_.ye = ye;
      matter_.eta = state_of(eos_, matter_.density, matter_.kt, matter_.ye).eta;
      for (int i = 0; i < sets_.size(); ++i) {
        SetInStep<Real>& set = sets_[i];
        if (has_moved && (set.model.sees_temperature || set.model.lepton != 0)) set.is_stale = true;
        if (set.is_stale && set.model.lepton != 0) find_depths(i, true);
      }
      sum = lepton_sum({1, 1});
      const Real slope = sum.by_eta * eta_by_ye_;
      misses = abs(sum.miss) > mul_add(tolerance, sum.size, 2e-16 * ye * slope);
      going = going & misses;
      if (any(going)) going = root.advance(sum.miss, slope + baryons_, going);
      if (!any(going)) break;
    }
    const Real drift = (dye_ - last_dye_) / (matter_.kt - last_kt_);
    ye_by_kt_ = select(lanes & (abs(matter_.kt - last_kt_) < 0.5 * matter_.kt),
                       select(is_finite(drift), drift, ye_by_kt_), select(lanes, 0, ye_by_kt_));
    last_kt_ = select(lanes, infinity<Real>(), last_kt_);
    constexpr double kAlmost = 1 - 2e-15;
    limit_reactions(lanes, misses & (sum.miss < 0) & (dye_ >= kAlmost * high),
                    misses & (sum.miss > 0) & (dye_ <= kAlmost * low));
  }

  /// Where Ye would pass the end of its range, the reactions that drive it there are slowed.
  RADCLOSURE_INLINE void limit_reactions(Mask<Real> lanes, Mask<Real> at_top, Mask<Real> at_foot) {
    Reactions<Real> found = {1, 1};
    RisingRoot<Real> root(0, 0, 700);
    for (Mask<Real> going = lanes & (at_top | at_foot); any(going);) {
      const Real factor = exp(-root.x());
      found = {select(at_top, factor, 1), select(at_foot, factor, 1)};
      const LeptonSum<Real> sum = lepton_sum(found);
      going = root.advance(select(at_top, sum.miss, -sum.miss), sum.size,
                           going & (abs(sum.miss) > 1e-15 * sum.size));
    }
    reactions_ = {select(lanes, found.raising, reactions_.raising),
                  select(lanes, found.lowering, reactions_.lowering)};
  }

  RADCLOSURE_INLINE void complete_depths(int i, Mask<Real> lanes) {
    SetInStep<Real>& set = sets_[i];
    if (set.is_stale) find_depths(i, true);
    set.depths = set.bare;
    if constexpr (Sets::kIsOrdinary) return;
    if (const int lepton = set.model.lepton; lepton != 0) {
      set.depths.absorption = reactions_.on_absorption(lepton) * set.bare.absorption;
      set.depths.emission.unit = reactions_.on_emission(lepton) * set.bare.emission.unit;
    }
    if (set.model.has_compton) add_compton(set, matter_.kt, lanes);
  }

  /// In ln kT, for the logarithm of what the gas has and absorbs over what it keeps and emits.
  /// That is the residual of its energy equation, in which no term grows with the depths.
  RADCLOSURE_OUTLINE Real newton_step(Real tolerance, Mask<Real> lanes, Mask<Real>& stuck) {
    if (moves_leptons()) balance_leptons(1e-3 * tolerance, lanes);
    const Real kt = matter_.kt, fourth = square(square(kt));
    Real gained = sets_[0].term(kGasEnergy), spent = 0, slope = 0;
    opacity_ = least_normal<Real>();
    for (int i = 0; i < sets_.size(); ++i) {
      complete_depths(i, lanes);
      const SetInStep<Real>& set = sets_[i];
      const SetDepths<Real>& d = set.depths;
      const Real share = set.weight / (set.term(kInertia) + d.absorption.energy);
      const Real emitted = set.term(kInertia) * share * d.emission.unit.energy * fourth;
      gained = mul_add(d.absorption.energy * share, set.term(kSupply) - set.carried(), gained);
      spent = spent + emitted;
      slope = mul_add(emitted, d.emission.powers.energy, slope);
      opacity_ =
          opacity_ + mul_add(set.bare.emission.unit.energy, 1 / set.model.species.state_density,
                             set.bare.absorption.energy);
      stuck = stuck | (lanes & has(set.status, kInvalid));
    }
    budget_ = gained;
    if (!heats_) return 0;
    const Thermodynamics<Real> state = state_at(density_, kt, matter_.ye);
    budget_ = gained = mul_add(mass_, max(-state.latent, 0), gained);
    // A gas at 0 K starts a little above it, and must not sink below.
    if (any(is_frozen_)) {
      gained =
          select(is_frozen_,
                 mul_add(mass_, state_at(density_, first_.kt, first_.ye).energy, gained), gained);
    }
    spent = mul_add(mass_, state.energy + max(state.latent, 0), spent);
    slope = mul_add(mass_ * state.heat_capacity, kt, slope);
    const Real step = select(slope > 0, log_of_ratio(gained, spent) * (spent / slope),
                             select(gained > spent, 1, Real(0)));
    stuck = stuck | (lanes & !is_lost_ & !is_finite(step));
    return step;
  }

  /// The last step in ln kT is taken by the slopes alone.
  RADCLOSURE_INLINE void finish(Real step) {
    // The step is small, and these are the exponential's first terms.
    kt_ = matter_.kt * mul_add(mul_add(0.5, step, 1), step, 1);
    for (int i = 0; i < sets_.size(); ++i) {
      Glow<Real>& glow = sets_[i].depths.emission;
      const Densities<Real> change = step * (glow.powers - Densities<Real>{3, 4, 5});
      glow.unit = glow.unit + glow.unit * (change + 0.5 * change * change);
    }
  }

  Sets& sets_;
  const SetsSummary& summary_;
  const Eos& eos_;
  bool heats_;
  Matter<Real> first_;
  Mask<Real> is_frozen_;
  Real mass_, first_latent_, baryons_;
  Matter<Real> matter_;
  Real dye_;  ///< with the digits that Ye lacks
  Real density_, kt_, budget_;
  Real opacity_;  ///< a sum over the sets, whose changes limit the search's steps
  Real first_root_, effort_, breadth_;
  bool has_solved_;
  Mask<Real> is_lost_;
  /// At an edge: the kT of its other side, and the logarithm of the odds for that side's depths.
  Mask<Real> is_pinned_;
  Real far_kt_, odds_;
  Reactions<Real> reactions_;
  /// Guides to the search for Ye: dη/dYe, and dYe/dkT since the last kT.
  Real eta_by_ye_, ye_by_kt_, last_kt_, last_dye_;
  TemperatureSearch<Real> search_;
};

}  // namespace RADCLOSURE_FORMULAS
