// The implicit step of one cell, with the caller's opacity and equation of state.

namespace RADCLOSURE_FORMULAS {

template <class Real, int kFields>
struct Relaxed {
  Fields<Real, kFields> fields;
  Gas<Real> gas;
  /// What the gas gained. They keep their digits however thin the step.
  Real dE;
  Vector<Real> dM;
  Flags<Real> status;
};

template <class Closure>
inline constexpr bool kIsCovariant =
    std::is_same_v<Closure, M1> || std::is_same_v<Closure, Grad5> ||
    std::is_same_v<Closure, Grad14>;

/// The closure for a gas of another velocity.
template <class Closure, class Real>
RADCLOSURE_INLINE const Closure& in_gas(const Closure& closure, const Vector<Real>& /*v*/) {
  return closure;
}
template <class Real>
RADCLOSURE_INLINE FluidFrame<Real> in_gas(const FluidFrame<Real>& closure, const Vector<Real>& v) {
  return {v, closure.law};
}

template <class Closure, int kFields>
struct StepClosure {
  const Closure& closure;

  RADCLOSURE_INLINE ClosureKind kind() const {
    return {layout_of(kFields).has_number(), layout_of(kFields).has_quadratic(),
            kIsCovariant<Closure>, std::is_same_v<Closure, M1>};
  }
  template <class Real>
  RADCLOSURE_INLINE void operator()(const AllFields<Real>& fields, const Vector<Real>& v,
                                    AllClosed<Real>& wide) const {
    const Closed<Real, kFields> closed = close_finite(in_gas(closure, v), resized<kFields>(fields));
    wide = {resized<kAllFields>(closed.fields), resized<kAllFields>(closed.fluxes), closed.frame,
            closed.status};
  }
};

template <class Functor, class Real, class = void>
inline constexpr bool kHasKinks = false;
template <class Functor, class Real>
inline constexpr bool kHasKinks<Functor, Real, std::void_t<decltype(&Functor::first_kink)>> = true;

template <class Functor, class Real>
struct StepMedium {
  const Functor& opacity;

  RADCLOSURE_INLINE Opacity<Real> operator()(Real density, Real kt) const {
    return opacity(density, kt);
  }
  RADCLOSURE_INLINE Real first_kink([[maybe_unused]] Real from, Real to) const {
    if constexpr (kHasKinks<Functor, Real>) to = opacity.first_kink(from, to);
    return to;
  }
  RADCLOSURE_INLINE bool varies() const { return !std::is_same_v<Functor, Opacity<Real>>; }
  RADCLOSURE_INLINE bool sees_density() const { return varies(); }
  RADCLOSURE_INLINE bool has_quadrupole() const {
    if constexpr (std::is_same_v<Functor, Opacity<Real>>) {
      return any(!is_zero(opacity.quadrupole));
    } else {
      return true;
    }
  }
};

/// Returns false, and leaves the cell as it is, if the solution cannot be used.
template <class Real, int kFields, class Eos>
RADCLOSURE_INLINE bool apply(const OldGas<Real, Eos>& gas, Solution<Real>& solution,
                             Relaxed<Real, kFields>& cell) {
  AllFields<Real>& fields = solution.fields;
  Flags<Real> status = solution.status | flag(solution.guessed, kFallback);
  const Real taint = taint_of(fields);
  if constexpr (layout_of(kFields).has_quadratic()) {  // a closure's third moments need not be
                                                       // those of real light
    const RepairedQuadratic<Real> quadratic = repair_quadratic(quadratic_of(fields));
    set_quadratic(fields, quadratic.fields);
    status = status | flag(quadratic.repaired, kLimited);
  }
  const Exchange<Real> found = exchange(gas, {cell.fields.E, cell.fields.F}, {fields.E, fields.F},
                                        solution.du, solution.kt, solution.heat, solution.force);
  if (!(solution.solved || solution.guessed) || !found.valid || !is_zero(taint)) return false;
  fields.E = found.light.time;
  fields.F = found.light.space;
  const Gas<Real> after = {found.gas.density, found.gas.v, found.gas.kt, cell.gas.ye};
  cell = {resized<kFields>(fields), after, cell.dE + found.gain.time, cell.dM + found.gain.space,
          cell.status | status};
  return true;
}

template <class Closure, int kFields, class OpacityOfGas, class Eos>
struct GreyStep {
  const Closure& closure;
  StepMedium<OpacityOfGas, double> medium;
  const Eos& eos;
  const StepSettings& settings;
  const Species& species;

