// The mean opacities of the positive spectrum, and the extinction terms that they give. Each term
// is a mean times its own moment, so a grey opacity gives the grey terms.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Means {
  /// Of absorption, over the light and over the gas's own black body.
  Densities<Real> absorption, emission;
  /// Of extinction: for F, for Qⁱ, and for the traceless Qⁱʲ.
  Real flux, quadratic_flux, quadrupole;
  Real rosseland;
  Real number_drift;  ///< the flux factor of N over that of E
  Flags<Real> status;
};

/// The light as the gas sees it, as far as the means depend on that.
template <class Real>
struct Illumination {
  Densities<Real> densities;             ///< N or Q is 0 if there is no such field
  Real energy_factor, quadratic_factor;  ///< |F|/E and |Qⁱ|/Q
  Real anisotropy;                       ///< of Qⁱʲ/Q: from 0, to 1 for a beam
};

template <class Real>
RADCLOSURE_INLINE Illumination<Real> illumination(const Observer<Real>& gas,
                                                  const Comoving<Real>& seen) {
  const Real energy_factor_squared =
      square_across(gas, inverse_or_zero(seen.energy.density) * seen.energy.flux.space);
  const Real inverse = inverse_or_zero(seen.quadratic.density);
  const FourVector<Real> flux = inverse * seen.quadratic.flux;
  const Symmetric<Real> quadrupole = boosted(inverse * seen.anisotropy, gas).space;
  return {{seen.number, seen.energy.density, seen.quadratic.density},
          sqrt(energy_factor_squared),
          sqrt(square_across(gas, flux.space)),
          min(sqrt(1.5 * trace_of_square(quadrupole)), 1)};
}

/// Fits the flux, and returns the sums of the light's losses before any node is added.
template <class Real, class AllNodes>
RADCLOSURE_INLINE LossSums<Real> fit_losses(const AllNodes& nodes, const SurveySums<Real>& survey,
                                            const Illumination<Real>& light, bool has_quadratic,
                                            Real lag, Mask<Same<Real>> lanes) {
  LossSums<Real> sums = {};
  sums.beam = beam_share(light.energy_factor);
  sums.anisotropy = light.anisotropy;
  sums.flux = fit_flux(nodes, survey.diffusion(light.energy_factor, lag), light.energy_factor,
                       light.quadratic_factor, has_quadratic,
                       lanes & (survey.extinction.sum > 0) & (sums.beam < 1));
  return sums;
}

template <class Real>
RADCLOSURE_INLINE Densities<Real> values_of(const Array<Mean<Real>, 3>& means) {
  return {means[0].value(), means[1].value(), means[2].value()};
}

/// With 4 fields the light is taken as the gas's own black body, so the means are Planck's and
/// Rosseland's. The medium is at kT.
template <class Real, class Medium>
RADCLOSURE_OUTLINE Means<Real> mean_opacities(NodeRoom<Real> room, Layout layout,
                                              const Illumination<Real>& light,
                                              Statistics statistics, Real eta, const Band& band,
                                              Real kt, const Medium& medium,
                                              Mask<Same<Real>> lanes) {
  const Equilibrium<Real> shape = equilibrium_of(statistics, eta);
  const Colour<Real> colour = colour_in(
      band, statistics, shape, layout.has_number() ? light.densities : Densities<Real>{}, kt);
  Nodes<Real, Medium> nodes;
  nodes.fit(room, shape, medium, band, colour, lanes);
  const Real inverse_kt = 1 / max(colour.kt, coldest_in(band, shape));
  const auto emitted = nodes.pass(EmissionSums<Real>{&shape, inverse_kt, 0, {}, {}, {}});
  const Real rosseland = nodes.pass(RosselandSums<Real>{&shape, inverse_kt, {}, 0, {}}).value();
  const Densities<Real> planck = values_of(emitted.emission);
  const Mask<Real> is_valid = (emitted.emission[1].weight > 0) & !has(emitted.status, kInvalid);
  Means<Real> means = {planck,    planck,    rosseland, rosseland,
                       rosseland, rosseland, 1,         emitted.status | flag(!is_valid, kInvalid)};
  means.status = means.status | nodes.light_status();
  if (!layout.has_number()) return means;

  const LossSums<Real> lost =
      nodes.pass(fit_losses(nodes, nodes.pass(SurveySums<Real>{}), light, layout.has_quadratic(),
                            Real(0), lanes & is_valid));
  means.absorption = values_of(lost.absorption);
  means.flux = lost.energy_flux.value();
  means.quadratic_flux = lost.dipole.value();
  means.quadrupole = lost.quadrupole.value();
  means.number_drift = lost.number_flux * inverse_or_zero(lost.energy_flux.weight) *
                       (lost.absorption[1].weight * inverse_or_zero(lost.absorption[0].weight));
  return means;
}

/// The lab's Nⁱ, if the particles drift through the gas as the flux's spectrum has it.
template <class Real>
RADCLOSURE_INLINE Vector<Real> drifting_number_flux(const Observer<Real>& gas,
                                                    const Comoving<Real>& seen, Real number,
                                                    Real number_drift) {
  const FourVector<Real> drift =
      (number_drift * inverse_or_zero(seen.energy.density)) * seen.energy.flux;
  const Real within_c = 1 / sqrt(max(square_across(gas, drift.space), 1));
  return (number / mul_add(within_c, drift.time, gas.gamma)) *
         mul_add(within_c, drift.space, gas.u.space);
}

template <class Real>
RADCLOSURE_INLINE Losses<Real> mean_losses(const Observer<Real>& gas, const Comoving<Real>& seen,
                                           const Means<Real>& means,
                                           const Densities<Real>& thermal) {
  const Densities<Real>&a = means.absorption, &e = means.emission;
  return {{a.number * seen.number - e.number * thermal.number,
           a.energy * seen.energy.density - e.energy * thermal.energy,
           a.quadratic * seen.quadratic.density - e.quadratic * thermal.quadratic},
          means.flux * seen.energy.flux,
          add_dipole(means.quadrupole * seen.anisotropy, gas,
                     (means.quadratic_flux - means.quadrupole) * seen.quadratic.flux)};
}

}  // namespace RADCLOSURE_FORMULAS
