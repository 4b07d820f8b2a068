// The implicit step under the positive spectrum. Each round finds the mean depths for a given
// motion, balances the gas with them, and closes the result, which corrects the motion.
// docs/spectra.md has the equations.

namespace RADCLOSURE_FORMULAS {

/// The places of the corrections that follow the grey step's. The first three are an EnergyBalance.
enum SpectralCorrection : int {
  kInertia = kQuadrupole,
  kSupply,
  kGasEnergy,
  kDipoleSupply,  ///< γ + k₁ times Q's dipole, in the gas's frame
  kSpectralCorrections = kDipoleSupply + 3
};

/// Closes Q alone, as grad14 does.
template <class Real>
RADCLOSURE_OUTLINE void close_quadratic(const FourTensor<Real>& given, Closed<Real, 14>& closed) {
  const RepairedQuadratic<Real> q = repair_quadratic(given);
  set_quadratic(closed.fields, q.fields);
  closed.fluxes.Qijk = third_moments(
      q.fields.time, find_third_frame(Grad14Ratios<Real>{0, 0, 0, {}, q.mean, q.covariance}));
}

/// depth − other, or 0 if that is lost in their rounding.
template <class Real>
RADCLOSURE_INLINE Real excess_over(Real depth, Real other) {
  return select(abs(depth - other) > 1e-14 * other, depth - other, 0);
}

/// In a window, the extinction can be so small that a + (k − a) would round to 0.
template <class Real>
RADCLOSURE_INLINE Depths<Real> depths_with_extinction(Real absorption, Real extinction) {
  return depths_of(absorption, excess_over(max(extinction, 1e-15 * absorption), absorption),
                   Real(0));
}

/// The old light may be so cold that it is not absorbed at all, while the gas emits.
template <class Real>
RADCLOSURE_INLINE Real energy_absorption(const MeanDepths<Real>& depths) {
  return max(depths.absorption.energy, 1e-80 * depths.emission.energy);
}

template <class Real, class Closure, class Medium, class Eos, int kStored>
class SpectralSolver {
 public:
  /// The fields must be physical.
  RADCLOSURE_INLINE SpectralSolver(const Closure& closure, Medium& medium,
                                   const OldGas<Real, Eos>& gas, const Fields<Real, 14>& fields,
                                   const Equilibrium<Real>& shape, double state_density)
      : closure_(closure),
        has_quadratic_(closure.kind().has_quadratic),
        gas_(gas),
        old_{fields, thermal_densities(state_density, shape, Real(1))},
        spectral_(medium, gas, shape, state_density) {
    sets_[0].light = old_light(fields.E, fields.F);
  }

  /// Returns the lanes that have opacity, and time for it to act.
  RADCLOSURE_OUTLINE Mask<Real> start(Real dt, Mask<Real> lanes) {
    const Observer<Real>& gas = gas_.frame;
    Closed<Real, 14> closed = {};
    closure_(old_.fields, gas.v, closed);
    const Comoving<Real> seen = comoving(gas, closed.fields, closed.fluxes);
    for (int i = 0; i < kInertia; ++i) x_[i] = 0;
    x_[kSupply] = old_energy_seen(gas, sets_[0].light);
    x_[kInertia] = inertia_of(x_[kSupply], seen.energy.density, gas);
    x_[kGasEnergy] = gas_.energy;
    set_dipole(x_, gas.gamma * boosted(seen.quadratic.flux, gas).space);
    return spectral_.start(illumination(gas, seen), x_[kInertia], has_quadratic_,
                           gas_.settings.reduced_c * dt, lanes);
  }

  /// Of the opacity.
  RADCLOSURE_INLINE const Flags<Real>& status() const { return spectral_.status(); }

  RADCLOSURE_INLINE void solve(Mask<Real> lanes, Solution<Real>& solution) {
    solution.solved = iterate(lanes, solution);
    solution.guessed = Mask<Real>();
    lanes = lanes & !solution.solved;
    if (any(lanes)) guess(lanes, solution);
  }

 private:
  using Values = Array<Real, kSpectralCorrections>;

  /// The next corrections, their weights, and the new light that they come from.
  struct Correction {
    Values g, weights;
    Corrected<Real> grey;
    FourTensor<Real> quadratic;  ///< in the lab
  };

