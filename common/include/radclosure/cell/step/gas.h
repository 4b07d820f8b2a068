// The gas during the implicit step: equations (1) to (3) of docs/relax.md. Everything is a change
// from the first state, so that nothing cancels against the rest mass.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Gas {
  Real density;  ///< of rest mass, in the gas's frame and as an energy: ρc²
  Vector<Real> v;
  Real kt;
  Real ye = 0;  ///< electrons per baryon
};

/// What an equation of state gives for a density and a kT.
template <class Real>
struct Thermodynamics {
  Real
      energy;  ///< e, the internal energy over the rest mass. It rises with T, and is not negative.
  Real heat_capacity;    ///< ∂e/∂kT
  Real adiabatic_index;  ///< Γ = 1 + p/(ρe)
  Real eta = 0;          ///< μ/kT of the neutrinos with lepton number +1, in equilibrium
  Real latent = 0;       ///< further energy over the rest mass, of any sign and with no pressure
};

/// (kT/reference)^exponent. It is exactly 1 if the two are equal.
template <class Real>
RADCLOSURE_OUTLINE Real thermal_factor(Real kt, Real reference, double exponent) {
  return select(is_zero(kt - reference), 1, power(kt / reference, exponent));
}

/// An equation of state with a constant Γ, and cv ∝ Tⁿ.
template <class Real>
struct IdealGas {
  Real heat_capacity;  ///< at `reference_kt`
  double adiabatic_index = 5.0 / 3;
  double cv_power = 0;  ///< n
  Real reference_kt = 1;

  RADCLOSURE_INLINE Thermodynamics<Real> operator()(Real /*density*/, Real kt) const {
    if (cv_power == 0) return {heat_capacity * kt, heat_capacity, adiabatic_index};
    const Real cv = heat_capacity * thermal_factor(kt, reference_kt, cv_power);
    return {cv * kt * (1 / (1 + cv_power)), cv, adiabatic_index};
  }
};

/// An ideal gas whose energy and η are linear in Ye and kT about `ye` and its `reference_kt`.
template <class Real>
struct LocalEos {
  IdealGas<Real> thermal;
  Real ye, eta;
  Real de_dye = 0, deta_dkt = 0, deta_dye = 0;

  RADCLOSURE_INLINE Thermodynamics<Real> operator()(Real density, Real kt, Real new_ye) const {
    Thermodynamics<Real> state = thermal(density, kt);
    state.eta = mul_add(deta_dye, new_ye - ye, mul_add(deta_dkt, kt - thermal.reference_kt, eta));
    state.latent = de_dye * (new_ye - ye);
    return state;
  }
};

/// Of an equation of state that takes Ye, or one that does not.
template <class Eos, class Real>
RADCLOSURE_INLINE Thermodynamics<Real> state_of(const Eos& eos, Real density, Real kt,
                                                [[maybe_unused]] Real ye) {
  if constexpr (std::is_invocable_v<const Eos&, Real, Real, Real>) {
    return eos(density, kt, ye);
  } else {
    return eos(density, kt);
  }
}

/// The gas before the step.
template <class Real>
struct OldGas {
  /// The true equation of state, or an ideal gas that is fitted to it near the new temperature.
  IdealGas<Real> eos;
  StepSettings settings;
  Observer<Real> frame;
  Real density, kt;
  Real mass;             ///< D = γρ
  Real specific_energy;  ///< e
  Real energy;           ///< U = D e
  Real adiabatic_index;
  Real enthalpy;  ///< D + ΓU
  Real pressure;  ///< (Γ − 1) U/γ
  /// What γp gains beyond Γ − 1 times the change in U, where `eos` stands in for another.
  Real pressure_offset = 0;
};

/// For a gas whose true equation of state gives `state`.
template <class Real>
RADCLOSURE_INLINE OldGas<Real> old_gas(const Gas<Real>& gas, const IdealGas<Real>& eos,
                                       const StepSettings& settings,
                                       const Thermodynamics<Real>& state) {
  const Observer<Real> frame = observer_with_velocity(gas.v);
  if (!settings.heats()) return {eos, settings, frame, gas.density, gas.kt, 0, 0, 0, 1, 0, 0};
  const Real mass = frame.gamma * gas.density;
  const Real energy = mass * state.energy;
  const Real index = state.adiabatic_index;
  return {eos,
          settings,
          frame,
          gas.density,
          gas.kt,
          mass,
          state.energy,
          energy,
          index,
          mul_add(index, energy, mass * (1 + state.latent)),
          (index - 1) * gas.density * state.energy};
}

