// Turns a solution into the new state, so that what the radiation loses is what the gas gains, to
// the last digit. Energies of radiation are times c/ĉ.

namespace RADCLOSURE_FORMULAS {

/// The gas's part of a solution.
template <class Real>
struct GasSolution {
  Motion<Real> motion;
  Real kt, dye;
  /// The four-force times c dt is heat · u + force, with the force orthogonal to u.
  Real heat;
  Vector<Real> force;
  Real pressure_offset;  ///< as in an OldGas
  Flags<Real> status;
};

template <class Real>
RADCLOSURE_INLINE GasSolution<Real> select(const OldGas<Real>& old, Mask<Same<Real>> m,
                                           const GasSolution<Real>& a, const GasSolution<Real>& b) {
  return {motion_after(old, select(m, a.motion.du, b.motion.du)),
          select(m, a.kt, b.kt),
          select(m, a.dye, b.dye),
          select(m, a.heat, b.heat),
          select(m, a.force, b.force),
          select(m, a.pressure_offset, b.pressure_offset),
          select_status(m, a.status, b.status)};
}

/// A gas that moves gains what its new state holds, and any other the four-force.
template <class Real>
RADCLOSURE_INLINE FourVector<Real> gain_of(const OldGas<Real>& old, const GasSolution<Real>& s) {
  const Observer<Real>& gas = s.motion.frame;
  return old.settings.moves() ? four_momentum_gained(old, s.motion, s.heat)
                              : mul_add(s.heat, gas.u, {dot(gas.v, s.force), s.force});
}

/// E and F of all the sets.
template <class Real>
struct LightSums {
  FourVector<Real> before = {}, after = {};
  FourVector<Real> largest = {};  ///< of the one with the most energy after the step

  RADCLOSURE_INLINE void add(const FourVector<Real>& old, const FourVector<Real>& now) {
    before = mul_add(1, old, before);
    after = mul_add(1, now, after);
    const Mask<Real> is_larger = now.time > largest.time;
    largest = {max(now.time, largest.time), select(is_larger, now.space, largest.space)};
  }
  /// Either the light or the gas's gain is a difference, and it must not be a small one. So the
  /// light gets what the gas leaves, unless the gas takes most of it.
  RADCLOSURE_INLINE Mask<Real> is_drained() const { return after.time < 0.25 * before.time; }
};

/// The flux, scaled back if rounding has put it beyond the energy.
template <class Real>
RADCLOSURE_INLINE Vector<Real> within_light_speed(Real energy, const Vector<Real>& flux) {
  const Real f_squared = square(inverse_or_zero(energy) * flux);
  const Mask<Real> beyond = f_squared > 1 + 1e-14;
  return any(beyond) ? select(beyond, (1 / sqrt(f_squared)) * flux, flux) : flux;
}

/// Light that fades in cold gas underflows in the end, and then has no digits to solve for.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_too_faint(Real energy) {
  return energy <= 1e20 * least_normal<Real>();
}

/// From the rounded velocity, so that the caller finds γρ unchanged.
template <class Real>
RADCLOSURE_INLINE Real density_at(Real density, const Vector<Real>& first, const Vector<Real>& v) {
  return density * sqrt((1 - square(v)) / (1 - square(first)));
}

template <class Real>
struct Exchange {
  FourVector<Real> light;  ///< the new E and F, before any limit on F
  Gas<Real> gas;
  FourVector<Real> gain;  ///< the gas's, of energy and momentum
  /// Not set where no doubles can hold the result, as for a speed that rounds to c.
  Mask<Real> valid;
};

template <class Real>
RADCLOSURE_INLINE Exchange<Real> exchange(const OldGas<Real>& old, const LightSums<Real>& sums,
                                          const GasSolution<Real>& solution) {
  // A velocity must still be below c after a change of units.
  constexpr double kLeastSlack = 1e-15;
  // A solver's light and gas may disagree by this share of the energy. Beyond it, rounding has won.
  constexpr double kMostImbalance = 1e-9;

  const FourVector<Real>&before = sums.before, &after = sums.after;
  FourVector<Real> gain = gain_of(old, solution);
  const Mask<Real> drained = sums.is_drained();
  const Real imbalance = abs(before.time - after.time - gain.time);
  const Mask<Real> balanced =
      (imbalance <= kMostImbalance * before.time) | is_too_faint(1e-6 * imbalance);
  const FourVector<Real> light = select(drained, after, mul_add(-1, gain, before));
  gain = select(drained, mul_add(-1, after, before), gain);

  const Motion<Real>& motion = solution.motion;
  const Vector<Real>& first = old.frame.v;
  const Vector<Real> v =
      mul_add(1 / motion.frame.gamma, mul_add(-motion.dgamma, first, motion.du), first);
  const Real slack = 1 - square(v);
  const Mask<Real> valid = (balanced | !drained) &
                           is_zero(taint_of(gain.space) + 0 * (solution.kt + light.time)) &
                           ((slack > kLeastSlack) | is_zero(motion.du)) & (light.time >= 0);
  const Real density = old.settings.moves() ? density_at(old.density, first, v) : old.density;
  return {light, {density, v, solution.kt, 0}, gain, valid};
}

}  // namespace RADCLOSURE_FORMULAS
