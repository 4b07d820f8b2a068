// The gas during a step, as changes from its first state, so that nothing cancels against its rest
// mass. Its four-momentum density is (D + ΓU) u − p n, where n is the lab's four-velocity, D = γρc²
// stays constant, U is γ times the internal energy, and p = (Γ − 1) U/γ.

#if defined(RADCLOSURE_COUPLING_MATTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_MATTER_INL_H
#undef RADCLOSURE_COUPLING_MATTER_INL_H
#else
#define RADCLOSURE_COUPLING_MATTER_INL_H
#endif

#include "common/coupling/step.h"
#include "common/extinction/gas_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// The gas before the step. Energies are times ĉ/c, which makes the sums with the radiation's
/// plain.
struct Matter {
  Gas first;
  Real mass;  ///< D
  Real kt;
  Real capacity;  ///< U/kT
  Real heat;      ///< U
};

HWY_INLINE Matter read_matter(const Cells& cells, const Step& step) {
  const Gas first = checked_gas(cells, step.velocity);
  const Real kt = cells.scalar(step.kt);
  if (!step.gas.heats()) return {first, 0.0, kt, 0.0, 0.0};
  const Real density = step.gas.reduced_c * first.gamma * cells.scalar(step.density);
  const Real capacity = density * cells.scalar(step.cv) * (1 / (1 + step.gas.cv_power));
  return {first, step.c_squared * density, kt, capacity, capacity * kt};
}

/// (new kT/old kT)^power. It is exactly 1 if the two are equal.
HWY_NOINLINE inline Real thermal_factor(Real kt, Real first_kt, double power) {
  return select(is_zero(kt - first_kt), 1.0, pow(kt / first_kt, power));
}

/// U/kT at another temperature.
HWY_INLINE Real capacity_at(const Matter& matter, const GasSettings& settings, Real kt) {
  if (settings.cv_power == 0) return matter.capacity;
  return matter.capacity * thermal_factor(kt, matter.kt, settings.cv_power);
}

/// The gas's motion after its four-velocity has changed by du.
struct Motion {
  Gas gas;
  Real dgamma;
  /// What U gains from the change of frame alone: (D + ΓU₀)(γ_relative − 1) − p₀ dγ.
  Real stirred;
  /// Its two parts: the work of compression at constant entropy, and the rest.
  Real compression, dissipation;
};

HWY_INLINE Real first_enthalpy(const Matter& matter, const GasSettings& settings) {
  return mul_add(settings.adiabatic_index, matter.heat, matter.mass);
}
HWY_INLINE Real first_pressure(const Matter& matter, const GasSettings& settings) {
  return (settings.adiabatic_index - 1) * matter.heat / matter.first.gamma;
}

/// (1 + x)^−g − 1 + g x, by its series where that would cancel.
HWY_INLINE Real binomial_remainder(Real x, double g) {
  constexpr int kHighestPower = 8;
  Real series = 1.0;
  for (int n = kHighestPower; n > 2; --n) series = mul_add(-(g + n - 1) / n * x, series, 1.0);
  series = (g * (g + 1) / 2) * square(x) * series;
  const Mask large = abs(x) > 0.01;
  return any(large) ? select(large, mul_add(g, x, pow(1.0 + x, -g) - 1.0), series) : series;
}

/// At constant entropy and constant D, U goes as γ^(1 − Γ).
HWY_INLINE Motion motion_after(const Matter& matter, const GasSettings& settings,
                               const Vector& du) {
  const Gas& first = matter.first;
  if (!settings.moves()) return {first, 0.0, 0.0, 0.0, 0.0};
  const Vector u = first.u.space + du;
  const Real gamma = sqrt(1.0 + square(u));
  const Real dgamma = dot(du, u + first.u.space) / (gamma + first.gamma);
  const Real kinetic =
      first_enthalpy(matter, settings) * (0.5 * neg_mul_add(dgamma, dgamma, square(du)));
  const Real work = first_pressure(matter, settings) * dgamma;
  const Real curvature =
      matter.heat * binomial_remainder(dgamma / first.gamma, settings.adiabatic_index - 1);
  return {{(1.0 / gamma) * u, gamma, {gamma, u}},
          dgamma,
          kinetic - work,
          curvature - work,
          max(kinetic - curvature, 0.0)};
}

/// The change in the gas's energy and momentum, if the radiation has given it this heat.
HWY_INLINE FourVector gain_of(const Matter& matter, const GasSettings& settings, const Vector& du,
                              const Motion& motion, Real heat) {
  const Real added = motion.stirred + heat;
  const Real enthalpy = mul_add(settings.adiabatic_index, added, first_enthalpy(matter, settings));
  const Real pressure = neg_mul_add(first_pressure(matter, settings), motion.dgamma,
                                    (settings.adiabatic_index - 1) * added) /
                        motion.gas.gamma;
  const FourVector gain = mul_add(enthalpy, FourVector{motion.dgamma, du},
                                  (settings.adiabatic_index * added) * matter.first.u);
  return {gain.time - pressure, gain.space};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
