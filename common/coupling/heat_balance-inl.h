// The gas's temperature and the light's source, for a gas of a given velocity.
//
// A push that backward Euler applies all at once is an inelastic collision, which dissipates the
// kinetic energy of the change in velocity. Scattering does no such thing. So of that energy the
// albedo's share, δ, stays with the light.

#if defined(RADCLOSURE_COUPLING_HEAT_BALANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_HEAT_BALANCE_INL_H
#undef RADCLOSURE_COUPLING_HEAT_BALANCE_INL_H
#else
#define RADCLOSURE_COUPLING_HEAT_BALANCE_INL_H
#endif

#include "common/coupling/m1_step-inl.h"
#include "common/coupling/matter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// One vector of cells before the step.
struct Before {
  OldLight light;
  Matter matter;
  Real black_body;  ///< B/(kT)⁴
};

struct Balance {
  Vector du;
  Real kt;
  Real source;  ///< s
  Real heat;    ///< a (J − B) − δ
  Mask beamed;  ///< k is raised, to keep |F| at E
};

HWY_INLINE Balance select(Mask m, const Balance& a, const Balance& b) {
  return {select(m, a.du, b.du), select(m, a.kt, b.kt), select(m, a.source, b.source),
          select(m, a.heat, b.heat), (m & a.beamed) | ((!m) & b.beamed)};
}

/// Newton's method doubles the digits, so after a relative step of this size all are right.
inline constexpr double kLastStep = 1e-8;

/// q = coupling (J* − B). J* is the J at which the light would give no heat.
struct Heating {
  Real coupling, neutral;
};

struct Warmth {
  Real kt, heat, black_body;
  Real black_slope;  ///< dB/dkT
  Real yielding;     ///< 1/(dU/dkT + coupling · dB/dkT), or 0 for a fixed gas
  Real gas_share;    ///< of a gain in U + coupling · B
  Mask sound;
};

/// Each of U and coupling · B alone gives a bound, and the lesser is within 40% of the root.
HWY_INLINE Real highest_kt(const Before& before, const GasSettings& settings, Real coupling,
                           Real total) {
  const Matter& matter = before.matter;
  const Real by_gas =
      settings.cv_power == 0
          ? total / matter.capacity
          : matter.kt * thermal_factor(total, matter.heat, 1 / (1 + settings.cv_power));
  return select(total > 0.0, min(by_gas, sqrt(sqrt(total / coupling) / sqrt(before.black_body))),
                0.0);
}

/// Solves U(T) + coupling · B(T) = U₀ + work + coupling · J*.
HWY_INLINE Warmth solve_temperature(const Before& before, const GasSettings& settings,
                                    const Heating& heating, Real work, Real kt, Mask going) {
  constexpr int kMostSteps = 40;
  const Matter& matter = before.matter;
  const Real total = mul_add(heating.coupling, heating.neutral, matter.heat + work);
  Warmth found = {kt, 0.0, 0.0, 0.0, 0.0, 0.0, going};
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Real cubic = before.black_body * kt * kt * kt;
    const Real heat = heating.coupling * neg_mul_add(cubic, kt, heating.neutral);
    if (!settings.heats()) return {kt, heat, cubic * kt, 0.0, 0.0, 1.0, going};
    const Real capacity = capacity_at(matter, settings, kt);
    const Real gas_slope = (1 + settings.cv_power) * capacity;
    const Real light_slope = 4.0 * heating.coupling * cubic;
    const Real spare = (matter.heat - capacity * kt) + work;
    const Real lacking = spare + heat;
    const Mask far = going & (abs(lacking) > 0.3 * total);
    const Mask responds = gas_slope + light_slope > 0.0;
    const Real yielding = select(responds, 1.0 / (gas_slope + light_slope), 0.0);
    const Real step = lacking * yielding;
    Real next = max(kt + step, 0.25 * kt);
    if (round == 0 && any(far)) {
      next = select(
          far, select(total < 0.0, 0.5 * kt, highest_kt(before, settings, heating.coupling, total)),
          next);
    }
    // The side with the lesser heat capacity has the lesser rounding.
    const Real gained = select(gas_slope < light_slope, mul_add(gas_slope, step, -spare),
                               neg_mul_add(light_slope, step, heat));
    found = {select(going, next, found.kt),
             select(going, gained, found.heat),
             select(going, cubic * mul_add(4.0, step, kt), found.black_body),
             select(going, 4.0 * cubic, found.black_slope),
             select(going, yielding, found.yielding),
             select(going, select(responds, gas_slope * yielding, 1.0), found.gas_share),
             found.sound};
    const Mask jumped = round == 0 ? far : no_lanes();
    going = going & (jumped | ((total >= 0.0) & (abs(step) > kLastStep * kt)));
    kt = select(going, next, kt);
  }
  found.sound = found.sound & !going & (total >= 0.0);
  return found;
}

