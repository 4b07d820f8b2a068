// Finds the gas that balances any number of sets of fields, for given depths and excesses. Each
// round sums the sets' heating and solves for the temperature, then sums their forces and takes
// Newton's step for the velocity: equations (8) and (9) of docs/relax.md.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Balance {
  Vector<Real> du;
  Real kt;
  Real heat;  ///< of all sets
};

/// What one round finds for one set.
template <class Real>
struct SetRound {
  Coupling<Real> coupling;
  Jet<Real> source, heat;
};

/// One set, with its unknowns.
template <class Real>
struct Party {
  LightSet<Real> set;
  SetState<Real> state;
};

/// With kIsOne the loops vanish, and `rounds` is not used.
template <class Real, bool kIsOne>
struct Parties {
  Party<Real>* first;
  SetRound<Real>* rounds = nullptr;
  int count = 1;

  RADCLOSURE_INLINE int size() const { return kIsOne ? 1 : count; }
  RADCLOSURE_INLINE Party<Real>& operator[](int i) const { return first[i]; }
  template <class Value>
  RADCLOSURE_INLINE Value part_of(const Value& dissipation, int i) const {
    if constexpr (kIsOne) {
      return dissipation;
    } else {
      return first[i].set.share * dissipation;
    }
  }
  /// Σ share · a/k: what the gas keeps of the dissipation.
  RADCLOSURE_INLINE Real absorbed_share() const {
    Real sum = 0;
    for (int i = 0; i < size(); ++i) sum = sum + part_of(first[i].set.depths.absorbed_share, i);
    return sum;
  }
};

/// The momentum that is out of balance, and its Jacobian by u: inertia · I + rows.
template <class Real>
struct MomentumEquation {
  Vector<Real> residual;
  Real inertia;
  Vector<Real> x, y, z;
  Real size;  ///< of the terms that cancel in the residual

  RADCLOSURE_INLINE void add_outer_product(const Vector<Real>& a, const Vector<Real>& gradient) {
    x = mul_add(a.x, gradient, x);
    y = mul_add(a.y, gradient, y);
    z = mul_add(a.z, gradient, z);
  }

  /// By Cramer's rule.
  RADCLOSURE_INLINE Vector<Real> newton_step(Real inverse_inertia) const {
    const Vector<Real> a = mul_add(inverse_inertia, x, {1, 0, 0});
    const Vector<Real> b = mul_add(inverse_inertia, y, {0, 1, 0});
    const Vector<Real> c = mul_add(inverse_inertia, z, {0, 0, 1});
    const Vector<Real> across = cross(b, c);
    const Vector<Real> g = (-inverse_inertia) * residual;
    return (1 / dot(a, across)) *
           mul_add(g.x, across, mul_add(g.y, cross(c, a), g.z * cross(a, b)));
  }
};

/// The gas's side of equation (9), (D + ΓU) u − (D + Γ₀U₀) u₀, once its U has gained `added`.
template <class Real>
RADCLOSURE_INLINE MomentumEquation<Real> momentum_gained(const OldGas<Real>& old,
                                                         const Motion<Real>& motion, Real added) {
  const Real enthalpy = added + pressure_change(old, added);
  const Vector<Real> gained = mul_add(old.enthalpy, motion.du, enthalpy * motion.frame.u.space);
  return {gained, old.enthalpy + enthalpy, {}, {}, {}, 0};
}

/// Takes one set's h u + f from it, which is pull · F/E − (drag − h) u + the excess's part. Returns
/// the gradient of drag − h, whose part of the Jacobian is left to the caller.
template <class Real>
RADCLOSURE_INLINE Vector<Real> subtract_force(MomentumEquation<Real>& momentum,
                                              const LightSet<Real>& set, const Observer<Real>& gas,
                                              const Reaction<Real>& reaction, const Jet<Real>& heat,
                                              Mask<Same<Real>> beamed) {
  const Jet<Real> resistance = reaction.drag - heat;
  const Real excess_share = select(beamed, 0, set.depths.gas_share);
  const Vector<Real> push =
      mul_add(reaction.pull.value, set.light.f, excess_share * set.excess.across);
  const Real size = abs(reaction.drag.value) + abs(heat.value);
  momentum.residual = mul_add(resistance.value, gas.u.space, momentum.residual - push);
  momentum.inertia = momentum.inertia + resistance.value;
  momentum.size = momentum.size + mul_add(size, gas.gamma, abs(reaction.pull.value));
  momentum.add_outer_product(-set.light.f, reaction.pull.slope);
  return resistance.slope;
}

