// The spectrum of the flux. Each energy has its own flux factor φ, as a flux limiter would give it:
//   φ/(1 − φ) = λ s^β (1/χ + τ)
// where s is the slope of a black body of the light's colour. λ and β make the flux factors of E
// and Q come out right. A beam has φ = 1. Diffusion has φ ≪ 1 and β = 1, which is Rosseland's
// spectrum. The lag τ is 0, but for the light before an implicit step of that length, which will be
// divided by 1 + χ τ.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct FluxSpectrum {
  Real log_lambda, beta;
  Real inverse_chi;  ///< the unit of λ
  Real lag;

  /// φ and 1 − φ
  struct Shares {
    Real streaming, still;
  };

  /// The flux keeps the spectrum that it had in the old gas's opacity.
  RADCLOSURE_INLINE Shares at(const Node<Real>& node) const {
    // The floor lets transparent light stream less than freely.
    const Real chi = mul_add(node.first_extinction, inverse_chi, 1e-60);
    const Real push = quick_exp(min(max(mul_add(beta, node.log_slope, log_lambda), -400), 300)) *
                      mul_add(lag, node.first_extinction, 1);
    const Real inverse = 1 / (chi + push);
    return {push * inverse, chi * inverse};
  }
};

/// Sums over the nodes, weighted by their shares of E or of Q.
template <class Real>
struct FluxMoment {
  Real streaming, still;
  Real by_lambda, by_beta;  ///< the first's derivatives by ln λ and β

  RADCLOSURE_INLINE void add(Real moving, Real resting, Real phi, Real log_slope) {
    const Real change = resting * phi;
    streaming = streaming + moving;
    still = still + resting;
    by_lambda = by_lambda + change;
    by_beta = mul_add(change, log_slope, by_beta);
  }

  /// The derivative of ln(streaming/still) by `streaming`.
  RADCLOSURE_INLINE Real gain() const { return 1 / streaming + 1 / still; }
};

template <class Real>
struct FluxSums {
  FluxSpectrum<Real> flux;
  FluxMoment<Real> energy, quadratic;
  Flags<Real> status;

  RADCLOSURE_INLINE void add(const Node<Real>& node) {
    const auto phi = flux.at(node);
    const Real share = node.number * node.y;
    const Real moving = share * phi.streaming, resting = share * phi.still;
    energy.add(moving, resting, phi.streaming, node.log_slope);
    quadratic.add(moving * node.y, resting * node.y, phi.streaming, node.log_slope);
  }
};

/// The fit goes no nearer to a beam than this.
inline constexpr double kLeastStill = 1e-10;

/// f/(1 − f)
template <class Real>
RADCLOSURE_INLINE Real odds_of(Real flux_factor) {
  const Real f = min(flux_factor + 1e-17, 1 - kLeastStill);
  return f / (1 - f);
}

/// 1 for a beam, to within its rounding, and 0 where the fit holds.
template <class Real>
RADCLOSURE_INLINE Real beam_share(Real flux_factor) {
  return min(max(neg_mul_add(1 - flux_factor, 1.1 / kLeastStill, 1.1), 0), 1);
}

/// Newton's last step leaves about its square.
inline constexpr double kLastFluxStep = 1e-5;

/// odds/(streaming/still) − 1
template <class Real>
RADCLOSURE_INLINE Real shortfall(const FluxMoment<Real>& moment, Real odds) {
  return odds * moment.still / moment.streaming - 1;
}

/// The step in ln λ that gives E its odds, at a fixed β. They are concave in λ, so Newton's method
/// rises to the root: λ′/λ = 1 + shortfall/elasticity. It is faster in the logarithms,
/// ln(λ′/λ) = ln(1 + shortfall)/elasticity, but not safe.
template <class Real>
RADCLOSURE_INLINE Real lambda_step_for(const FluxMoment<Real>& energy, Real short_by, bool is_bold,
                                       Mask<Same<Real>> going) {
  const Real elasticity = energy.gain() * energy.by_lambda;
  const Real bold = log_of_ratio(1 + short_by, Real(1)) / elasticity;
  const Mask<Real> is_risky = is_bold ? !(abs(bold) < 6) : going;
  if (!any(going & is_risky)) return bold;
  return select(is_risky, log(min(max(1 + short_by / elasticity, 1e-3), 1e100)), bold);
}

/// Along the curve on which E has its odds, those of Q rise with β, which is bracketed.
template <class Real>
class BetaSearch {
 public:
  RADCLOSURE_INLINE BetaSearch(Real energy_factor, Real quadratic_factor, Real mu)
      : odds_(odds_of(quadratic_factor)),
        restoring_(square(1e-11 / (energy_factor + quadratic_factor + 1e-17))),
        reach_(3 / mul_add(0.15, mu, 1)) {}

