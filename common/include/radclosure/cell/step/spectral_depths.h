// Backward Euler at each energy, as depths that a grey step can use: equations (4) to (6) of
// docs/spectra.md. The old light's spectrum is fitted once. The depths then depend only on the new
// gas, whose temperature Newton's method finds.
//
// A Medium holds two media of nodes.h, of the type AtGas and with the same edges. start(density,
// kT) sets before(), and move_to(density, kT) sets now(). It also has first_kink(from, to),
// varies() and sees_density().

namespace RADCLOSURE_FORMULAS {

/// Mean opacities times c dt, and the kT that they are for.
template <class Real>
struct MeanDepths {
  Densities<Real> absorption;
  Densities<Real> emission;  ///< what multiplies the black body's densities
  Real flux, dipole, quadrupole;
  Real absorbed_share;  ///< of the extinction, over E
  Real kt;
};

/// What the motion makes of the balance of energy:
///   J = (supply + emitted)/(inertia + a),   U = gas_energy + a J − emitted
template <class Real>
struct EnergyBalance {
  Real inertia, supply;  ///< T(u, n)/J, and −u·P + δ
  Real gas_energy;       ///< U₀ + W − δ
  Real gas_density;
};

template <class Real, class Medium, class Eos, int kStored>
class SpectralDepths {
 public:
  RADCLOSURE_INLINE SpectralDepths(Medium& medium, const OldGas<Real, Eos>& gas,
                                   const Equilibrium<Real>& shape, double state_density)
      : medium_(medium),
        gas_(gas),
        shape_(shape),
        state_density_(state_density),
        search_(gas.kt),
        nodes_(shape, medium.before()) {}

  /// Fits the old light, whose T(u, n)/J is `inertia`. Returns the lanes that have opacity, and
  /// time for it to act.
  RADCLOSURE_OUTLINE Mask<Real> start(const Illumination<Real>& light, Real inertia,
                                      bool has_quadratic, Real dt, Mask<Real> lanes) {
    const Colour<Real> colour = colour_of(shape_, light.densities, gas_.kt);
    kt_ = first_kt_ = laid_kt_ = colour.kt;
    density_ = gas_.density;
    search_ = TemperatureSearch<Real>(kt_, !medium_.varies());
    medium_.start(density_, gas_.kt);
    nodes_.fit(colour, lanes);
    const SurveySums<Real> survey = nodes_.pass(SurveySums<Real>{});
    status_ = survey.status | flag(lanes & !(survey.extinction.weight > 0), kInvalid);
    dt_ = min(dt, kStiffest / survey.extinction.value());
    lanes = lanes & !has(status_, kInvalid) & (survey.greatest > 0) & (dt_ > 0);
    if (!any(lanes)) return lanes;
    no_losses_ = fit_losses(nodes_, survey, light, has_quadratic, dt_ / inertia, lanes);
    take(nodes_.pass(no_losses_));
    take(nodes_.pass(no_emission()));
    return lanes;
  }

  /// Of the opacity that was found last.
  RADCLOSURE_INLINE const Flags<Real>& status() const { return status_; }

  /// The depths at the first root in kT, to within `tolerance`. `going` loses the lanes that fail.
  RADCLOSURE_OUTLINE MeanDepths<Real> solve(const EnergyBalance<Real>& balance, Real tolerance,
                                            Mask<Real>& going) {
    if (medium_.sees_density()) {
      const Mask<Real> moved =
          going & (abs(balance.gas_density - density_) > max(tolerance, kStalestGas) * density_);
      density_ = select(moved, balance.gas_density, density_);
      if (any(moved)) evaluate();
    }
    // If the opacity stays as it is, the slopes are exact, and a step leaves its square.
    const Real last_step = medium_.varies() ? max(tolerance, kStalestGas) : 0.1 * sqrt(tolerance);
    search_.restart();
    Mask<Real> stuck = {};
    for (Mask<Real> searching = going;;) {
      const Real step = gas_.settings.heats() ? newton_step(balance) : Real(0);
      stuck = stuck | (searching & (has(status_, kInvalid) | !is_finite(step)));
      searching = searching & !stuck & (abs(step) > last_step);
      if (any(searching)) {
        searching = search_.advance(medium_, emission_.energy, kt_ * exp(min(max(step, -30), 30)),
                                    searching, stuck);
      }
      if (!any(searching)) {
        going = going & !stuck;
        return depths_after(select(abs(step) > last_step, 0, step));
      }
      kt_ = search_.kt();
      evaluate();
    }
  }

 private:
  /// The opacity is that of a gas whose kT and density are within this share of the new ones.
  static constexpr double kStalestGas = 1e-8;

  /// Takes each node's opacity from the trial gas.
  struct TrialSums {
    const Medium* medium;
    LossSums<Real> lost;
    EmissionSums<Real> emitted;
    Flags<Real> status, trial_status;

