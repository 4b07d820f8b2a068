// Finds the gas that balances the radiation of m1_step-inl.h, for given rates and a given excess.
// Each round solves for the temperature with the light linear in its source, which is one convex
// equation, and then takes Newton's step for the velocity.

#if defined(RADCLOSURE_COUPLING_BALANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_BALANCE_INL_H
#undef RADCLOSURE_COUPLING_BALANCE_INL_H
#else
#define RADCLOSURE_COUPLING_BALANCE_INL_H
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
  Real heat;    ///< q = a (J − B)
};

HWY_INLINE Balance select(Mask m, const Balance& a, const Balance& b) {
  return {select(m, a.du, b.du), select(m, a.kt, b.kt), select(m, a.source, b.source),
          select(m, a.heat, b.heat)};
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

/// Solves U(T) + coupling · B(T) = U₀ + stirred + coupling · J*.
HWY_INLINE Warmth solve_temperature(const Before& before, const GasSettings& settings,
                                    const Heating& heating, Real stirred, Real kt, Mask going) {
  constexpr int kMostSteps = 40;
  const Matter& matter = before.matter;
  const Real total = mul_add(heating.coupling, heating.neutral, matter.heat + stirred);
  Warmth found = {kt, 0.0, 0.0, 0.0, 0.0, 0.0, going};
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Real cubic = before.black_body * kt * kt * kt;
    const Real heat = heating.coupling * neg_mul_add(cubic, kt, heating.neutral);
    if (!settings.heats()) return {kt, heat, cubic * kt, 0.0, 0.0, 1.0, going};
    const Real capacity = capacity_at(matter, settings, kt);
    const Real gas_slope = (1 + settings.cv_power) * capacity;
    const Real light_slope = 4.0 * heating.coupling * cubic;
    const Real spare = (matter.heat - capacity * kt) + stirred;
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

/// Solves (I + u aᵀ − f bᵀ) δ = −g, by way of a·δ and b·δ.
HWY_INLINE Vector solve_rank_two(const Vector& u, const Vector& a, const Vector& f, const Vector& b,
                                 const Vector& g) {
  const Real au = 1.0 + dot(a, u);
  const Real bf = 1.0 - dot(b, f);
  const Real af = dot(a, f);
  const Real bu = dot(b, u);
  const Real inverse = 1.0 / mul_add(au, bf, af * bu);
  const Real ag = dot(a, g) * inverse;
  const Real bg = dot(b, g) * inverse;
  return mul_add(mul_add(ag, bf, af * bg), u, neg_mul_add(au, bg, bu * ag) * f) - g;
}

/// The squared rapidity of a small change in the four-velocity.
HWY_INLINE Real rapidity_squared(const Gas& gas, const Vector& du) {
  return square(du) * (1.0 / square(gas.gamma)) + square(cross(gas.v, du));
}

/// The balance at one velocity, and how it changes with −u·P, γ and the stirring.
struct Tendency {
  Balance balance;
  Vector kt, source, heat;
  Mask settled;
};

HWY_INLINE Tendency balance_heat(const Before& before, const GasSettings& settings,
                                 const Rates& rates, const Motion& motion, const Mixture& w,
                                 Real seen, const Response& light, const Balance& now,
                                 Real last_step, Mask going) {
  // The floor keeps the slope of a beam's T(u, n) from vanishing. It does not move the root.
  const Real seen_slope = light.seen.slope.x;
  const Real kept_slope = max(light.kept.slope.x, 1e-3 * seen_slope / motion.gas.gamma);
  const Real ratio = seen_slope / kept_slope;
  const Real light_share = 1.0 / mul_add(rates.absorption, ratio, 1.0);
  const Heating heating = {rates.absorption * light_share,
                           mul_add(ratio, seen - light.kept.value, light.seen.value)};
  const Warmth gas = solve_temperature(before, settings, heating, motion.stirred, now.kt, going);

  // J = light_share · J* + coupling · ratio · B, and s = a B + (k − a) J.
  const Real from_neutral = rates.scattering * light_share;
  const Real from_black = heating.coupling * mul_add(rates.extinction(), ratio, 1.0);
  const Real source = mul_add(from_neutral, heating.neutral, from_black * gas.black_body);

  const Vector neutral = {mul_add(ratio, 1.0 - light.kept.slope.y, light.seen.slope.y),
                          neg_mul_add(ratio, light.kept.slope.z, light.seen.slope.z), 0.0};
  const Vector given = heating.coupling * neutral;
  const Vector kt = gas.yielding * Vector{given.x, given.y, 1.0};
  return {{now.du, gas.kt, source, gas.heat},
          kt,
          mul_add(from_black * gas.black_slope, kt, from_neutral * neutral),
          {gas.gas_share * given.x, gas.gas_share * given.y, gas.gas_share - 1.0},
          gas.sound & (abs(source - now.source) <= mul_add(last_step, w.size, kLeastNormal))};
}

/// Newton's step for du.
struct Nudge {
  Vector du;
  Vector changes;  ///< of −u·P, γ and the stirring
  Real rounding;   ///< of the step's rapidity
};

HWY_INLINE Nudge balance_momentum(const Before& before, const GasSettings& settings,
                                  const Rates& rates, const Excess& excess, const Motion& motion,
                                  const Mixture& w, const Response& light, const Tendency& heat,
                                  Real source_change) {
  const auto& [old, matter, black_body] = before;
  const Gas& gas = motion.gas;
  const Vector flux = w.energy * old.f;
  const Real q = heat.balance.heat;
  const Real added = settings.adiabatic_index * (motion.stirred + q);
  const Real enthalpy = first_enthalpy(matter, settings) + added;
  const Real drag = mul_add(light.drag.slope.x, source_change, light.drag.value);
  const Real pull = mul_add(light.pull.slope.x, source_change, light.pull.value);
  const Vector unbalanced = mul_add(
      enthalpy, heat.balance.du,
      mul_add(
          added, matter.first.u.space,
          mul_add(drag - q, gas.u.space, mul_add(-pull, flux, -rates.gas_share * excess.across))));
  const Real inertia = enthalpy - q + light.drag.value;
  const Real inverse = select(inertia > 0.0, 1.0 / inertia, 0.0);

  const Vector by_seen = old.energy * (gas.v - old.f);
  const Vector by_stirring =
      mul_add(first_enthalpy(matter, settings), mul_add(-motion.dgamma, gas.v, heat.balance.du),
              -first_pressure(matter, settings) * gas.v);
  const auto gradient = [&](const Vector& slopes) HWY_ATTR {
    return mul_add(slopes.x * inverse, by_seen,
                   mul_add(slopes.y * inverse, gas.v, (slopes.z * inverse) * by_stirring));
  };
  const auto with_source = [&](const Jet& a) HWY_ATTR {
    return mul_add(a.slope.x, heat.source, {a.slope.y, a.slope.z, 0.0});
  };
  const Vector along_u =
      mul_add(settings.adiabatic_index - 1, heat.heat,
              with_source(light.drag) + Vector{0.0, 0.0, settings.adiabatic_index});
  const Vector du = solve_rank_two(gas.u.space, gradient(along_u), flux,
                                   gradient(with_source(light.pull)), inverse * unbalanced);
  const Real terms = mul_add(abs(drag) + abs(q), gas.gamma, abs(pull) * w.energy);
  return {du,
          {dot(by_seen, du), dot(gas.v, du), dot(by_stirring, du)},
          1e-14 * gas.gamma * terms * inverse};
}

/// Improves the lanes that are `going`, and returns those whose step has fallen to `last_step`.
HWY_NOINLINE inline Mask find_balance(const Before& before, const GasSettings& settings,
                                      const Rates& rates, const Excess& excess, Real last_step,
                                      Mask going, Balance& now) {
  constexpr int kMostRounds = 150;
  constexpr double kLongestRapidity = 0.7;
  Mask converged = no_lanes();
  Real damping = 1.0;
  Vector last = {0.0, 0.0, 0.0};
  for (int round = 0; round < kMostRounds && any(going); ++round) {
    const Motion motion = motion_after(before.matter, settings, now.du);
    const Real seen = seen_by(motion.gas, before.light);
    const Mixture w = mixture_of(before.light, seen, now.source);
    const Response light = respond(before.light, rates, motion.gas, w, excess.along);
    const Tendency heat =
        balance_heat(before, settings, rates, motion, w, seen, light, now, last_step, going);
    Balance next = heat.balance;
    Mask settled = heat.settled;
    if (settings.moves()) {
      // Far from the source's root its linear effect is no guide, so the velocity waits.
      const Real change = next.source - now.source;
      const Mask ready = abs(change) <= 0.5 * w.size;
      const Nudge nudge = balance_momentum(before, settings, rates, excess, motion, w, light, heat,
                                           select(ready, change, 0.0));
      const Real length = sqrt(rapidity_squared(motion.gas, nudge.du));
      const Real moved = min(sqrt(rapidity_squared(motion.gas, now.du)), 1.0);
      settled = settled & (length <= mul_add(last_step, moved, nudge.rounding));

      const Mask swings = dot(nudge.du, last) < -0.5 * square(last);
      damping =
          select(swings & !settled, 0.5 * damping, select(settled, 1.0, min(1.5 * damping, 1.0)));
      const Real taken = select(ready, damping * min(kLongestRapidity / length, 1.0), 0.0);
      last = select(ready, nudge.du, last);
      next = {mul_add(taken, nudge.du, now.du),
              max(mul_add(taken, dot(heat.kt, nudge.changes), next.kt), 0.5 * next.kt),
              next.source + max(taken * dot(heat.source, nudge.changes), -0.5 * abs(next.source)),
              mul_add(taken, dot(heat.heat, nudge.changes), next.heat)};
    }
    // Only a negative scattering coefficient takes light away.
    next.source = select(rates.scattering < 0.0, next.source, max(next.source, 0.0));
    now = select(going, next, now);
    converged = converged | (going & settled);
    going = going & !settled & is_finite(now.source + now.kt + square(now.du));
  }
  return converged & is_finite(now.source + now.kt + now.heat);
}

/// The balance if light were as isotropic as in a gas at rest.
HWY_INLINE Balance first_balance(const Before& before, const GasSettings& settings,
                                 const Rates& rates, Mask going) {
  const Gas& gas = before.matter.first;
  const Real seen = seen_by(gas, before.light);
  const Real share = 1.0 / (gas.gamma + rates.absorption);
  const Warmth warmth =
      solve_temperature(before, settings, {rates.absorption * share * gas.gamma, seen / gas.gamma},
                        0.0, before.matter.kt, going);
  const Real emitted = rates.absorption * warmth.black_body;
  return {{0.0, 0.0, 0.0},
          warmth.kt,
          share * mul_add(gas.gamma + rates.extinction(), emitted, rates.scattering * seen),
          warmth.heat};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
