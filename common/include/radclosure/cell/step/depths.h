// A set's depths for a trial gas.

namespace RADCLOSURE_FORMULAS {

/// Below this share of its first temperature, a gas is running out of energy. An emissivity then
/// fades as T⁴, and the range of Ye closes in on its first value, so that there is always a root.
inline constexpr double kExhausted = 1e-3;

/// Adds emission that goes as these powers of kT.
template <class Real>
RADCLOSURE_INLINE void add_emission(Glow<Real>& sum, const Densities<Real>& unit,
                                    const Densities<Real>& powers) {
  sum.unit = sum.unit + unit;
  const Densities<Real> shares =
      unit * Densities<Real>{inverse_or_zero(sum.unit.number), inverse_or_zero(sum.unit.energy),
                             inverse_or_zero(sum.unit.quadratic)};
  sum.powers = sum.powers + shares * (powers - sum.powers);
}

/// N, E and Q over (kT)³, (kT)⁴ and (kT)⁵.
template <class Real>
RADCLOSURE_INLINE Densities<Real> per_unit_kt(const Densities<Real>& densities, Real kt) {
  return thermal_densities(densities, Real(1), 1 / kt);
}

/// The depths of grey rates over this time, in a gas with this glow.
template <class Real>
RADCLOSURE_INLINE SetDepths<Real> depths_of(const Rates<Real>& rates, const Glow<Real>& glow,
                                            Real dt) {
  return {dt * rates.absorption,
          {(dt * rates.emission) * glow.unit, glow.powers},
          dt * rates.flux,
          dt * rates.flux,
          dt * (rates.flux - rates.quadrupole),
          dt * rates.quadrupole,
          0,
          dt * rates.compton * rates.inverse_electron_energy};
}

/// dt, or as much of it as keeps these rates' depths within kStiffest.
template <class Real>
RADCLOSURE_INLINE Real time_for(const Rates<Real>& rates, Real dt) {
  return min(dt,
             kStiffest / max(max(rates.flux, rates.absorption.energy), rates.absorption.number));
}

template <class Real>
RADCLOSURE_INLINE void add_spectrum(SetDepths<Real>& grey, const SetDepths<Real>& spectral) {
  const Glow<Real> thermal = grey.emission;
  grey = mixture(Real(1), grey, Real(1), spectral);
  grey.emission = spectral.emission;
  add_emission(grey.emission, thermal.unit, thermal.powers);
}

/// Returns kLimited where the gas has too little energy left for all of it.
template <class Real>
RADCLOSURE_INLINE Flags<Real> add_emissivity(SetDepths<Real>& depths,
                                             const Densities<Real>& emitted, Real kt,
                                             Real first_kt) {
  const Real fade = min(square(square(kt / (kExhausted * first_kt))), 1);
  const Real power = select(fade < 1, 4, Real(0));
  add_emission(depths.emission, per_unit_kt(fade * emitted, kt), {power, power, power});
  return flag((fade < 1) & (emitted.energy > 0), kLimited);
}

}  // namespace RADCLOSURE_FORMULAS
