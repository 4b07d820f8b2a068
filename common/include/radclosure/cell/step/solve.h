// The implicit step's outer iteration, which alternates between the gas and the closure, and the
// simpler models that stand in where it fails.
//
// A Closure has kind(), and operator()(fields, gas velocity, closed) for 14 fields.
// A Medium has operator()(density, kT) for its Opacity, first_kink(from, to), and the questions
// varies(), sees_density() and has_quadrupole().

namespace RADCLOSURE_FORMULAS {

/// More of a solution, for a solver that starts from it.
template <class Real>
struct Details {
  Real absorption, extinction;    ///< a and k
  AllFields<Real> closed_fields;  ///< in the frame that they were closed in
};

template <class Real, class Closure, class Medium, class Eos>
class StepSolver {
 public:
  /// The fields must be physical. `opacity` is the medium's for the old gas.
  RADCLOSURE_INLINE StepSolver(const Closure& closure, const Medium& medium,
                               const OldGas<Real, Eos>& gas, const OldFields<Real>& old,
                               const Opacity<Real>& opacity, Real dt)
      : closure_(closure),
        medium_(medium),
        gas_(gas),
        old_(old),
        first_opacity_(opacity),
        dt_(gas.settings.reduced_c * dt) {
    party_.set.light = old_light(old.fields.E, old.fields.F);
    party_.set.black_body = old.black_body.energy;
    use(opacity, Model::kAsGiven);
  }

  /// The lanes that have opacity, and time for it to act.
  RADCLOSURE_INLINE Mask<Real> is_coupled() const {
    return !(is_zero(party_.set.depths.absorption) & is_zero(party_.set.depths.scattering));
  }

  /// `details` may be null. M1's are written only for a guess.
  RADCLOSURE_INLINE void solve(Mask<Real> lanes, Solution<Real>& solution, Details<Real>* details) {
    solution_ = &solution;
    details_ = details;
    is_first_ = true;
    solution.solved = attempt(lanes, Model::kAsGiven, 1);
    solution.guessed = Mask<Real>();
    lanes = lanes & !solution.solved;
    if (!any(lanes)) return;
    const Mask<Real> overshot = overshot_;
    solution.guessed = attempt(lanes, Model::kM1Pressure, 1);
    if (const Mask<Real> left = lanes & !solution.guessed; any(left)) {
      solution.guessed = solution.guessed | attempt(left, Model::kLastResort, 1);
    }
    if (closure_.kind().closes_in_lab()) approach_closure(solution.guessed & overshot);
  }

 private:
  RADCLOSURE_INLINE Parties<Real, true> parties() { return {&party_}; }

  /// A P that no light has can drive |F| past E. The guess then takes the largest share of the
  /// closure's excess over M1 that does not, so that it joins on to the roots nearby.
  RADCLOSURE_INLINE void approach_closure(Mask<Real> lanes) {
    constexpr int kHalvings = 20;
    Real reached = 0;
    double width = 1;
    for (int halving = 0; halving < kHalvings && any(lanes); ++halving) {
      width /= 2;
      reached =
          select(attempt(lanes, Model::kShareOfClosure, reached + width), reached + width, reached);
    }
  }

  RADCLOSURE_INLINE Real depth(Real chi) const {
    return select(dt_ > 0, min(kStiffest, dt_ * chi), 0);
  }

  RADCLOSURE_INLINE void use(const Opacity<Real>& opacity, Model model) {
    const Real absorption = depth(opacity.absorption);
    const Real scattering =
        max(model == Model::kLastResort ? Real(0) : -absorption, depth(opacity.scattering));
    party_.set.depths = depths_of(absorption, scattering,
                                  medium_.has_quadrupole() ? depth(opacity.quadrupole) : Real(0));
    outside_table_ = has(opacity.status, kOutsideTable);
  }

