// The implicit step of one cell, with the caller's opacities and equation of state.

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

/// Of the gas, the settings and the time that a step is given.
RADCLOSURE_INLINE bool is_valid_step(const Gas<double>& gas, const Thermodynamics<double>& state,
                                     const StepSettings& settings, double dt) {
  const bool has_state =
      is_finite(state.energy + state.latent + state.heat_capacity + state.adiabatic_index) &&
      state.energy >= 0 && state.heat_capacity >= 0 && state.adiabatic_index >= 1;
  return (has_state || !settings.heats()) && is_finite(state.eta) && is_below_c(gas.v) &&
         is_finite(gas.density) && gas.density >= 0 && is_finite(gas.kt) && gas.kt >= 0 &&
         is_finite(dt) && dt >= 0 && settings.reduced_c > 0 && settings.reduced_c <= 1 &&
         settings.tolerance > 0 && settings.tolerance < 1;
}

/// By the rules of docs/sets.md.
RADCLOSURE_INLINE bool is_valid_set(const SetInStep<double>& set, const Gas<double>& gas,
                                    const StepSettings& settings) {
  const SetModel& model = set.model;
  const bool is_photon = model.species.statistics == Statistics::kPhoton;
  if (model.has_compton && (!is_photon || model.emits.is_partial())) return false;
  if (model.lepton != 0 &&
      (model.lepton * model.lepton != 1 || !model.has_number() ||
       model.species.statistics != Statistics::kFermion ||
       (settings.heats() && !(settings.baryon_mass > 0 && gas.ye >= 0 && gas.ye <= 1)))) {
    return false;
  }
  return set.reduced_c > 0 && set.reduced_c <= 1 && model.species.state_density > 0 &&
         model.emits.low >= 0 && model.emits.high >= model.emits.low && is_finite(set.eta);
}

/// `fluxes` are those of the first set's old fields, or null.
template <bool kIsOrdinary, class Eos, class... Items>
RADCLOSURE_INLINE RelaxedGas<double> relax_callers_sets(const Gas<double>& gas, const Eos& eos,
                                                        double dt, const StepSettings& settings,
                                                        const AllFluxes<double>* fluxes,
                                                        Items&... items) {
  const SetList<Items...> list(items...);
  CallersSets<kIsOrdinary, Items...> sets(list);
  const Thermodynamics<double> state = settings.heats() || !kIsOrdinary
                                           ? state_of(eos, gas.density, gas.kt, gas.ye)
                                           : Thermodynamics<double>{};
  const Matter<double> matter = {gas.density, gas.kt, gas.ye, state.eta};
  Status status = flag(!is_valid_step(gas, state, settings, dt), kInvalid);
  Array<Emitter, decltype(sets)::kSize> emitters;
  for (int i = 0; i < sets.size(); ++i) {
    list.visit(i, [&](auto traits, const auto& set) {
      emitters[i] = {set.species.statistics, set.emits, set.multiplicity};
      const auto start = traits.repaired(set, gas.v);
      status |= start.status;
      sets[i].prepare(traits.model(set, matter));
      sets[i].old = {resized<kAllFields>(start.fields), i == 0 ? fluxes : nullptr};
      sets[i].set_reduced_c(set.reduced_c * settings.reduced_c);
      sets[i].eta = set.eta;
    });
    status |= flag(!is_valid_set(sets[i], gas, settings), kInvalid);
  }
  status |= flag(emitted_twice(&emitters[0], sets.size()) >= 0, kInvalid);
  RelaxedGas<double> cell = {gas, 0, {}, 0, status};
  if (!has(status, kInvalid)) cell = step_sets(sets, gas, eos, settings, dt, true);
  cell.status |= status;

  const double taint = taint_unless<double>(!has(cell.status, kInvalid));
  for (int i = 0; i < sets.size(); ++i) {
    list.visit(i, [&](auto traits, auto& set) {
      set.fields = resized<decltype(traits)::kCount>(sets[i].old.fields);
      set.dN = is_zero(taint) ? sets[i].gained : taint;
      if (!is_zero(taint)) set.fields = tainted(set.fields, taint);
    });
  }
  if (is_zero(taint)) return cell;
  return {
      {taint, {taint, taint, taint}, taint, taint}, taint, {taint, taint, taint}, taint, kInvalid};
}