  /// T(u, n)/J, which lies between γ (1 − v) and γ (1 + v).
  RADCLOSURE_INLINE static Real inertia_of(Real mixed, Real density, const Observer<Real>& gas) {
    return select(density > least_normal<Real>(),
                  min(max(mixed / density, 0.5 / gas.gamma), 2 * gas.gamma), gas.gamma);
  }
  RADCLOSURE_INLINE static void set_dipole(Values& values, const Vector<Real>& dipole) {
    for (int i = 0; i < 3; ++i) values[kDipoleSupply + i] = component(dipole, i);
  }

  /// Writes every lane, and returns those that it solves.
  RADCLOSURE_OUTLINE Mask<Real> iterate(Mask<Real> going, Solution<Real>& solution) {
    constexpr int kMostRounds = 60;
    constexpr double kTolerance = 1e-10;
    const int unknowns = has_quadratic_ ? kSpectralCorrections : kDipoleSupply;
    Anderson<Real, kSpectralCorrections> mixer(unknowns);
    Balance<Real, 1> balance;
    Correction next = {};
    Mask<Real> converged = {};
    Real tolerance = 1e-4;
    Real least_left = infinity<Real>();
    for (int round = 0;; ++round) {
      const Real gamma = max(gas_.frame.gamma + x_[kOpacityGamma], 1);
      const MeanDepths<Real> depths = spectral_.solve(
          {x_[kInertia], x_[kSupply], x_[kGasEnergy], gas_.density * (gas_.frame.gamma / gamma)},
          tolerance, going);
      if (round == 0) best_ = depths;
      balance_with(depths, round == 0, going, balance);

      Corrections<Real> x;
      for (int i = 0; i < kInertia; ++i) x[i] = x_[i];
      const Motion<Real> motion = motion_after(gas_, balance.du);
      Trial<Real> trial = trial_at(old_, sets_[0], balance, motion, x);
      const Densities<Real> thermal = thermal_densities(old_.black_body, Real(1), balance.kt);
      trial.emitted = {depths.emission.number * thermal.number,
                       depths.emission.energy * thermal.energy,
                       depths.emission.quadratic * thermal.quadratic};
      trial.number_absorption = depths.absorption.number;
      correct(trial, motion, depths, next);
      Real left = 0;
      for (int i = 0; i < unknowns; ++i)
        left = left + square(next.weights[i] * (next.g[i] - x_[i]));
      left = sqrt(left);

      const Mask<Real> done =
          going & (left <= least_change(trial, kTolerance)) & (tolerance <= kTolerance);
      converged = converged | done;
      going = going & !done & is_finite(left);
      if (!any(going) || round + 1 == kMostRounds)
        return accept(trial, next, balance, converged, solution);

      keep_if_best(going & (left < least_left), depths);
      least_left = min(left, least_left);
      tolerance = select(going, max(min(1e-4 * left, tolerance), kTolerance), tolerance);
      Values mixed;
      mixer.next(x_, next.g, next.weights, mixed);
      Mask<Real> is_sane = going;
      for (int i = kInertia; i < kDipoleSupply; ++i)
        is_sane = is_sane & (mixed[i] >= 0.5 * next.g[i]) & (mixed[i] <= 2 * next.g[i]);
      for (int i = 0; i < unknowns; ++i)
        x_[i] = select(is_sane, mixed[i], select(going, next.g[i], x_[i]));
    }
  }

  RADCLOSURE_INLINE void keep_if_best(Mask<Real> lanes, const MeanDepths<Real>& depths) {
    best_.absorption = select(lanes, depths.absorption, best_.absorption);
    best_.emission = select(lanes, depths.emission, best_.emission);
    best_.flux = select(lanes, depths.flux, best_.flux);
  }

