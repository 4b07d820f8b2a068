// Source terms that the caller has averaged itself, and Compton's.

namespace RADCLOSURE_FORMULAS {

/// In the gas's frame, and per unit length. Any of them may be the largest.
template <class Real>
struct Rates {
  /// The means of absorption over N, E and Q: for the light, and for the gas's black body.
  Densities<Real> absorption = {}, emission = {};
  Real flux = 0;        ///< of absorption and scattering
  Real quadrupole = 0;  ///< as in an Opacity
  /// N, E and Q that the gas emits besides.
  Densities<Real> emissivity = {};
  /// The scattering that exchanges energy, and 1/(m c²) of its electrons.
  Real compton = 0, inverse_electron_energy = 0;
  Flags<Real> status = {};
};

template <class Real>
RADCLOSURE_INLINE Rates<Real> operator+(const Rates<Real>& a, const Rates<Real>& b) {
  return {a.absorption + b.absorption,
          a.emission + b.emission,
          a.flux + b.flux,
          a.quadrupole + b.quadrupole,
          a.emissivity + b.emissivity,
          a.compton + b.compton,
          max(a.inverse_electron_energy, b.inverse_electron_energy),
          a.status | b.status};
}

template <class Real>
RADCLOSURE_INLINE Rates<Real> rates_of(const Opacity<Real>& grey) {
  const Densities<Real> all = {grey.absorption, grey.absorption, grey.absorption};
  return {all, all, grey.absorption + grey.scattering, grey.quadrupole, {}, 0, 0, grey.status};
}
template <class Real>
RADCLOSURE_INLINE const Rates<Real>& rates_of(const Rates<Real>& rates) {
  return rates;
}

/// Q goes with E. So does N, unless it has its own mean, at which it is absorbed and emitted.
template <class Real>
RADCLOSURE_INLINE Rates<Real> mean_rates(Real planck, Same<Real> energy, Same<Real> flux) {
  return {{energy, energy, energy}, {planck, planck, planck}, flux};
}
template <class Real>
RADCLOSURE_INLINE Rates<Real> mean_rates(Real planck, Same<Real> energy, Same<Real> flux,
                                         Same<Real> number) {
  return {{number, energy, energy}, {number, planck, planck}, flux};
}

/// Thomson scattering with Kompaneets's exchange of energy. `electron_energy` is m c².
template <class Real>
RADCLOSURE_INLINE Rates<Real> compton(Real chi, Same<Real> electron_energy) {
  Rates<Real> rates = rates_of(thomson(chi));
  rates.compton = chi;
  rates.inverse_electron_energy = 1 / electron_energy;
  return rates;
}

template <class Real>
RADCLOSURE_INLINE Real taint_of(const Rates<Real>& rates) {
  const Densities<Real>&a = rates.absorption, &e = rates.emission, &j = rates.emissivity;
  const Array<Real, 12> all = {{a.number, a.energy, a.quadratic, e.number, e.energy, e.quadratic,
                                j.number, j.energy, j.quadratic, rates.flux, rates.compton,
                                rates.inverse_electron_energy}};
  Real taint = 0 * rates.quadrupole;
  Real least = 0;
  RADCLOSURE_UNROLL
  for (int i = 0; i < 12; ++i) {
    taint = mul_add(0, all[i], taint);
    least = min(all[i], least);
  }
  return taint + taint_unless<Real>((least >= 0) & !has(rates.status, kInvalid));
}

/// With kInvalid if any of them is negative or not finite.
template <class Real>
RADCLOSURE_INLINE Rates<Real> checked(Rates<Real> rates) {
  rates.status = rates.status | flag(!is_zero(taint_of(rates)), kInvalid);
  return rates;
}

/// 1/(m c²) where there is Compton scattering, and else 0.
template <class Real>
RADCLOSURE_INLINE Real compton_inverse_mass(const Rates<Real>& rates) {
  return select(rates.compton > 0, rates.inverse_electron_energy, 0);
}

/// For a gas whose black body has the densities `thermal`. Adds to `status`.
template <class Real>
RADCLOSURE_INLINE Losses<Real> rate_losses(const Observer<Real>& gas, const Comoving<Real>& seen,
                                           const Rates<Real>& rates, const Species& species,
                                           const Densities<Real>& thermal, Real kt,
                                           Flags<Real>& status) {
  const Densities<Real> light = {seen.number, seen.energy.density, seen.quadratic.density};
  Losses<Real> lost = grey_losses(gas, seen, {0, rates.flux, rates.quadrupole}, {});
  lost.isotropic = rates.absorption * light - rates.emission * thermal - rates.emissivity;
  if (!any(rates.compton > 0)) return lost;
  const Recoil<Real> recoil = recoil_of(species, light, compton_shape(species, light, kt));
  const Real y = rates.compton * rates.inverse_electron_energy;
  const Densities<Real> rate = {0, y * neg_mul_add(4, kt, recoil.first),
                                (2 * y) * neg_mul_add(5, kt, recoil.second)};
  lost.isotropic = select(y > 0, lost.isotropic + rate * light, lost.isotropic);
  status = status | compton_status(compton_inverse_mass(rates), kt, recoil);
  return lost;
}

/// G for each field. Only fermions have an η.
template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> rate_extinction(
    const Closed<Real, kFields>& closed, const Species& species, const Vector<Same<Real>>& v,
    Same<Real> kt, const Rates<Same<Real>>& rates, const Band& emits = {}, Same<Real> eta = 0) {
  static_assert(!kIsFloat<Real>, "bands and Compton's terms need the range of a double");
  const Observer<Real> gas = observer_with_velocity(v);
  Flags<Real> status = closed.status | rates.status;
  const Losses<Real> lost = rate_losses(
      gas, comoving(gas, closed.fields, closed.fluxes), rates, species,
      thermal_densities(emits, species, equilibrium_of(species.statistics, eta), kt), kt, status);
  return checked(extinction_terms<kFields>(gas, lost),
                 taint_of(rates) + 0 * eta + taint_unless<Real>((kt >= 0) & is_below_c(v)), status);
}

}  // namespace RADCLOSURE_FORMULAS