/// The terms of equation (8): U(kT) + emissivity · (kT)⁴ = U₀ + work + absorbed.
template <class Real>
struct EnergyEquation {
  Jet<Real> work, absorbed;
  Real emissivity;

  /// With the set's part of the dissipation.
  RADCLOSURE_INLINE void add(const LightSet<Real>& set, const LinearHeat<Real>& heat,
                             const Jet<Real>& dissipation) {
    work = mul_add(set.depths.absorbed_share, dissipation, work);
    absorbed = mul_add(heat.coupling, heat.neutral, absorbed);
    emissivity = mul_add(heat.coupling, set.black_body, emissivity);
  }
  /// dkT = (d absorbed + d work)/capacity
  RADCLOSURE_INLINE Jet<Real> kt(const HeatedGas<Real>& root) const {
    return {root.kt, root.inverse_capacity * (absorbed.slope + work.slope)};
  }
  /// The gas keeps its share of any further supply, and emits the rest.
  RADCLOSURE_INLINE Jet<Real> heat(const HeatedGas<Real>& root) const {
    return {root.heat, mul_add(root.gas_share, absorbed.slope, (root.gas_share - 1) * work.slope)};
  }
};

/// What one round finds at one velocity.
template <class Real>
struct Round {
  Jet<Real> kt, heat;
  MomentumEquation<Real> momentum;
  Mask<Real> converged, near;
};

template <class Real, bool kIsOne>
RADCLOSURE_INLINE Round<Real> take_round(const OldGas<Real>& old,
                                         const Parties<Real, kIsOne>& parties,
                                         const Balance<Real>& now, const Motion<Real>& motion,
                                         Real last_step, Mask<Same<Real>> going,
                                         SetRound<Real>* found) {
  const Observer<Real>& gas = motion.frame;
  const WorkGradients<Real> gradients = work_gradients(old, motion);
  const Jet<Real> dissipation = {motion.dissipation, gradients.work - gradients.compression};
  EnergyEquation<Real> energy = {{motion.compression, gradients.compression}, {}, 0};
  for (int i = 0; i < parties.size(); ++i) {
    const Jet<Real> own = parties.part_of(dissipation, i);
    linearize(parties[i].set, gas, own, parties[i].state.source, now.kt, going, found[i].coupling);
    energy.add(parties[i].set, found[i].coupling.heat, own);
  }
  const HeatedGas<Real> heated = solve_temperature(old, {energy.absorbed.value, energy.emissivity},
                                                   energy.work.value, now.kt, kLastStep, going);
  const Jet<Real> heat = energy.heat(heated), added = energy.work + heat;
  Round<Real> round = {energy.kt(heated), heat, momentum_gained(old, motion, added.value),
                       heated.converged, going};

  const Jet<Real> fourth_power = {heated.fourth_power, heated.fourth_slope * round.kt.slope};
  Vector<Real> along_u = old.adiabatic_index * added.slope;
  for (int i = 0; i < parties.size(); ++i) {
    const LightSet<Real>& set = parties[i].set;
    const Coupling<Real>& coupling = found[i].coupling;
    const Jet<Real> black_body = set.black_body * fourth_power;
    const Jet<Real> own =
        parties.size() == 1 ? heat : coupling.heat.coupling * (coupling.heat.neutral - black_body);
    const Reaction<Real> reaction = react(set, coupling, gas, black_body, own, last_step);
    found[i].source = reaction.source;
    found[i].heat = own - coupling.returned;
    round.heat = round.heat - coupling.returned;
    round.converged = round.converged & reaction.converged;
    round.near = round.near & reaction.near;
    along_u = along_u +
              subtract_force(round.momentum, set, gas, reaction, found[i].heat, coupling.beamed);
  }
  round.momentum.add_outer_product(gas.u.space, along_u);
  return round;
}