  /// d ln λ/dβ along that curve.
  RADCLOSURE_INLINE static Real drift(const FluxMoment<Real>& energy) {
    return -energy.by_beta / energy.by_lambda;
  }

  /// The next β. `arrived` comes with the lanes whose λ has converged, and loses those whose β has
  /// not.
  RADCLOSURE_INLINE Real next(const FluxSums<Real>& sums, Real lambda_step, bool trusts_newton,
                              Mask<Real>& arrived) {
    const Real beta = sums.flux.beta, miss = miss_after(sums, lambda_step);
    // The miss is known only as well as λ is.
    const Mask<Real> is_sure = arrived | (abs(lambda_step) < min(0.5, sqrt(0.3 * abs(miss))));
    narrow(beta, miss, is_sure);
    const Real step = min(max(miss / slope_of(sums), -reach_), reach_);
    const Real newton = min(max(beta - step, kSoftest), kHardest);
    const Mask<Real> is_last = abs(newton - beta) < kLastFluxStep, is_met = abs(miss) < 1e-12;
    const Mask<Real> is_inside = trusts_newton ? (newton > low_) & (newton < high_) : Mask<Real>();
    const Real middle = 0.5 * (max(low_, kSoftest) + min(high_, kHardest));
    arrived = arrived & (is_last | is_met);
    return select(is_sure & !is_met, select(is_last | is_inside, newton, middle), beta);
  }

 private:
  static constexpr double kSoftest = -4, kHardest = 6;

  /// ln(Q's odds/those wanted) after the step in λ, plus restoring · (β − 1).
  RADCLOSURE_INLINE Real miss_after(const FluxSums<Real>& sums, Real lambda_step) const {
    const FluxMoment<Real>& q = sums.quadratic;
    const Real now = log_of_ratio(q.streaming, q.still * odds_);
    return mul_add(restoring_, sums.flux.beta - 1,
                   mul_add(q.gain() * q.by_lambda, lambda_step, now));
  }
  /// d miss/dβ
  RADCLOSURE_INLINE Real slope_of(const FluxSums<Real>& sums) const {
    const FluxMoment<Real>& q = sums.quadratic;
    return max(q.gain() * mul_add(drift(sums.energy), q.by_lambda, q.by_beta), 1e-30) + restoring_;
  }
  /// A bracket that has closed on no root opens again.
  RADCLOSURE_INLINE void narrow(Real beta, Real miss, Mask<Real> is_sure) {
    const Mask<Real> is_wrong = high_ - low_ < 1e-2 * abs(miss);
    low_ = select(is_sure & (miss < 0), beta, select(is_wrong, kSoftest - 1, low_));
    high_ = select(is_sure & (miss > 0), beta, select(is_wrong, kHardest + 1, high_));
  }

  Real odds_;
  Real restoring_;  ///< a flux that is lost in rounding gets Rosseland's spectrum
  Real reach_;      ///< below a Fermi surface s falls by e^μ
  Real low_ = kSoftest - 1, high_ = kHardest + 1;
};

/// Improves a first guess until it gives these flux factors. Without Q, β stays 1.
template <class Real, class AllNodes>
RADCLOSURE_OUTLINE FluxSpectrum<Real> fit_flux(const AllNodes& nodes, FluxSpectrum<Real> flux,
                                               Real energy_factor, Real quadratic_factor,
                                               bool has_quadratic, Mask<Same<Real>> going) {
  constexpr int kMostPasses = 200, kBoldPasses = 12, kNewtonPasses = 30;
  const Real energy_odds = odds_of(energy_factor);
  BetaSearch<Real> search(energy_factor, quadratic_factor, nodes.shape().mu);
  for (int pass = 1; pass <= kMostPasses && any(going); ++pass) {
    const FluxSums<Real> sums = nodes.pass(FluxSums<Real>{flux, {}, {}, {}});
    const Real short_by = shortfall(sums.energy, energy_odds);
    Real lambda_step = lambda_step_for(sums.energy, short_by, pass % 16 < kBoldPasses, going);
    Mask<Real> arrived = (abs(lambda_step) < kLastFluxStep) | (abs(short_by) < 1e-12);
    Real beta = flux.beta;
    if (has_quadratic) {
      beta = search.next(sums, lambda_step, pass < kNewtonPasses || pass % 2 == 0, arrived);
      lambda_step = mul_add(search.drift(sums.energy), beta - flux.beta, lambda_step);
    }
    going = going & is_finite(lambda_step);
    flux.log_lambda = select(going, flux.log_lambda + lambda_step, flux.log_lambda);
    flux.beta = select(going, beta, flux.beta);
    going = going & !arrived;
  }
  return flux;
}

}  // namespace RADCLOSURE_FORMULAS