  RADCLOSURE_INLINE void balance_with(const MeanDepths<Real>& means, bool is_first,
                                      Mask<Real>& going, Balance<Real, 1>& balance) {
    LightSet<Real>& set = sets_[0];
    const Real absorption = energy_absorption(means);
    set.depths = depths_with_extinction(absorption, means.flux);
    set.depths.absorbed_share = max(set.depths.absorbed_share, means.absorbed_share);
    set.black_body =
        old_.black_body.energy * select(absorption > 0, means.emission.energy / absorption, 1);
    set.excess = {x_[kExcessAlong],
                  {x_[kExcessAcross], x_[kExcessAcross + 1], x_[kExcessAcross + 2]}};
    if (is_first) {
      balance = first_guess(gas_, sets_, going).balance;
    } else {
      // s = a B + (k − a) J + δ, for the new depths.
      const Real emitted = absorption * set.black_body * square(square(means.kt));
      const Real density = (x_[kSupply] + emitted) / (x_[kInertia] + absorption);
      const Real returned = set.depths.albedo() * motion_after(gas_, balance.du).dissipation;
      Real& source = balance.sets[0].source;
      source = select(going, mul_add(set.depths.scattering, density, emitted + returned), source);
      if (gas_.settings.heats()) balance.kt = select(going, means.kt, balance.kt);
    }
    going = balance_gas(gas_, sets_, kLastStep, going, balance);
  }

  /// Q is closed in the frame of n + k₂ u, with the depth of its own quadrupole. Returns its fields
  /// in the frame of E's depth.
  RADCLOSURE_OUTLINE FourTensor<Real> correct_quadratic_alone(Trial<Real> trial,
                                                              const MeanDepths<Real>& means,
                                                              const Vector<Real>& apart,
                                                              Correction& next) const {
    const Depths<Real> other = trial.depths;
    const Depths<Real> depths = trial.depths =
        depths_with_extinction(means.absorption.quadratic, means.quadrupole);
    const StepFrame<Real> frame = step_frame(depths, trial.gas);
    const FourTensor<Real> old = quadratic_of(old_.fields);
    const QuadraticModel<Real> model = quadratic_model(trial, old);
    const Real gamma = trial.gas.gamma;
    const Real returned = -excess_over(means.dipole, depths.extinction()) / (gamma + means.dipole);
    const Vector<Real> dipole = {x_[kDipoleSupply], x_[kDipoleSupply + 1], x_[kDipoleSupply + 2]};
    FourTensor<Real> supply =
        add_dipole(add_isotropic(boosted(old, frame.from_lab), frame.gas,
                                 mul_add(depths.scattering, model.density, model.gained)),
                   frame.gas, boosted(FourVector<Real>{0, returned * dipole}, reversed(frame.gas)));
    Corrected<Real>& grey = next.grey;
    grey.limited =
        limit_anisotropy(frame.gas, (depths.scattering < 0) | !is_zero(returned), supply);
    close_quadratic(frame.dilution * supply, grey.closed);
    correct_quadratic(trial, frame, model, false, grey);
    next.quadratic = quadratic_for(frame.lab, grey.closed);

    // The dipole that is lost is known better than the one that is left.
    const FourVector<Real> seen = along(
        frame.gas, along(frame.gas, quadratic_of(grey.closed.fields), grey.closed.fluxes.Qijk));
    const FourVector<Real> lost = along(trial.gas, mul_add(-1, next.quadratic, old));
    set_dipole(next.g,
               mul_add(gamma, boosted(seen, frame.gas).space, boosted(lost, trial.gas).space));
    const Real weight = abs(returned) * frame.dilution * inverse_or_zero(grey.closed.fields.Q);
    for (int i = 0; i < 3; ++i) next.weights[kDipoleSupply + i] = weight;

    const Real wedge = other.gas_share * depths.lab_share - depths.gas_share * other.lab_share;
    const Vector<Real> u = (wedge * frame.dilution / depths.lab_share) * apart;
    return quadratic_for(observer_with(sqrt(1 + square(u)), u), grey.closed);
  }