/// One backward-Euler step of length c dt for all the sets, each of which is a Set or an array of
/// them. It updates their fields and dN. `eos` gives a Thermodynamics for a density and a kT, and
/// may also take Ye.
template <class Eos, class... Items>
RADCLOSURE_INLINE RelaxedGas<double> relax_sets(const Gas<double>& gas, const Eos& eos, double dt,
                                                StepSettings settings, Items&... items) {
  return relax_callers_sets<false>(gas, eos, dt, settings, nullptr, items...);
}

/// A functor of the density, kT and perhaps an energy, as a Set's medium.
template <class Functor, class... Energy>
struct ByDensityAndKt {
  const Functor* opacity;

  RADCLOSURE_INLINE Opacity<double> operator()(const Matter<double>& matter,
                                               Energy... energy) const {
    return (*opacity)(matter.density, matter.kt, energy...);
  }
  RADCLOSURE_INLINE double first_edge(double from, double to) const {
    return CallersMedium<Functor>{{}, opacity, 0, 0}.first_edge(from, to);
  }
  RADCLOSURE_INLINE double first_kink([[maybe_unused]] double from, double to) const {
    if constexpr (kHasKinks<Functor, double>) to = opacity->first_kink(from, to);
    return to;
  }
};

template <class Closure, int kFields, class OpacityOfGas, class Eos>
RADCLOSURE_INLINE Relaxed<double, kFields> relax_grey(
    const Closure& closure, const Species& species, const Fields<double, kFields>& fields,
    const AllFluxes<double>* fluxes, const Gas<double>& gas, const OpacityOfGas& opacity,
    const Eos& eos, double dt, const StepSettings& settings) {
  static_assert(kFields == kEnergyFields || kIsCovariant<Closure>, "relax_sets takes a WithNumber");
  using Medium = std::conditional_t<std::is_same_v<OpacityOfGas, Opacity<double>>, Opacity<double>,
                                    ByDensityAndKt<OpacityOfGas>>;
  Set<Closure, kFields, Medium> set = {closure, species, fields, {}};
  if constexpr (std::is_same_v<Medium, OpacityOfGas>) {
    set.medium = opacity;
  } else {
    set.medium = {&opacity};
  }
  if (is_zero(species.state_density)) {  // the gas then emits nothing
    set.species.state_density = 1;
    set.emits = Band::none();
  }
  const RelaxedGas<double> after = relax_callers_sets<true>(gas, eos, dt, settings, fluxes, set);
  return {set.fields, after.gas, after.dE, after.dM, after.status};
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
  return relax_grey(closure, species, fields, nullptr, gas, opacity, eos, dt, settings);
}

/// For fields that are closed already. Where the gas is slow enough for the settings' tolerance,
/// their fluxes serve, and the step calls no closure.
template <class Closure, class Real, int kFields, class OpacityOfGas, class Eos>
RADCLOSURE_INLINE Relaxed<Real, kFields> relax(const Closure& closure, const Species& species,
                                               const Closed<Real, kFields>& closed,
                                               const Gas<Same<Real>>& gas,
                                               const OpacityOfGas& opacity, const Eos& eos,
                                               Same<Real> dt, const StepSettings& settings = {}) {
  static_assert(std::is_same_v<Real, double>, "a stiff step needs the digits of a double");
  const AllFluxes<Real> fluxes = resized<kAllFields>(closed.fluxes);
  return relax_grey(closure, species, closed.fields, &fluxes, gas, opacity, eos, dt, settings);
}

/// `relax` under the positive spectrum. η stays as it is.
template <class Closure, class Real, int kFields, class OpacityByEnergy, class Eos>
RADCLOSURE_INLINE Relaxed<Real, kFields> spectral_relax(
    const Closure& closure, const Species& species, const Fields<Real, kFields>& fields,
    const Gas<Same<Real>>& gas, const OpacityByEnergy& opacity, const Eos& eos, Same<Real> dt,
    const StepSettings& settings = {}, Same<Real> eta = 0) {
  static_assert(std::is_same_v<Real, double>, "a stiff step needs the digits of a double");
  auto set =
      radiation_set(closure, species, fields, ByDensityAndKt<OpacityByEnergy, double>{&opacity});
  set.eta = eta;
  const RelaxedGas<Real> after = relax_sets(gas, eos, dt, settings, set);
  return {set.fields, after.gas, after.dE, after.dM, after.status};
}

}  // namespace RADCLOSURE_FORMULAS
