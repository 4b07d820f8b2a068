// The gas's temperature, for light that is linear in its source: equation (8) of docs/relax.md.

namespace RADCLOSURE_FORMULAS {

/// The heat that the gas gets is absorbed − emissivity · (kT)⁴, summed over the sets of fields.
template <class Real>
struct Heating {
  Real absorbed, emissivity;
};

template <class Real>
struct HeatedGas {
  Real kt, heat;
  Real fourth_power, fourth_slope;  ///< (kT)⁴ and 4 (kT)³
  Real inverse_capacity;            ///< 1/(dU/dkT + 4 emissivity (kT)³), or 0 for a fixed gas
  Real gas_share;                   ///< the gas's part in that heat capacity
  Mask<Real> converged;
};

/// Newton's method doubles the digits, so after a relative step of this size all are right.
inline constexpr double kLastStep = 1e-8;

/// The gas alone and the emission alone would each hold the total at some kT. The lesser of the two
/// is within 40% of the root.
template <class Real>
RADCLOSURE_INLINE Real highest_kt(const OldGas<Real>& old, Real emissivity, Real total) {
  const double n = old.eos.cv_power;
  const Real by_gas = n == 0 ? total / (old.mass * old.eos.heat_capacity)
                             : old.kt * thermal_factor(total, old.energy, 1 / (1 + n));
  return select(total > 0, min(by_gas, sqrt(sqrt(total) / sqrt(emissivity))), 0);
}

/// Solves U(T) + emissivity · (kT)⁴ = U₀ + work + absorbed by Newton's method, from the guess kt.
template <class Real>
RADCLOSURE_INLINE HeatedGas<Real> solve_temperature(const OldGas<Real>& old,
                                                    const Heating<Real>& heating, Real work,
                                                    Real kt, Same<Real> last_step,
                                                    Mask<Same<Real>> going) {
  constexpr int kMostSteps = 40;
  if (!old.settings.heats()) {
    const Real fourth = square(square(kt));
    return {kt, neg_mul_add(heating.emissivity, fourth, heating.absorbed), fourth, 0, 0, 1, going};
  }
  const Real total = heating.absorbed + (old.mass * old.specific_energy + work);
  HeatedGas<Real> found = {kt, 0, 0, 0, 0, 0, going};
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Thermodynamics<Real> state = old.eos(old.density, kt);
    const Real cube = kt * kt * kt;
    const Real emitted_per_kt = heating.emissivity * cube;
    const Real heat = neg_mul_add(emitted_per_kt, kt, heating.absorbed);
    const Real gas_slope = old.mass * state.heat_capacity;
    const Real light_slope = 4 * emitted_per_kt;
    const Real spare = old.mass * (old.specific_energy - state.energy) + work;
    const Real lacking = spare + heat;
    const Mask<Real> responds = gas_slope + light_slope > 0;
    const Real inverse = select(responds, 1 / (gas_slope + light_slope), 0);
    const Real step = lacking * inverse;
    Real next = max(kt + step, 0.25 * kt);
    Mask<Real> far = {};
    if (round == 0) far = going & (abs(lacking) > 0.3 * total);
    if (any(far))
      next = select(far, select(total < 0, 0.5 * kt, highest_kt(old, heating.emissivity, total)),
                    next);
    // The side with the lesser heat capacity has the lesser rounding.
    const Real gained = select(gas_slope < light_slope, mul_add(gas_slope, step, -spare),
                               neg_mul_add(light_slope, step, heat));
    found = {select(going, next, found.kt),
             select(going, gained, found.heat),
             select(going, cube * mul_add(4, step, kt), found.fourth_power),
             select(going, 4 * cube, found.fourth_slope),
             select(going, inverse, found.inverse_capacity),
             select(going, select(responds, gas_slope * inverse, 1), found.gas_share),
             found.converged};
    going = going & (far | ((total >= 0) & (abs(step) > last_step * kt)));
    kt = select(going, next, kt);
  }
  found.converged = found.converged & !going & (total >= 0);
  return found;
}

}  // namespace RADCLOSURE_FORMULAS