  /// Balances the gas with an opacity that follows it. Returns the lanes that have converged.
  RADCLOSURE_OUTLINE Mask<Real> balance_with_opacity(Mask<Real> lanes, Model model, Real dgamma,
                                                     TemperatureSearch<Real>& search,
                                                     Balance<Real>& balance) {
    const Real gamma = gas_.frame.gamma;
    const Real density = gas_.density * (gamma / max(gamma + dgamma, 1));
    Mask<Real> stuck = {};
    search.restart();
    for (Mask<Real> going = lanes; any(going);) {
      const Real last = party_.set.depths.extinction();
      use(medium_(density, search.kt()), model);
      // The source goes with the depths, or a thick cell's J would change by their ratio.
      Real& source = party_.state.source;
      const Real scaled = source * (party_.set.depths.extinction() / last);
      source = select(going & is_finite(scaled), scaled, source);
      stuck = stuck | (going & !balance_gas(gas_, parties(), kLastStep, going, balance));
      going =
          search.advance(medium_, party_.set.depths.absorption, balance.kt, going & !stuck, stuck);
    }
    return lanes & !stuck;
  }

  /// Returns how far the corrections are from agreeing with the closure.
  RADCLOSURE_INLINE Real correct(const Trial<Real>& trial, const Motion<Real>& motion, Model model,
                                 Real share, int unknowns, Corrected<Real>& next) const {
    const ClosureKind kind = closure_.kind();
    if (kind.closes_in_lab()) {
      close_in_lab(closure_, trial, share, next);
    } else if (!kind.is_m1 || model != Model::kAsGiven) {
      close_in_step_frame(closure_, trial, medium_.has_quadrupole(), next);
    }
    if (medium_.sees_density()) {
      next.g[kOpacityGamma] = motion.dgamma;
      next.weights[kOpacityGamma] = 1 / motion.frame.gamma;
    }
    Real sum = 0;
    for (int i = 0; i < unknowns; ++i)
      sum = sum + square(next.weights[i] * (next.g[i] - trial.x[i]));
    return sqrt(sum);
  }

  /// Writes and returns the lanes that it solves.
  RADCLOSURE_OUTLINE Mask<Real> attempt(Mask<Real> going, Model model, Real share) {
    constexpr int kMostRounds = 50;
    // While the corrections are still far off, a rough balance serves as well.
    constexpr double kRoughStep = 1e-2;
    constexpr double kRoughAbove = 1e-6;
    constexpr int kRoughRounds = 2;

    if (model != Model::kAsGiven) use(first_opacity_, model);
    const bool has_quadratic = closure_.kind().has_quadratic;
    const int unknowns = has_quadratic && medium_.has_quadrupole() ? kCorrections : kQuadrupole;
    Corrections<Real> x;
    Corrected<Real> next;
    for (int i = 0; i < unknowns; ++i) x[i] = next.g[i] = next.weights[i] = 0;
    next.closed.status = Flags<Real>();
    next.limited = Mask<Real>();
    Anderson<Real, kCorrections> mixer;
    mixer.restart(unknowns);
    TemperatureSearch<Real> search(gas_.kt);
    FirstGuess<Real> guess = first_guess(gas_, parties(), going);
    Balance<Real>& balance = guess.balance;
    Mask<Real> converged = {};
    Mask<Real> rough = {};
    // A slow gas's first guess is good enough to find the corrections from.
    Mask<Real> unbalanced = {};
    if (model == Model::kAsGiven && !medium_.varies() && !closure_.kind().is_m1) {
      unbalanced = going & guess.is_slow;
      if (has_quadratic) rough = !guess.is_slow;
    }
    for (int round = 0;; ++round) {
      party_.set.excess = {x[kExcessAlong],
                           {x[kExcessAcross], x[kExcessAcross + 1], x[kExcessAcross + 2]}};
      if (medium_.varies()) {
        going = balance_with_opacity(going, model, x[kOpacityGamma], search, balance);
      } else if (const Mask<Real> lanes = going & !unbalanced; any(lanes)) {
        going =
            unbalanced | balance_gas(gas_, parties(), select(rough, kRoughStep, Real(kLastStep)),
                                     lanes, balance);
      }
      const Motion<Real> motion = motion_after(gas_, balance.du);
      const Trial<Real> trial = trial_at(old_, party_, balance, motion, &x[0]);
      const Real left = correct(trial, motion, model, share, unknowns, next);

      Mask<Real> done = going;
      if (model < Model::kM1Pressure)
        done = going & !rough & !unbalanced & (left <= least_change(trial, 1e-11));
      unbalanced = Mask<Real>();
      rough = rough & (left > kRoughAbove);
      if (round >= kRoughRounds) rough = Mask<Real>();
      converged = converged | done;
      going = going & !done & is_finite(left);
      if (!any(going) || round + 1 == kMostRounds)
        return accept(trial, next, balance, converged, model);

      Corrections<Real> mixed;
      mixer.next(&x[0], &next.g[0], &next.weights[0], mixed);
      for (int i = 0; i < unknowns; ++i) x[i] = select(going, mixed[i], x[i]);
    }
  }