/// The balance at one velocity, and how it changes with −u·P, γ and the stirring.
struct Tendency {
  Balance balance;
  Vector kt, source, heat;
  /// The push is pull · F/E − drag · u + k Z/(1 + k).
  Jet pull, drag;
  Mask settled;
  Mask ready;  ///< for a step in the velocity
};

HWY_INLINE Tendency select(Mask m, const Tendency& a, const Tendency& b) {
  return {select(m, a.balance, b.balance),
          select(m, a.kt, b.kt),
          select(m, a.source, b.source),
          select(m, a.heat, b.heat),
          select(m, a.pull, b.pull),
          select(m, a.drag, b.drag),
          (m & a.settled) | ((!m) & b.settled),
          (m & a.ready) | ((!m) & b.ready)};
}

/// The slopes of kT and q, from those of J* and of the work.
struct WarmthSlopes {
  Vector kt, heat;
};

HWY_INLINE WarmthSlopes slopes_of(const Warmth& gas, const Heating& heating, const Vector& neutral,
                                  const Vector& work) {
  const Vector given = heating.coupling * neutral;
  return {gas.yielding * (given + work),
          mul_add(gas.gas_share, given, (gas.gas_share - 1.0) * work)};
}

/// One step of Newton's method for the source.
HWY_INLINE Tendency balance_heat(const Before& before, const GasSettings& settings,
                                 const Rates& rates, const Excess& excess, const Motion& motion,
                                 Real seen, const Balance& now, Real last_step, Mask going) {
  const Mixture w = mixture_of(before.light, motion.gas, seen, now.source);
  const Response light = respond(rates, motion.gas, w, excess.along);
  const Real compression_slope =
      (1 - settings.adiabatic_index) * (before.matter.heat + motion.compression) / motion.gas.gamma;
  const Jet dissipation = {motion.dissipation, {0.0, -compression_slope, 1.0}};
  const Jet returned = rates.albedo() * dissipation;
  const Jet work =
      Jet{motion.compression, {0.0, compression_slope, 0.0}} + rates.absorbed_share * dissipation;

  // The floor keeps the slope of a beam's T(u, n) from vanishing. Under negative scattering a fast
  // gas can see J fall as s grows, and then the sign is changed too. Neither moves the root, but
  // the second costs Newton's method its doubling of digits.
  const Mask falls = (rates.scattering < 0.0) & (light.seen.slope.x < 0.0);
  const Real seen_slope = select(falls, -light.seen.slope.x, light.seen.slope.x);
  const Real kept_slope = max(light.kept.slope.x, 1e-3 * seen_slope / motion.gas.gamma);
  const Real ratio = seen_slope / kept_slope;
  const Real light_share = 1.0 / mul_add(rates.absorption, ratio, 1.0);
  const Heating heating = {
      rates.absorption * light_share,
      mul_add(ratio, (seen - light.kept.value) + returned.value, light.seen.value)};
  const Warmth gas = solve_temperature(before, settings, heating, work.value, now.kt, going);

  // J = light_share · J* + coupling · ratio · B, and s = a B + (k − a) J + δ.
  const Real from_neutral = rates.scattering * light_share;
  const Real from_black = heating.coupling * mul_add(rates.extinction(), ratio, 1.0);
  const Real source =
      mul_add(from_neutral, heating.neutral, mul_add(from_black, gas.black_body, returned.value));

  const Vector neutral = mul_add(ratio, returned.slope,
                                 {mul_add(ratio, 1.0 - light.kept.slope.y, light.seen.slope.y),
                                  neg_mul_add(ratio, light.kept.slope.z, light.seen.slope.z), 0.0});
  const WarmthSlopes slopes = slopes_of(gas, heating, neutral, work.slope);
  const Vector source_slope = mul_add(from_black * gas.black_slope, slopes.kt,
                                      mul_add(from_neutral, neutral, returned.slope));

  // Far from the source's root its linear effect is no guide, so the velocity waits.
  const Real change = source - now.source;
  const Mask ready = abs(change) <= 0.5 * w.size;
  const auto at_new_source = [&](const Jet& a) HWY_ATTR {
    return Jet{mul_add(a.slope.x, select(ready, change, 0.0), a.value),
               mul_add(a.slope.x, source_slope, {a.slope.y, a.slope.z, 0.0})};
  };
  const Real rounding = neg_mul_add(1e-14, min(now.source, 0.0), kLeastNormal);
  return {{now.du, gas.kt, source, gas.heat - returned.value, no_lanes()},
          slopes.kt,
          source_slope,
          slopes.heat - returned.slope,
          w.energy * at_new_source(light.pull),
          at_new_source(light.drag),
          gas.sound & (abs(change) <= mul_add(select(falls, 1e-5 * last_step, last_step),
                                              seen + now.source, rounding)),
          ready};
}

