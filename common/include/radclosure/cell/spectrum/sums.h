// The mean opacities, as sums over a cell's nodes. Arrays go by the power of ε.
//
// Over an implicit step each energy is divided by 1 + χ τ, so it has that weight in a mean: the
// whole is then divided by 1 + ⟨χ⟩ τ. With no lag τ these are the plain means.

namespace RADCLOSURE_FORMULAS {

/// Σ weight · value, and Σ weight.
template <class Real>
struct Mean {
  Real sum, weight;

  RADCLOSURE_INLINE void add(Real share, Real value) {
    sum = mul_add(share, value, sum);
    weight = weight + share;
  }
  RADCLOSURE_INLINE Real value() const { return select(weight > 0, sum / weight, 0); }
};

/// What the fit of the flux starts from.
template <class Real>
struct SurveySums {
  Mean<Real> extinction;  ///< over E
  Real free_path;
  Real greatest;
  Flags<Real> status;

  RADCLOSURE_INLINE void add(const Node<Real>& node) {
    const Real share = node.number * node.y;
    extinction.add(share, node.extinction());
    free_path = free_path + share / max(node.extinction(), 1e-250);
    greatest = max(greatest, node.extinction());
  }

  /// For a flux that is small, and has Rosseland's spectrum.
  RADCLOSURE_INLINE FluxSpectrum<Real> diffusion(Real flux_factor, Real lag) const {
    constexpr double kUsualSlope = 3;
    const Real chi = extinction.value();
    const Real drift = min(chi * (free_path / extinction.weight + lag), 1e60);
    return {log_of_ratio(odds_of(flux_factor), kUsualSlope * drift), 1, inverse_or_zero(chi), lag};
  }
};

/// What the gas takes of the light.
template <class Real>
struct LossSums {
  FluxSpectrum<Real> flux;
  Real beam, anisotropy;
  Array<Mean<Real>, 3> absorption;
  Real scattering;  ///< with the weights of E's absorption
  Mean<Real> energy_flux, dipole, quadrupole;
  Real number_flux;
  Flags<Real> status;

  RADCLOSURE_INLINE void add(const Node<Real>& node) {
    Real kept = node.number / mul_add(flux.lag, node.absorption, 1);
    scattering = mul_add(kept * node.y, node.scattering, scattering);
    RADCLOSURE_UNROLL
    for (int l = 0; l < 3; ++l) {
      absorption[l].add(kept, node.absorption);
      kept = kept * node.y;
    }
    const auto fitted = flux.at(node);
    const Real phi = mul_add(beam, fitted.still, fitted.streaming);
    const Real chi = node.extinction();
    const Real particles = node.number / mul_add(flux.lag, chi, 1) * phi;
    const Real moving = particles * node.y;
    number_flux = number_flux + particles;
    energy_flux.add(moving, chi);
    dipole.add(moving * node.y, chi);
    // Beams that meet have no flux, so each energy's anisotropy is φ + (1 − φ) times that of Q.
    const Real chi_2 = chi - node.quadrupole;
    quadrupole.add(node.number / mul_add(flux.lag, chi_2, 1) * node.y * node.y *
                       mul_add(anisotropy, 1 - phi, phi),
                   chi_2);
  }
};

/// χ_a/(1 + χ_a τ) over the gas's own black body.
template <class Real>
struct EmissionSums {
  const Equilibrium<Real>* shape;
  Real inverse_kt, lag;
  Array<Mean<Real>, 3> emission;
  Array<Real, 3> slopes;  ///< of the sums, by ln kT for a fixed χ(ε)
  Flags<Real> status;

  RADCLOSURE_INLINE void add(const Node<Real>& node) {
    const Real xi = min(node.energy * inverse_kt, kHardestXi);
    const Occupied<Real> thermal = occupied(*shape, xi);
    const Real rate = node.absorption / mul_add(lag, node.absorption, 1);
    Real share = node.weight * thermal.number;
    RADCLOSURE_UNROLL
    for (int l = 0; l < 3; ++l) {
      emission[l].add(share, rate);
      slopes[l] = mul_add(share, rate * thermal.slope, slopes[l]);
      share = share * xi;
    }
  }
  /// d ln emission/d ln kT
  RADCLOSURE_INLINE Real power(int l) const { return slopes[l] * inverse_or_zero(emission[l].sum); }
};

/// 1/χ over ∂B/∂T.
template <class Real>
struct RosselandSums {
  const Equilibrium<Real>* shape;
  Real inverse_kt;
  Mean<Real> free_path;
  Real window;  ///< the weight of the energies that have no opacity
  Flags<Real> status;

  RADCLOSURE_INLINE void add(const Node<Real>& node) {
    const Real xi = min(node.energy * inverse_kt, kHardestXi);
    const Occupied<Real> thermal = occupied(*shape, xi);
    const Real share = node.weight * thermal.number * xi * thermal.slope;
    const Mask<Real> is_opaque = node.extinction() > 1e-250;
    free_path.add(select(is_opaque, share, 0), 1 / max(node.extinction(), 1e-250));
    window = window + select(is_opaque, 0, share);
  }
  /// Any window makes the mean 0, even the tails beyond a table. So one counts only once it holds a
  /// thousandth of the weight.
  RADCLOSURE_INLINE Real value() const {
    const Real open = square(square(1e3 * window / free_path.weight));
    return select(free_path.weight > 0, 1 / (free_path.value() * (1 + open)), 0);
  }
};

}  // namespace RADCLOSURE_FORMULAS