  RADCLOSURE_OUTLINE void correct(const Trial<Real>& trial, const Motion<Real>& motion,
                                  const MeanDepths<Real>& means, Correction& next) const {
    const StepFrame<Real> frame = step_frame(trial.depths, trial.gas);
    Fields<Real, 14> fields = low_fields(trial, frame, true);
    if (has_quadratic_)
      set_quadratic(fields, correct_quadratic_alone(trial, means, frame.apart, next));
    Corrected<Real>& grey = next.grey;
    closure_(fields, trial.gas.v, grey.closed);
    correct_energy(trial, frame, grey);
    correct_number(trial, frame, grey);
    grey.g[kOpacityGamma] = motion.dgamma;
    grey.weights[kOpacityGamma] = 1 / trial.gas.gamma;
    Values &g = next.g, &weights = next.weights;
    for (int i = 0; i < kInertia; ++i) {
      g[i] = grey.g[i];
      weights[i] = grey.weights[i];
    }

    const Fields<Real, 14>& closed = grey.closed.fields;
    const FourVector<Real> energy =
        along(frame.gas, FourTensor<Real>{closed.E, closed.F, grey.closed.fluxes.P});
    const Depths<Real>& depths = sets_[0].depths;
    g[kInertia] = inertia_of(along(frame.lab, energy), along(frame.gas, energy), trial.gas);
    g[kSupply] = old_energy_seen(trial.gas, trial.light) + trial.returned;
    g[kGasEnergy] = max(
        mul_add(depths.absorbed_share, motion.dissipation, gas_.energy + motion.compression), 0);
    // They matter only through the temperature.
    const Real share = 1 / (g[kInertia] + depths.absorption);
    const Real inverse =
        inverse_or_zero(mul_add(depths.absorption * share, g[kSupply], g[kGasEnergy]));
    weights[kGasEnergy] = inverse;
    weights[kSupply] = depths.absorption * share * inverse;
    weights[kInertia] = weights[kSupply] * share * (g[kSupply] + trial.emitted.energy);
  }

  RADCLOSURE_INLINE Mask<Real> accept(const Trial<Real>& trial, const Correction& last,
                                      const Balance<Real, 1>& balance, Mask<Real> lanes,
                                      Solution<Real>& solution) const {
    const CheckedLight<Real> found = checked_light(gas_, trial);
    const FourVector<Real>& light = found.light.fields;
    Fields<Real, 14> fields =
        resized<14>(Fields<Real, 5>{last.grey.number, light.time, light.space});
    set_quadratic(fields, last.quadratic);
    if (has_quadratic_) {
      lanes = lanes & !((old_.fields.Q > 0) & (fields.Q <= 0)) &
              !((trial.gas.gamma > kFastestFrame) & (old_.fields.E > 0));
    }
    const Flags<Real> closure = last.grey.closed.status;
    const Flags<Real> flags =
        flag(has(closure, kLimited) | last.grey.limited | trial.beamed, kLimited) |
        flag(has(closure, kFallback), kFallback) |
        flag(has(status(), kOutsideTable), kOutsideTable);
    solution = {balance.du, balance.kt, balance.sets[0].heat, found.light.force, fields, flags,
                {},         {}};
    return lanes & found.is_physical & (fields.N >= 0);
  }

  /// A grey step, with the depths of the round that came nearest.
  RADCLOSURE_OUTLINE void guess(Mask<Real> lanes, Solution<Real>& solution) const {
    const Real absorption = energy_absorption(best_);
    // N and Q keep what is emitted into them, and not absorbed again.
    const Real scale = select(absorption > 0, (1 + absorption) / absorption, 0);
    const Densities<Real>&unit = old_.black_body, &a = best_.absorption, &e = best_.emission;
    const OldFields<Real> old = {old_.fields,
                                 {scale * e.number / (1 + a.number) * unit.number,
                                  scale * e.energy / (1 + a.energy) * unit.energy,
                                  scale * e.quadratic / (1 + a.quadratic) * unit.quadratic}};
    const Opacity<Real> opacity = {absorption, max(best_.flux - absorption, 0)};
    const FixedMedium<Real> medium = {};
    StepSolver<Real, Closure, FixedMedium<Real>, Eos> solver(closure_, medium, gas_, old, opacity,
                                                             1 / gas_.settings.reduced_c);
    Solution<Real> grey;
    solver.solve(lanes, grey, nullptr);
    solution.take(lanes, grey);
    solution.guessed = grey.solved | grey.guessed;
  }

  const Closure& closure_;
  bool has_quadratic_;
  const OldGas<Real, Eos>& gas_;
  OldFields<Real> old_;
  Array<LightSet<Real>, 1> sets_;
  Values x_;
  MeanDepths<Real> best_;
  SpectralDepths<Real, Medium, Eos, kStored> spectral_;
};

}  // namespace RADCLOSURE_FORMULAS