  /// Under M1's pressure the particles move with M1's frame.
  RADCLOSURE_INLINE Real new_number(const Trial<Real>& trial, const Corrected<Real>& last,
                                    Model model, const Vector<Real>& flux_factor) const {
    if (model == Model::kAsGiven) return last.number;
    const Real seen = along(trial.gas, FourVector<Real>{1, m1_shape(flux_factor).velocity});
    return trial.number_supply() / mul_add(trial.depths.absorption, max(seen, 0), 1);
  }

  /// Writes the solution of those lanes in which it is physical, and returns them.
  RADCLOSURE_INLINE Mask<Real> accept(const Trial<Real>& trial, const Corrected<Real>& last,
                                      const Balance<Real>& balance, Mask<Real> lanes, Model model) {
    const ClosureKind kind = closure_.kind();
    const CheckedLight<Real> found = checked_light(trial, most_light(gas_, old_.fields.E));
    const NewLight<Real>& light = found.light;
    const Real energy = light.fields.time;
    overshot_ = lanes & found.overshot;
    lanes = lanes & found.is_physical;
    if (model < Model::kM1Pressure && kind.closes_in_lab())
      lanes = lanes & (trial.gas.gamma <= max(kFastestFrame, gas_.frame.gamma));

    AllFields<Real> fields = resized<kAllFields>(Fields<Real, 4>{energy, light.fields.space});
    if (kind.has_number) fields.N = new_number(trial, last, model, found.flux_factor);
    if (kind.has_quadratic) {
      const Observer<Real> lab = step_frame(trial.depths, trial.gas).lab;
      set_quadratic(fields, new_quadratic(trial, quadratic_for(lab, last.closed), lab.gamma, model,
                                          energy, lanes));
    }
    lanes = lanes & (fields.N >= 0);

    const Flags<Real> status = closure_status(trial, last) | flag(outside_table_, kOutsideTable) |
                               flag(model == Model::kLastResort ? lanes : Mask<Real>(), kLimited);
    write(lanes, {balance.du, balance.kt, balance.heat, light.force, fields, status, {}, {}});
    if (details_ != nullptr && (!kind.is_m1 || model != Model::kAsGiven)) {
      *details_ = {select(lanes, trial.depths.absorption, details_->absorption),
                   select(lanes, trial.depths.extinction(), details_->extinction),
                   select(lanes, last.closed.fields, details_->closed_fields)};
    }
    return lanes;
  }

  /// The first attempt writes every lane, so that none is left unset.
  RADCLOSURE_INLINE void write(Mask<Real> lanes, const Solution<Real>& found) {
    Solution<Real>& s = *solution_;
    if (is_first_) {
      s.du = found.du;
      s.kt = found.kt;
      s.heat = found.heat;
      s.force = found.force;
      s.fields = fields_from(listed(found.fields));
      s.status = found.status;
      is_first_ = false;
      return;
    }
    s.take(lanes, found);
  }

  const Closure& closure_;
  const Medium& medium_;
  const OldGas<Real, Eos>& gas_;
  const OldFields<Real>& old_;
  const Opacity<Real>& first_opacity_;
  Real dt_;
  Party<Real> party_;
  Mask<Real> outside_table_ = {};
  Mask<Real> overshot_ = {};  ///< the last attempt converged to |F| > E
  Solution<Real>* solution_ = nullptr;
  Details<Real>* details_ = nullptr;
  bool is_first_ = true;
};

}  // namespace RADCLOSURE_FORMULAS