/// The gas after its four-velocity has changed by du.
template <class Real>
struct Motion {
  Observer<Real> frame;
  Vector<Real> du;
  Real dgamma;
  Real density;
  /// What U gains from that change alone, if the gas gets no heat: W = (D + ΓU₀)(γ_relative − 1) −
  /// p₀ dγ.
  Real work;
  /// Its two parts: the work at constant entropy, and the rest.
  Real compression, dissipation;
};

/// (1 + x)^−g − 1 + g x, by its series where that would cancel.
template <class Real>
RADCLOSURE_INLINE Real binomial_remainder(Real x, Real g) {
  constexpr int kHighestPower = 8;
  Real series = 1;
  RADCLOSURE_UNROLL
  for (int n = kHighestPower; n > 2; --n)
    series = mul_add((g + (n - 1)) * (-1.0 / n) * x, series, 1);
  series = mul_add(g, g, g) * (0.5 * square(x)) * series;
  const Mask<Real> large = abs(x) > 0.01;
  return any(large) ? select(large, mul_add(g, x, power(1 + x, -g) - 1), series) : series;
}

/// At constant entropy and constant D, U goes as γ^(1 − Γ).
template <class Real>
RADCLOSURE_INLINE Motion<Real> motion_after(const OldGas<Real>& old, const Vector<Real>& du) {
  const Observer<Real>& first = old.frame;
  if (!old.settings.moves()) return {first, du, 0, old.density, 0, 0, 0};
  const Vector<Real> u = first.u.space + du;
  const Observer<Real> frame = observer_with(sqrt(1 + square(u)), u);
  const Real dgamma = dot(du, u + first.u.space) / (frame.gamma + first.gamma);
  const Real kinetic = old.enthalpy * (0.5 * neg_mul_add(dgamma, dgamma, square(du)));
  const Real expansion = old.pressure * dgamma;
  const Real curvature =
      old.energy * binomial_remainder(dgamma * (1 / first.gamma), old.adiabatic_index - 1);
  return {frame,
          du,
          dgamma,
          old.density * (first.gamma * (1 / frame.gamma)),
          kinetic - expansion,
          curvature - expansion,
          max(kinetic - curvature, 0)};
}

/// The gradients by u of the work and of its compression.
template <class Real>
struct WorkGradients {
  Vector<Real> work, compression;
};

template <class Real>
RADCLOSURE_INLINE WorkGradients<Real> work_gradients(const OldGas<Real>& old,
                                                     const Motion<Real>& motion) {
  const Vector<Real>& v = motion.frame.v;
  return {
      mul_add(old.enthalpy, mul_add(-motion.dgamma, v, motion.du), -old.pressure * v),
      ((1 - old.adiabatic_index) * (old.energy + motion.compression) * (1 / motion.frame.gamma)) *
          v};
}

/// Δ(γp) = (Γ − 1) ΔU, for a gas whose U has gained `added`.
template <class Real>
RADCLOSURE_INLINE Real pressure_change(const OldGas<Real>& old, Real added) {
  return mul_add(old.adiabatic_index - 1, added, old.pressure_offset);
}

/// The change in the gas's energy and momentum, if the radiation has given it this heat.
template <class Real>
RADCLOSURE_INLINE FourVector<Real> four_momentum_gained(const OldGas<Real>& old,
                                                        const Motion<Real>& motion, Real heat) {
  const Real added = motion.work + heat;
  const Real pressure = pressure_change(old, added);
  const Real enthalpy = added + pressure;
  const FourVector<Real> gain = mul_add(
      old.enthalpy + enthalpy, FourVector<Real>{motion.dgamma, motion.du}, enthalpy * old.frame.u);
  return {gain.time - neg_mul_add(old.pressure, motion.dgamma, pressure) * (1 / motion.frame.gamma),
          gain.space};
}

}  // namespace RADCLOSURE_FORMULAS
