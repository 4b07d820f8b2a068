// Finds the gas that balances the radiation of m1_step-inl.h, for given rates and a given excess.
// Each round solves for the temperature with the light linear in its source, which is one convex
// equation, and then takes Newton's step for the velocity.

#if defined(RADCLOSURE_COUPLING_BALANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_BALANCE_INL_H
#undef RADCLOSURE_COUPLING_BALANCE_INL_H
#else
#define RADCLOSURE_COUPLING_BALANCE_INL_H
#endif

#include "common/coupling/heat_balance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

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

/// Newton's step for du.
struct Nudge {
  Vector du;
  Vector changes;  ///< of −u·P, γ and the stirring
  Real rounding;   ///< of the step's rapidity
};

HWY_INLINE Nudge balance_momentum(const Before& before, const GasSettings& settings,
                                  const Rates& rates, const Excess& excess, const Motion& motion,
                                  const Tendency& heat) {
  const auto& [old, matter, black_body] = before;
  const Gas& gas = motion.gas;
  const Real q = heat.balance.heat;
  const Real added = settings.adiabatic_index * (motion.stirred + q);
  const Real enthalpy = first_enthalpy(matter, settings) + added;
  const Real drag = heat.drag.value;
  const Real pull = heat.pull.value;
  const Real excess_share = select(heat.balance.beamed, 0.0, rates.gas_share);
  const Vector unbalanced = mul_add(
      enthalpy, heat.balance.du,
      mul_add(
          added, matter.first.u.space,
          mul_add(drag - q, gas.u.space, mul_add(-pull, old.f, -excess_share * excess.across))));
  const Real inertia = enthalpy - q + drag;
  const Real inverse = select(inertia > 0.0, 1.0 / inertia, 0.0);

  const Vector by_seen = old.energy * (gas.v - old.f);
  const Vector by_stirring =
      mul_add(first_enthalpy(matter, settings), mul_add(-motion.dgamma, gas.v, heat.balance.du),
              -first_pressure(matter, settings) * gas.v);
  const auto gradient = [&](const Vector& slopes) HWY_ATTR {
    return mul_add(slopes.x * inverse, by_seen,
                   mul_add(slopes.y * inverse, gas.v, (slopes.z * inverse) * by_stirring));
  };
  const Vector along_u = mul_add(settings.adiabatic_index - 1, heat.heat,
                                 heat.drag.slope + Vector{0.0, 0.0, settings.adiabatic_index});
  const Vector du = solve_rank_two(gas.u.space, gradient(along_u), old.f, gradient(heat.pull.slope),
                                   inverse * unbalanced);
  const Real terms = mul_add(abs(drag) + abs(q), gas.gamma, abs(pull));
  return {du,
          {dot(by_seen, du), dot(gas.v, du), dot(by_stirring, du)},
          1e-14 * gas.gamma * terms * inverse};
}

/// With negative scattering, the source may not take more light than there is.
HWY_INLINE Tendency balance_heat_within_limit(const Before& before, const GasSettings& settings,
                                              const Rates& rates, const Excess& excess,
                                              const Motion& motion, Balance now, Real last_step,
                                              Mask going) {
  const Real seen = seen_by(motion.gas, before.light);
  const Mask negative = going & (rates.scattering < 0.0);
  Tendency beam;
  if (any(negative)) {
    const OldFlux old = old_flux(motion.gas, before.light, seen);
    const Real faintest = 1e-13 * seen;
    beam = balance_beam(before, settings, rates, motion, seen, old, now,
                        negative & (old.length > faintest));
    // A trial may go a little beyond a beam, as far as M1's tensor exists.
    const Real least = max(neg_mul_add(0.05, old.length, old.least_source), faintest - seen);
    now.source = select(negative, max(now.source, least), now.source);
  }
  const Tendency plain =
      balance_heat(before, settings, rates, excess, motion, seen, now, last_step, going);
  return any(negative) ? select(beam.balance.beamed, beam, plain) : plain;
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
    const Tendency heat =
        balance_heat_within_limit(before, settings, rates, excess, motion, now, last_step, going);
    Balance next = heat.balance;
    Mask settled = heat.settled;
    if (settings.moves()) {
      const Mask ready = heat.ready;
      const Nudge nudge = balance_momentum(before, settings, rates, excess, motion, heat);
      const Real length = sqrt(square_across(motion.gas, nudge.du));
      const Real moved = min(sqrt(square_across(motion.gas, now.du)), 1.0);
      settled = settled & (length <= mul_add(last_step, moved, nudge.rounding));

      const Mask swings = dot(nudge.du, last) < -0.5 * square(last);
      damping =
          select(swings & !settled, 0.5 * damping, select(settled, 1.0, min(1.5 * damping, 1.0)));
      const Real taken = select(ready, damping * min(kLongestRapidity / length, 1.0), 0.0);
      last = select(ready, nudge.du, last);
      next = {mul_add(taken, nudge.du, now.du),
              max(mul_add(taken, dot(heat.kt, nudge.changes), next.kt), 0.5 * next.kt),
              next.source + max(taken * dot(heat.source, nudge.changes), -0.5 * abs(next.source)),
              mul_add(taken, dot(heat.heat, nudge.changes), next.heat), next.beamed};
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
          warmth.heat,
          no_lanes()};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