    RADCLOSURE_INLINE void add(const Node<Real>& old) {
      Node<Real> now = old;
      trial_status = trial_status | now.take_opacity(medium->now());
      lost.add(old, now);
      emitted.add(now);
    }
  };

  RADCLOSURE_INLINE EmissionSums<Real> no_emission() const {
    return {&shape_, 1 / kt_, dt_ / gas_.frame.gamma, {}, {}, {}};
  }

  RADCLOSURE_INLINE void take(const LossSums<Real>& lost) {
    const Densities<Real> absorption = values_of(lost.absorption);
    const Mean<Real>& energy = lost.absorption[1];
    lost_ = {{dt_ * absorption.number, dt_ * absorption.energy, dt_ * absorption.quadratic},
             {},
             dt_ * lost.energy_flux.value(),
             dt_ * lost.dipole.value(),
             dt_ * lost.quadrupole.value(),
             energy.sum * inverse_or_zero(energy.sum + max(lost.scattering, 0)),
             0};
  }

  RADCLOSURE_INLINE void take(const EmissionSums<Real>& emitted) {
    emission_ = values_of(emitted.emission);
    for (int l = 0; l < 3; ++l)
      powers_[l] = emitted.slopes[l] * inverse_or_zero(emitted.emission[l].sum);
  }

  RADCLOSURE_OUTLINE void evaluate() {
    // The nodes serve a range of kT, and beyond it they follow. A Fermi edge narrows that range.
    const Real range = 1 + 1.2 / mul_add(0.6, shape_.mu, 1);
    const Real laid_kt = min(max(first_kt_, kt_ / range), kt_ * range);
    const bool has_moved = any(!is_zero(laid_kt - laid_kt_));
    if (medium_.varies()) medium_.move_to(density_, kt_);
    if (has_moved) nodes_.lay_out(laid_kt_ = laid_kt);
    if (medium_.varies()) {
      const TrialSums sums = nodes_.pass(TrialSums{&medium_, no_losses_, no_emission(), {}, {}});
      status_ = sums.trial_status;
      take(sums.lost);
      take(sums.emitted);
      return;
    }
    if (has_moved) take(nodes_.pass(no_losses_));
    take(nodes_.pass(no_emission()));
  }

  /// What the gas emits and does not absorb again is emission/(γ + absorption).
  RADCLOSURE_INLINE Real emission_depth(Real mean, Real absorption) const {
    return dt_ * mean * mul_add(1 / gas_.frame.gamma, absorption, 1);
  }

  /// In ln kT, for the logarithm of what the gas has and absorbs over what it keeps and emits.
  RADCLOSURE_INLINE Real newton_step(const EnergyBalance<Real>& balance) const {
    const Thermodynamics<Real> state = gas_.eos(balance.gas_density, kt_);
    const Real absorption = lost_.absorption.energy;
    const Real share = 1 / (balance.inertia + absorption);
    const Real emitted = balance.inertia * share * emission_depth(emission_.energy, absorption) *
                         thermal_densities(state_density_, shape_, kt_).energy;
    Real gained = mul_add(absorption * share, balance.supply, balance.gas_energy);
    // A gas at 0 K starts a little above it, and must not sink below.
    if (const Mask<Real> frozen = is_zero(gas_.kt); any(frozen)) {
      gained = select(frozen,
                      mul_add(gas_.mass, gas_.eos(balance.gas_density, first_kt_).energy, gained),
                      gained);
    }
    const Real spent = mul_add(gas_.mass, state.energy, emitted);
    const Real slope = mul_add(emitted, powers_[1], gas_.mass * state.heat_capacity * kt_);
    return select(slope > 0, log_of_ratio(gained, spent) * (spent / slope),
                  select(gained > spent, 1, Real(0)));
  }

  /// The last step in ln kT is taken by the slopes alone.
  RADCLOSURE_INLINE MeanDepths<Real> depths_after(Real step) const {
    MeanDepths<Real> depths = lost_;
    const Densities<Real>& a = depths.absorption;
    depths.emission = {
        emission_depth(emission_.number, a.number) * exp((powers_[0] - 3) * step),
        emission_depth(emission_.energy, a.energy) * exp((powers_[1] - 4) * step),
        emission_depth(emission_.quadratic, a.quadratic) * exp((powers_[2] - 5) * step)};
    depths.kt = kt_ * exp(step);
    return depths;
  }

  Medium& medium_;
  const OldGas<Real, Eos>& gas_;
  const Equilibrium<Real>& shape_;
  double state_density_;
  Real dt_;
  Real first_kt_, laid_kt_, kt_, density_;
  LossSums<Real> no_losses_;
  MeanDepths<Real> lost_;
  Densities<Real> emission_;
  Array<Real, 3> powers_;  ///< d ln emission/d ln kT
  Flags<Real> status_;
  TemperatureSearch<Real> search_;
  Nodes<Real, typename Medium::AtGas, kStored> nodes_;
};

}  // namespace RADCLOSURE_FORMULAS