/// Where k < a, as with mean opacities, a flux can outlast the energy that carries it. The new
/// light is then a beam, W = flux + H u, and k is just large enough for that: k J = s + q. Its
/// balance is `beamed` in the lanes where this k exceeds the given one.
HWY_NOINLINE inline Tendency balance_beam(const Before& before, const GasSettings& settings,
                                          const Rates& rates, const Motion& motion, Real seen,
                                          const OldFlux& old, const Balance& now, Mask going) {
  const Gas& gas = motion.gas;
  const Real energy = before.light.energy;
  const Real inverse = 1.0 / old.length;
  const Jet source = {old.least_source, {-old.least_source * inverse, 0.0, 0.0}};
  const Jet by_gas = {old.length, {seen * inverse, 0.0, 0.0}};
  const Jet by_lab = {mul_add(energy, dot(gas.v, old.flux), gas.gamma * old.length),
                      {gas.gamma * source.slope.x, source.value, 0.0}};

  // J = ratio · T(u, n), and T(u, n) = seen − q.
  const Jet ratio = quotient(by_gas, by_lab);
  const Real light_share = 1.0 / mul_add(rates.absorption, ratio.value, 1.0);
  const Heating heating = {rates.absorption * light_share, ratio.value * seen};
  const Warmth warmth = solve_temperature(before, settings, heating, motion.stirred, now.kt, going);
  const Real kept = mul_add(light_share, seen, heating.coupling * warmth.black_body);
  const WarmthSlopes slopes = slopes_of(
      warmth, heating, mul_add(kept, ratio.slope, {ratio.value, 0.0, 0.0}), {0.0, 0.0, 1.0});

  const Jet share = quotient(source + Jet{warmth.heat, slopes.heat}, by_gas);
  const Mask beamed =
      warmth.sound & (source.value + warmth.heat > rates.extinction() * ratio.value * kept);
  return {{now.du, warmth.kt, source.value, warmth.heat, beamed},
          slopes.kt,
          source.slope,
          slopes.heat,
          energy * share,
          share * Jet{seen, {1.0, 0.0, 0.0}},
          beamed,
          beamed};
}

/// The rates, with k raised where the balance is a beam's.
HWY_INLINE Rates rates_in_force(const Before& before, const Rates& given, const Balance& balance) {
  if (!any(balance.beamed)) return given;
  const Real seen =
      mul_add(before.black_body, square(square(balance.kt)), balance.heat / given.absorption);
  const Real raised = min((balance.source + balance.heat) / seen - given.absorption, 0.0);
  return rates_of(given.absorption,
                  select(balance.beamed, max(raised, given.scattering), given.scattering));
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
