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

/// Improves a first guess until it gives these flux factors. Without Q, β stays 1.
///
/// At a fixed β, E's odds are concave in λ, so Newton's method rises to the root. It is faster in
/// the logarithms, but not safe. Along that curve Q's odds rise with β, which is bracketed.
template <class Real, class AllNodes>
RADCLOSURE_OUTLINE FluxSpectrum<Real> fit_flux(const AllNodes& nodes, FluxSpectrum<Real> flux,
                                               Real energy_factor, Real quadratic_factor,
                                               bool has_quadratic, Mask<Same<Real>> going) {
  constexpr int kMostPasses = 200, kBoldPasses = 12;
  constexpr double kSoftest = -4, kHardest = 6;
  // Newton's last step leaves about its square.
  constexpr double kLastFluxStep = 1e-5;
  const Real energy_odds = odds_of(energy_factor), quadratic_odds = odds_of(quadratic_factor);
  // A flux that is lost in rounding has no spectrum of its own, and gets Rosseland's.
  const Real restoring = square(1e-11 / (energy_factor + quadratic_factor + 1e-17));
  // Below a Fermi surface s falls by e^μ.
  const Real reach = 3 / mul_add(0.15, nodes.shape().mu, 1);
  Real low = kSoftest - 1, high = kHardest + 1;
  for (int pass = 1; pass <= kMostPasses && any(going); ++pass) {
    const FluxSums<Real> sums = nodes.pass(FluxSums<Real>{flux, {}, {}, {}});
    const FluxMoment<Real>&e = sums.energy, &q = sums.quadratic;
    const Real short_by = energy_odds * e.still / e.streaming - 1;
    const Real elasticity = e.gain() * e.by_lambda;
    Real lambda_step = log_of_ratio(1 + short_by, Real(1)) / elasticity;
    const Mask<Real> is_risky = pass % 16 < kBoldPasses ? !(abs(lambda_step) < 6) : going;
    if (any(going & is_risky))
      lambda_step =
          select(is_risky, log(min(max(1 + short_by / elasticity, 1e-3), 1e100)), lambda_step);
    Mask<Real> arrived = (abs(lambda_step) < kLastFluxStep) | (abs(short_by) < 1e-12);
    Real next = flux.beta;
    if (has_quadratic) {
      const Real drift = -e.by_beta / e.by_lambda;  // of ln λ with β, at fixed E
      const Real miss = mul_add(restoring, flux.beta - 1,
                                mul_add(q.gain() * q.by_lambda, lambda_step,
                                        log_of_ratio(q.streaming, q.still * quadratic_odds)));
      const Real slope = max(q.gain() * mul_add(drift, q.by_lambda, q.by_beta), 1e-30) + restoring;
      // The miss is known only as well as λ is, so a bracket may close on no root.
      const Mask<Real> is_sure = arrived | (abs(lambda_step) < min(0.5, sqrt(0.3 * abs(miss))));
      const Mask<Real> is_wrong = high - low < 1e-2 * abs(miss);
      low = select(is_sure & (miss < 0), flux.beta, select(is_wrong, kSoftest - 1, low));
      high = select(is_sure & (miss > 0), flux.beta, select(is_wrong, kHardest + 1, high));
      next = min(max(flux.beta - min(max(miss / slope, -reach), reach), kSoftest), kHardest);
      const Mask<Real> is_last = abs(next - flux.beta) < kLastFluxStep;
      const Mask<Real> trusted = pass < 30 || pass % 2 == 0 ? going : !going;
      next = select(is_last | ((next > low) & (next < high) & trusted), next,
                    0.5 * (max(low, kSoftest) + min(high, kHardest)));
      const Mask<Real> is_met = abs(miss) < 1e-12;
      next = select(is_sure & !is_met, next, flux.beta);
      arrived = arrived & (is_last | is_met);
      lambda_step = mul_add(drift, next - flux.beta, lambda_step);
    }
    going = going & is_finite(lambda_step);
    flux.log_lambda = select(going, flux.log_lambda + lambda_step, flux.log_lambda);
    flux.beta = select(going, next, flux.beta);
    going = going & !arrived;
  }
  return flux;
}

}  // namespace RADCLOSURE_FORMULAS
