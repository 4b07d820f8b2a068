// What a solver of the implicit step finds, and the checks that it must pass.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Solution {
  Vector<Real> du;
  Real kt;
  /// The four-force times c dt is heat · u + force, with the force orthogonal to u.
  Real heat;
  Vector<Real> force;
  AllFields<Real> fields;
  Flags<Real> status;
  /// The second is physical and conservative, but of a simpler model. A lane in neither has failed.
  Mask<Real> solved, guessed;

  /// All but the two masks.
  RADCLOSURE_INLINE void take(Mask<Real> lanes, const Solution& other) {
    du = select(lanes, other.du, du);
    kt = select(lanes, other.kt, kt);
    heat = select(lanes, other.heat, heat);
    force = select(lanes, other.force, force);
    fields = select(lanes, other.fields, fields);
    status = select_status(lanes, other.status, status);
  }
};

/// The change at which the corrections have converged. A boost by γ spreads a tensor's rounding by
/// γ⁴, and negative scattering by a/k.
template <class Real>
RADCLOSURE_INLINE Real least_change(const Trial<Real>& trial, double tolerance) {
  const Real spread =
      square(square(trial.gas.gamma)) * max(trial.depths.absorption * trial.depths.lab_share, 1);
  return min(mul_add(1e-15, spread, tolerance), 1e-6);
}

template <class Real>
struct CheckedLight {
  NewLight<Real> light;
  Vector<Real> flux_factor;
  Mask<Real> is_physical;
  Mask<Real> overshot;  ///< its only fault is |F| > E
};

/// The most energy that the light can have after the step, if the light before it had `energy`.
/// Rounding makes false roots at a huge γ, with more light than that.
template <class Real, class Eos>
RADCLOSURE_INLINE Real most_light(const OldGas<Real, Eos>& gas, Real energy) {
  return gas.settings.moves() ? 2 * mul_add(gas.enthalpy, gas.frame.gamma, energy)
                              : infinity<Real>();
}

template <class Real>
RADCLOSURE_INLINE CheckedLight<Real> checked_light(const Trial<Real>& trial, Real most) {
  const NewLight<Real> light =
      new_light(trial.light, trial.depths, trial.gas, trial.source, trial.excess);
  const Real energy = light.fields.time;
  const Real inverse = inverse_or_zero(energy);
  const Vector<Real> f = inverse * light.fields.space;
  // What a negative source leaves of the old light has that light's rounding.
  const Real taken =
      select(trial.source < 0, trial.old.fields.E * trial.depths.lab_share * inverse, 0);
  const Mask<Real> is_possible = (energy >= 0) & (energy <= most);
  const Mask<Real> is_causal =
      square(f) <= mul_add(kFluxRounding * (1 + taken), square(trial.gas.gamma), 1);
  const Mask<Real> is_physical = is_possible & is_causal, overshot = is_possible & !is_causal;
  return {light, f, is_physical, overshot};
}

/// The fields Q, Qⁱ and Qⁱʲ in another observer's frame.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> quadratic_for(const Observer<Real>& observer,
                                                 const AllClosed<Real>& closed) {
  return boosted(along(observer, quadratic_of(closed.fields), closed.fluxes.Qijk), observer);
}

/// Each is tried where those before it fail.
enum class Model {
  kAsGiven,
  kShareOfClosure,  ///< a mix of the closure's pressure and M1's
  kM1Pressure,
  kLastResort  ///< that, and no negative scattering
};

/// Past kFastestFrame the old Q is lost in rounding. A simpler model then keeps its colour.
/// `found` is the new Q in the lab, which sees the step's frame at `gamma`. `lanes` loses those
/// that have no Q.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> new_quadratic(const Trial<Real>& trial,
                                                 const FourTensor<Real>& found, Real gamma,
                                                 Model model, Real energy, Mask<Real>& lanes) {
  const AllFields<Real>& old = trial.old.fields;
  lanes = lanes & !((trial.depths.scattering < 0) & (old.Q > 0) & (found.time <= 0));
  const Mask<Real> lost = (gamma > kFastestFrame) & (old.E > 0);
  if (model != Model::kAsGiven) return select(lost, (energy / old.E) * quadratic_of(old), found);
  lanes = lanes & !lost;
  return found;
}

/// What a solution says of the last closure that it used.
template <class Real>
RADCLOSURE_INLINE Flags<Real> closure_status(const Trial<Real>& trial,
                                             const Corrected<Real>& last) {
  const Flags<Real> closure = last.closed.status;
  return flag(has(closure, kLimited) | last.limited | trial.beamed, kLimited) |
         flag(has(closure, kFallback), kFallback);
}

}  // namespace RADCLOSURE_FORMULAS