  /// Moves the cell on by dt, or leaves it as it is and returns true.
  RADCLOSURE_OUTLINE bool operator()(double dt, Relaxed<double, kFields>& cell) const {
    const OldGas<double, Eos> gas = old_gas(cell.gas, eos, settings);
    const OldFields<double> old = {resized<kAllFields>(cell.fields),
                                   unit_black_body<double>(species)};
    const Opacity<double> opacity = medium(gas.density, gas.kt);
    const StepClosure<Closure, kFields> trial = {closure};
    StepSolver<double, StepClosure<Closure, kFields>, StepMedium<OpacityOfGas, double>, Eos> solver(
        trial, medium, gas, old, opacity, dt);
    if (!solver.is_coupled()) {
      cell.status |= opacity.status & kOutsideTable;
      return false;
    }
    Solution<double> solution;
    solver.solve(true, solution, nullptr);
    return !apply(gas, solution, cell);
  }
};

/// A step that fails is tried again in parts.
template <class Step, int kFields>
RADCLOSURE_INLINE Relaxed<double, kFields> whole_or_in_parts(const Step& fails,
                                                             const Checked<double, kFields>& start,
                                                             const Gas<double>& gas, double dt) {
  Relaxed<double, kFields> cell = {start.fields, gas, 0, {}, start.status};
  if (!fails(dt, cell)) return cell;

  if (is_too_faint(cell.fields.E)) cell.fields = {};
  Relaxed<double, kFields> in_parts = cell;
  for (int substep = 0; substep < kSubsteps; ++substep) {
    if (fails(share_of_substep(substep) * dt, in_parts) || has(in_parts.status, kInvalid)) {
      cell.status |= kFailed;
      return cell;
    }
  }
  in_parts.status |= kFallback;
  return in_parts;
}

template <int kFields>
RADCLOSURE_INLINE Relaxed<double, kFields> invalid_step() {
  const auto nan = not_a_number<double>();
  return {tainted(Fields<double, kFields>{}, nan),
          {nan, {nan, nan, nan}, nan, nan},
          nan,
          {nan, nan, nan},
          kInvalid};
}

/// Of the gas, the settings and the time that a step is given.
template <class Real>
RADCLOSURE_INLINE Real taint_of(const Gas<Real>& gas, const Thermodynamics<Real>& state,
                                const StepSettings& settings, Real dt) {
  Real taint = taint_of(Vector<Real>{
      gas.density, gas.kt,
      settings.reduced_c > 0 && settings.reduced_c <= 1 ? Real(0) : not_a_number<Real>()});
  Mask<Real> valid = is_below_c(gas.v) & (gas.density >= 0) & (gas.kt >= 0);
  if (settings.heats()) {
    taint = taint + taint_of(Vector<Real>{state.energy + state.latent, state.heat_capacity,
                                          state.adiabatic_index});
    valid = valid & (state.energy >= 0) & (state.heat_capacity >= 0) & (state.adiabatic_index >= 1);
  }
  return taint + 0 * dt + taint_unless<Real>(valid & (dt >= 0));
}

/// One backward-Euler step of length c dt. `opacity` gives an Opacity and `eos` a Thermodynamics
/// for a density and a kT. docs/relax.md has what holds of the result.
template <class Closure, class Real, int kFields, class OpacityOfGas, class Eos>
RADCLOSURE_INLINE Relaxed<Real, kFields> relax(const Closure& closure, const Species& species,
                                               const Fields<Real, kFields>& fields,
                                               const Gas<Same<Real>>& gas,
                                               const OpacityOfGas& opacity, const Eos& eos,
                                               Same<Real> dt, const StepSettings& settings = {}) {
  static_assert(std::is_same_v<Real, double>, "a stiff step needs the digits of a double");
  static_assert(kFields == 4 || kIsCovariant<Closure>, "relax_sets takes a WithNumber");
  Checked<Real, kFields> start = repair(fields);
  if constexpr (!kIsCovariant<Closure>) {  // it may ask more of the fields, such as Pauli's bound
    const Closed<Real, kFields> closed = close(in_gas(closure, gas.v), fields);
    start = {closed.fields, closed.status};
  }
  const StepMedium<OpacityOfGas, Real> medium = {opacity};
  const Thermodynamics<Real> state =
      settings.heats() ? eos(gas.density, gas.kt) : Thermodynamics<Real>{};
  if (!is_zero(taint_of(start.fields) + taint_of(gas, state, settings, dt)) ||
      !is_zero(taint_of(medium(gas.density, gas.kt)))) {
    return invalid_step<kFields>();
  }
  return whole_or_in_parts(
      GreyStep<Closure, kFields, OpacityOfGas, Eos>{closure, medium, eos, settings, species}, start,
      gas, dt);
}

}  // namespace RADCLOSURE_FORMULAS
