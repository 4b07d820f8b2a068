// The sum of the source processes, for a vector of cells.

#if defined(RADCLOSURE_OPACITY_OPACITY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_OPACITY_OPACITY_INL_H
#undef RADCLOSURE_OPACITY_OPACITY_INL_H
#else
#define RADCLOSURE_OPACITY_OPACITY_INL_H
#endif

#include "common/opacity/medium.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Opacity<Lanes> opacity_in(const Cells& cells, const OpacityRows& rows) {
  return {cells.scalar(rows.chi_a), cells.scalar(rows.chi_s),
          rows.quadrupole ? cells.scalar(*rows.quadrupole) : Lanes(0)};
}

/// N, E and Q of an emissivity. Its spectrum is the set's part of a black body: the gas's at kT, or
/// the one whose particles have the mean energy that is given.
HWY_INLINE Densities<Lanes> emissivity_in(const Cells& cells, const OwnRates& own,
                                          Statistics statistics, Lanes kt) {
  const Lanes power = cells.scalar(*own.emissivity);
  const auto spectrum_at = [&](Lanes theta) HWY_ATTR {
    if (!own.band.is_partial()) return per_unit_energy(statistics, theta);
    return per_unit_energy(own.band, statistics, equilibrium_of(statistics, Lanes(0)), theta);
  };
  if (!own.number_emissivity) {
    const Densities<Lanes> spectrum = spectrum_at(kt);
    return {select(power > 0, power * spectrum.number, 0), power, power * spectrum.quadratic};
  }
  const Lanes number = cells.scalar(*own.number_emissivity);
  if (!own.has_quadratic) return {number, power, 0};
  const Lanes mean = power * inverse_or_zero(number);
  Lanes theta = 1;  // a whole black body has the same N Q/E² at any temperature
  if (own.band.is_partial()) {
    theta = temperature_in(own.band, statistics, equilibrium_of(statistics, Lanes(0)),
                           select(mean > 0, mean, 1), mean > 0);
  }
  const Densities<Lanes> spectrum = spectrum_at(theta);
  return {number, power, (spectrum.number * spectrum.quadratic) * power * mean};
}

/// What is not in the grey rows, for a gas at kT.
HWY_INLINE Rates<Lanes> rates_in(const Cells& cells, const RateRows& rows, Statistics statistics,
                                 bool has_number, Lanes kt) {
  Rates<Lanes> rates = {};
  if (rows.own) {
    const OwnRates& own = *rows.own;
    const Lanes planck = cells.scalar(own.planck), energy = cells.scalar(own.energy);
    rates = own.number
                ? mean_rates(planck, energy, cells.scalar(own.flux), cells.scalar(*own.number))
                : mean_rates(planck, energy, cells.scalar(own.flux));
    if (own.emissivity) {
      rates.emission = {};
      rates.emissivity = has_number ? emissivity_in(cells, own, statistics, kt)
                                    : Densities<Lanes>{0, cells.scalar(*own.emissivity), 0};
    }
  }
  if (rows.compton) {
    rates.compton = cells.scalar(rows.compton->chi);
    rates.inverse_electron_energy = 1 / rows.compton->electron_energy;
  }
  return rates;
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
