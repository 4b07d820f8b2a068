// Backward Euler at each energy, as depths that a grey step can use: equations (4) to (6) of
// docs/spectra.md. The old light's spectrum is fitted once. The depths then depend only on the new
// gas.

namespace RADCLOSURE_FORMULAS {

template <class Real, class Medium>
class SetSpectrum {
 public:
  /// Fits the old light, in the medium of a gas at kT and γ. Returns the opacity's status.
  RADCLOSURE_OUTLINE Flags<Real> start(const SetInStep<Real>& set, NodeRoom<Real> room,
                                       const Medium& medium, const Illumination<Real>& light,
                                       Real kt, Real gamma, Mask<Real> lanes) {
    const SetModel& model = set.model;
    const Colour<Real> colour =
        colour_in(model.emits, model.species.statistics, set.shape, light.densities, kt);
    first_kt_ = laid_kt_ = colour.kt;
    laid_mu_ = set.shape.mu;
    breadth_ = 10 + abs(log_of_ratio(colour.mean, colour.kt));
    // Compton scattering moves a photon to another energy in the time 1/(4 y kT).
    const Real folds = 4 * kt * set.dt * set.rates.compton * set.rates.inverse_electron_energy;
    const Real mixing = max(folds / gamma, 1);
    lag_share_ = 1 / (gamma * mixing);
    remembered_ = 1 / mixing;
    nodes_.fit(room, set.shape, medium, model.emits, colour, lanes);
    const SurveySums<Real> survey = nodes_.pass(SurveySums<Real>{});
    status_ = survey.status | flag(lanes & !(survey.extinction.weight > 0), kInvalid);
    dt_ = min(set.dt, kStiffest / survey.extinction.value());
    no_losses_ = fit_losses(nodes_, survey, light, model.closure.has_quadratic(),
                            dt_ / (set.term(kInertia) * mixing),
                            lanes & !has(status_, kInvalid) & (dt_ > 0));
    take(nodes_.pass(no_losses_));
    return status_;
  }

  /// About how many e-folds of energy the nodes cover.
  RADCLOSURE_INLINE Real breadth() const { return breadth_; }

  /// The opacity is now that of this medium, which must last.
  RADCLOSURE_INLINE void move_to(const Medium& medium) {
    nodes_.move_to(medium);
    is_stale_ = true;
  }

  /// The depths for a gas at kT, whose equilibrium has this shape and glow. Returns the opacity's
  /// status.
  RADCLOSURE_OUTLINE Flags<Real> find(Real kt, const Equilibrium<Real>& shape,
                                      const Densities<Real>& glow, SetDepths<Real>& depths) {
    EmissionSums<Real> emitted = {&shape, 1 / kt, dt_ * lag_share_, {}, {}, {}};
    if (follow(kt, shape.mu) || is_stale_) {
      const BothSums sums = nodes_.pass(BothSums{no_losses_, emitted, {}});
      take(sums.lost);
      emitted = sums.emitted;
      status_ = sums.status;
    } else if (any(glow.number > 0)) {
      emitted = nodes_.pass(emitted);
    }
    depths = lost_;
    // What the gas emits and does not absorb again is emission/(1 + absorption · lag_share).
    const Densities<Real> again = Densities<Real>{1, 1, 1} + lag_share_ * lost_.absorption;
    depths.emission = {(dt_ * values_of(emitted.emission)) * again * glow,
                       {emitted.power(0), emitted.power(1), emitted.power(2)}};
    if (any(remembered_ < 1)) forget_old_spectrum(values_of(emitted.emission), glow, depths);
    return status_ | nodes_.light_status();
  }

 private:
  struct BothSums {
    LossSums<Real> lost;
    EmissionSums<Real> emitted;
    Flags<Real> status;

    RADCLOSURE_INLINE void add(const Node<Real>& node) {
      lost.add(node);
      emitted.add(node);
    }
  };

  /// Once Compton scattering has mixed the energies, the light is absorbed at the means of the
  /// gas's own spectrum, so that a long step ends at its black body. `rate` is ⟨χ/(1 + χ τ)⟩ over
  /// that, and the mean is ⟨χ/(1 + χ τ)⟩/⟨1/(1 + χ τ)⟩.
  RADCLOSURE_INLINE void forget_old_spectrum(const Densities<Real>& rate,
                                             const Densities<Real>& glow,
                                             SetDepths<Real>& depths) const {
    const Densities<Real> thermal = {depth_for(rate.number), depth_for(rate.energy),
                                     depth_for(rate.quadratic)};
    const Real forgotten = select(glow.number > 0, 1 - remembered_, 0);
    depths.absorption = (1 - forgotten) * depths.absorption + forgotten * thermal;
    depths.emission.unit = (1 - forgotten) * depths.emission.unit + forgotten * (thermal * glow);
  }
  RADCLOSURE_INLINE Real depth_for(Real rate) const {
    return dt_ * rate / max(neg_mul_add(dt_ * lag_share_, rate, 1), 1e-12);
  }

  /// The nodes serve a range of kT and μ, and beyond it they follow. A Fermi edge narrows that
  /// range. Returns whether they have moved.
  RADCLOSURE_INLINE bool follow(Real kt, Real mu) {
    const Real range = 1 + 1.2 / mul_add(0.6, mu, 1);
    const Real laid_kt = min(max(first_kt_, kt / range), kt * range);
    const Real laid_mu = min(max(nodes_.shape().mu, mu - 1), mu + 1);
    if (!any(!(is_zero(laid_kt - laid_kt_) & is_zero(laid_mu - laid_mu_)))) return false;
    nodes_.lay_out(laid_kt_ = laid_kt, laid_mu_ = laid_mu);
    return true;
  }

  RADCLOSURE_INLINE void take(const LossSums<Real>& lost) {
    const Mean<Real>& energy = lost.absorption[1];
    is_stale_ = false;
    lost_ = {dt_ * values_of(lost.absorption),
             {},
             dt_ * lost.energy_flux.value(),
             dt_ * lost.dipole.value(),
             dt_ * lost.quadrupole.value(),
             0,
             energy.sum * inverse_or_zero(energy.sum + max(lost.scattering, 0)),
             0};
  }

  Real dt_, breadth_;
  Real lag_share_;  ///< the time that a particle stays at one energy in the gas's frame, over dt
  Real first_kt_, laid_kt_, laid_mu_;
  Real remembered_;  ///< the share of the step for which the light has its old spectrum
  LossSums<Real> no_losses_;
  SetDepths<Real> lost_;
  bool is_stale_;  ///< `lost_` is for another opacity
  Flags<Real> status_;
  Nodes<Real, Medium> nodes_;
};

}  // namespace RADCLOSURE_FORMULAS