/// Halves its steps when they swing back and forth.
template <class Real>
struct VelocitySearch {
  bool is_stalled = false;
  Real damping = 1;
  Vector<Real> last = {};

  /// The step to take. `converged` stays set only where the next one would be lost in rounding.
  RADCLOSURE_INLINE Vector<Real> step(const MomentumEquation<Real>& equation,
                                      const Motion<Real>& motion, Real last_step,
                                      Mask<Same<Real>> near, Mask<Real>& converged) {
    constexpr double kLongestRapidity = 0.7;
    const Real inverse = select(equation.inertia > 0, 1 / equation.inertia, 0);
    Vector<Real> du = equation.newton_step(inverse);
    // The error that a step leaves is its square, which must be small against the whole change.
    const Real length_squared = square_across(motion.frame, du);
    const Real moved = min(largest_component(motion.du) * (1 / motion.frame.gamma), 1);
    const Real rounding = 1e-14 * motion.frame.gamma * equation.size * inverse;
    converged = converged & (length_squared <= mul_add(square(last_step), moved, square(rounding)));

    const Mask<Real> too_long = length_squared > kLongestRapidity * kLongestRapidity;
    // If one set absorbs a beam and another emits, the push can grow with the speed. A long step
    // against it then leads to a fold, and not to the root.
    if (is_stalled) du = select(too_long & (dot(du, equation.residual) > 0), -du, du);
    const Mask<Real> swings = dot(du, last) < -0.5 * square(last);
    damping = select(converged, 1, select(swings, 0.5 * damping, min(1.5 * damping, 1)));
    last = select(near, du, last);
    Real share = select(near, damping, 0);
    if (any(too_long))
      share = select(too_long, share * kLongestRapidity / sqrt(length_squared), share);
    return share * du;
  }
};

/// Improves the lanes that are `going`, and returns those whose step has fallen to `last_step`.
template <class Real, bool kIsOne>
RADCLOSURE_OUTLINE Mask<Real> balance_gas(const OldGas<Real>& old,
                                          const Parties<Real, kIsOne>& parties,
                                          Same<Real> last_step, Mask<Same<Real>> going,
                                          Balance<Real>& now) {
  constexpr int kMostRounds = 150;
  Mask<Real> converged = {};
  VelocitySearch<Real> velocity = {};
  for (int count = 0; count < kMostRounds && any(going); ++count) {
    const Motion<Real> motion = motion_after(old, now.du);
    velocity.is_stalled = !kIsOne && count >= kMostRounds / 3;
    SetRound<Real> only;
    SetRound<Real>* const found = kIsOne ? &only : parties.rounds;
    Round<Real> round = take_round(old, parties, now, motion, last_step, going, found);
    Vector<Real> step = {};
    if (old.settings.moves()) {
      step = velocity.step(round.momentum, motion, last_step, round.near, round.converged);
    } else {
      round.kt.slope = round.heat.slope = step;
      for (int i = 0; i < parties.size(); ++i) found[i].source.slope = found[i].heat.slope = step;
    }
    now.du = select(going, now.du + step, now.du);
    now.kt = select(going, damped_value_at(round.kt, step), now.kt);
    now.heat = select(going, value_at(round.heat, step), now.heat);
    Real sum = now.kt + square(now.du);
    for (int i = 0; i < parties.size(); ++i) {
      const Jet<Real>&aim = found[i].source, &heat = found[i].heat;
      Real source = damped_value_at(aim, step);
      // Only negative scattering takes light away.
      source = select(parties[i].set.depths.scattering < 0, source, max(0, source));
      SetState<Real>& state = parties[i].state;
      state = {select(going, source, state.source), select(going, value_at(heat, step), state.heat),
               select_mask(going, found[i].coupling.beamed, state.beamed)};
      sum = sum + state.source + state.heat;
    }
    going = going & is_finite(sum);
    converged = converged | (going & round.converged);
    going = going & !round.converged;
  }
  return converged;
}

}  // namespace RADCLOSURE_FORMULAS
