// The implicit step of one cell's sets, with the caller's opacities and equation of state.

namespace RADCLOSURE_FORMULAS {

/// One kind of radiation. `medium` gives an Opacity or Rates for a Matter, or an Opacity for a
/// Matter and an energy; if it does both, they add. An Opacity or Rates serves as a constant one.
template <class Closure, int kFields, class Medium>
struct Set {
  Closure closure;
  Species species;
  Fields<double, kFields> fields;
  Medium medium;
  Band emits = {};
  double multiplicity = 1;  ///< a factor on the species's states
  int lepton = 0;
  double reduced_c = 1;
  double eta = 0;  ///< for fermions with no lepton number
  double dN = 0;   ///< what the last step added to N
};

template <class Closure, int kFields, class Medium>
RADCLOSURE_INLINE Set<Closure, kFields, Medium> radiation_set(const Closure& closure,
                                                              const Species& species,
                                                              const Fields<double, kFields>& fields,
                                                              const Medium& medium) {
  return {closure, species, fields, medium};
}

template <class Closure>
RADCLOSURE_INLINE const Closure& without_number(const Closure& closure) {
  return closure;
}
template <class Closure>
RADCLOSURE_INLINE const Closure& without_number(const WithNumber<Closure, double>& with) {
  return with.closure;
}

/// A Set, as the solver takes it.
template <class Given>
struct SetTraits;

template <class Closure, int kFields, class Medium>
struct SetTraits<Set<Closure, kFields, Medium>> {
  using Given = Set<Closure, kFields, Medium>;
  using Inner = std::decay_t<decltype(without_number(Given::closure))>;
  static constexpr bool kCarriesNumber = !std::is_same_v<Inner, Closure>;
  static constexpr int kAllFields = kFields;
  static constexpr int kClosedFields = kFields - static_cast<int>(kCarriesNumber);
  static constexpr bool kIsConstant =
      std::is_same_v<Medium, Opacity<double>> || std::is_same_v<Medium, Rates<double>>;
  static constexpr bool kIsGrey =
      !kIsConstant && std::is_invocable_v<const Medium&, Matter<double>>;
  static constexpr bool kByEnergy =
      !kIsConstant && std::is_invocable_v<const Medium&, Matter<double>, double>;
  static constexpr bool kIsSpectral = kByEnergy && layout_of(kFields).has_number();
  static_assert(kIsConstant || kIsGrey || kByEnergy,
                "a medium takes a Matter, and maybe an energy");

  RADCLOSURE_INLINE static StepClosure<Inner, kClosedFields> closure(const Given& set) {
    return {without_number(set.closure)};
  }

  RADCLOSURE_INLINE static Opacity<double> at([[maybe_unused]] const Given& set,
                                              [[maybe_unused]] const Matter<double>& matter,
                                              [[maybe_unused]] double energy) {
    if constexpr (kByEnergy) return set.medium(matter, energy);
    return {};
  }
  RADCLOSURE_INLINE static double first_edge([[maybe_unused]] const Given& set,
                                             [[maybe_unused]] double from, double to) {
    if constexpr (kHasEdges<Medium>) to = min(set.medium.first_edge(from, to), to);
    return to;
  }
  RADCLOSURE_INLINE static double first_kink([[maybe_unused]] const Given& set,
                                             [[maybe_unused]] double from, double to) {
    if constexpr (kHasKinks<Medium, double>) to = set.medium.first_kink(from, to);
    return to;
  }

  struct AtMatter : SmoothMedium {
    const Given* set;
    Matter<double> matter;

    RADCLOSURE_INLINE Opacity<double> operator()(double energy) const {
      return at(*set, matter, energy);
    }
    RADCLOSURE_INLINE double first_edge(double from, double to) const {
      return SetTraits::first_edge(*set, from, to);
    }
  };

  RADCLOSURE_INLINE static Rates<double> grey_rates(const Given& set,
                                                    [[maybe_unused]] const Matter<double>& matter) {
    if constexpr (kIsConstant) return rates_of(set.medium);
    if constexpr (kIsGrey) return rates_of(set.medium(matter));
    return {};
  }

  /// With 4 fields an opacity against energy gives Planck's and Rosseland's means.
  RADCLOSURE_INLINE static Rates<double> rates(const Given& set, const Matter<double>& matter) {
    Rates<double> sum = grey_rates(set, matter);
    if constexpr (kByEnergy && !kIsSpectral) {
      NodesOfOneCell nodes;
      const Means<double> means = mean_opacities(
          nodes.room(), layout_of(kEnergyFields), Illumination<double>{}, set.species.statistics,
          set.eta, set.emits, matter.kt, AtMatter{{}, &set, matter}, true);
      sum = sum + mean_rates(means.emission.energy, means.emission.energy, means.rosseland);
      sum.status |= means.status;
    }
    return sum;
  }

  /// A medium that varies shows at the old gas whether it has Compton's terms or an emissivity.
  RADCLOSURE_INLINE static SetModel model(const Given& set, const Matter<double>& matter) {
    const Rates<double> first = grey_rates(set, matter);
    return {closure(set).kind(),
            kCarriesNumber,
            {set.species.statistics, set.multiplicity * set.species.state_density},
            set.emits,
            set.lepton,
            !kIsConstant,
            !kIsConstant,
            !kIsConstant || !is_zero(first.quadrupole),
            kIsSpectral,
            first.inverse_electron_energy > 0,
            !kIsConstant || first.emissivity.energy + first.emissivity.number > 0};
  }

  RADCLOSURE_INLINE static Checked<double, kFields> repaired(const Given& set,
                                                             const Vector<double>& v) {
    Checked<double, kFields> start = repair(set.fields);
    if constexpr (!kIsCovariant<Inner>) {  // it may ask more of the fields, such as Pauli's bound
      const auto closed = close(in_gas(without_number(set.closure), v), resized<4>(start.fields));
      start.fields.F = closed.fields.F;
      start.status |= closed.status;
    }
    return start;
  }
};

/// How many sets an argument holds: one, or an array's.
template <class Item>
inline constexpr int kSetsIn = std::is_array_v<Item> ? static_cast<int>(std::extent_v<Item>) : 1;
template <class Item>
using TraitsOf = SetTraits<std::remove_extent_t<Item>>;

/// References to the caller's sets.
template <class... Items>
struct SetList {
  template <class Work>
  RADCLOSURE_INLINE void visit(int /*i*/, const Work& /*work*/) const {}
};

template <class Item, class... Rest>
struct SetList<Item, Rest...> {
  RADCLOSURE_INLINE explicit SetList(Item& first, Rest&... others) : item(first), rest{others...} {}

  /// Calls work(traits, set) for set i.
  template <class Work>
  RADCLOSURE_INLINE void visit(int i, const Work& work) const {
    if (i >= kSetsIn<Item>) return rest.visit(i - kSetsIn<Item>, work);
    if constexpr (std::is_array_v<Item>) {
      work(TraitsOf<Item>(), item[i]);
    } else {
      work(TraitsOf<Item>(), item);
    }
  }

  Item& item;
  SetList<Rest...> rest;
};

/// The Sets of sets/set.h.
template <class... Items>
class CallersSets {
 public:
  static constexpr int kSize = (kSetsIn<Items> + ...);
  static constexpr bool kHasSpectra = (TraitsOf<Items>::kIsSpectral || ...);
  using List = SetList<Items...>;

  struct Closure {
    const List& list;
    int i;

    RADCLOSURE_INLINE ClosureKind kind() const {
      ClosureKind kind = {};
      list.visit(i, [&](auto traits, const auto& set) { kind = traits.closure(set).kind(); });
      return kind;
    }
    RADCLOSURE_OUTLINE void operator()(const AllFields<double>& fields, const Vector<double>& v,
                                       AllClosed<double>& closed) const {
      list.visit(i, [&](auto traits, const auto& set) { traits.closure(set)(fields, v, closed); });
    }
  };

  struct Medium : SmoothMedium {
    const List* list;
    int i;
    Matter<double> matter;

    RADCLOSURE_INLINE Opacity<double> operator()(double energy) const {
      Opacity<double> found;
      list->visit(i, [&](auto traits, const auto& set) { found = traits.at(set, matter, energy); });
      return found;
    }
    RADCLOSURE_INLINE double first_edge(double from, double to) const {
      list->visit(i, [&](auto traits, const auto& set) { to = traits.first_edge(set, from, to); });
      return to;
    }
  };

  RADCLOSURE_INLINE explicit CallersSets(const List& list) : list_(list) {}

  RADCLOSURE_INLINE static int size() { return kSize; }
  RADCLOSURE_INLINE SetInStep<double>& operator[](int i) { return sets_[i]; }
  RADCLOSURE_INLINE Parties<double, false> parties() { return {&parties_[0], &rounds_[0], kSize}; }
  RADCLOSURE_INLINE Closure closure(int i) const { return {list_, i}; }

  RADCLOSURE_INLINE Rates<double> start(int i, const Matter<double>& matter) {
    if constexpr (kHasSpectra) spectra_[i].before = {{}, &list_, i, matter};
    return move_to(i, matter);
  }
  RADCLOSURE_OUTLINE Rates<double> move_to(int i, const Matter<double>& matter) {
    if constexpr (kHasSpectra) spectra_[i].now = {{}, &list_, i, matter};
    Rates<double> rates;
    list_.visit(i, [&](auto traits, const auto& set) { rates = traits.rates(set, matter); });
    return rates;
  }
  RADCLOSURE_INLINE double first_kink(double from, double to) const {
    for (int i = 0; i < kSize; ++i)
      list_.visit(i, [&](auto traits, const auto& set) { to = traits.first_kink(set, from, to); });
    return to;
  }

  RADCLOSURE_INLINE auto& spectrum(int i) { return spectra_[i].spectrum; }
  RADCLOSURE_INLINE NodeRoom<double> room(int i) { return spectra_[i].nodes.room(); }
  RADCLOSURE_INLINE const Medium& before(int i) const { return spectra_[i].before; }
  RADCLOSURE_INLINE const Medium& now(int i) const { return spectra_[i].now; }

 private:
  struct Spectral {
    Medium before, now;
    SetSpectrum<double, Medium> spectrum;
    NodesOfOneCell nodes;
  };

  const List& list_;
  Array<SetInStep<double>, kSize> sets_;
  Array<Party<double>, kSize> parties_;
  Array<SetRound<double>, kSize> rounds_;
  std::conditional_t<kHasSpectra, Array<Spectral, kSize>, bool> spectra_;
};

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

/// One backward-Euler step of length c dt for all the sets, each of which is a Set or an array of
/// them. It updates their fields and dN. `eos` gives a Thermodynamics for a density and a kT, and
/// may also take Ye.
template <class Eos, class... Items>
RADCLOSURE_INLINE RelaxedGas<double> relax_sets(const Gas<double>& gas, const Eos& eos, double dt,
                                                StepSettings settings, Items&... items) {
  const SetList<Items...> list(items...);
  CallersSets<Items...> sets(list);
  const Thermodynamics<double> state = state_of(eos, gas.density, gas.kt, gas.ye);
  const Matter<double> matter = {gas.density, gas.kt, gas.ye, state.eta};
  Status status = flag(!is_zero(taint_of(gas, state, settings, dt) + 0 * state.eta), kInvalid);
  Array<Emitter, CallersSets<Items...>::kSize> emitters;
  for (int i = 0; i < sets.size(); ++i) {
    list.visit(i, [&](auto traits, const auto& set) {
      emitters[i] = {set.species.statistics, set.emits, set.multiplicity};
      const auto start = traits.repaired(set, gas.v);
      status |= start.status;
      sets[i].model = traits.model(set, matter);
      sets[i].old.fields = resized<kAllFields>(start.fields);
      sets[i].reduced_c = set.reduced_c * settings.reduced_c;
      sets[i].eta = set.eta;
    });
    status |= flag(!is_valid_set(sets[i], gas, settings), kInvalid);
  }
  status |= flag(emitted_twice(&emitters[0], sets.size()) >= 0, kInvalid);
  settings.reduced_c = 1;
  RelaxedGas<double> cell = {gas, 0, {}, 0, status};
  if (!has(status, kInvalid)) cell = step_sets(sets, gas, eos, settings, dt, true);
  cell.status |= status;

  const double taint = taint_unless<double>(!has(cell.status, kInvalid));
  for (int i = 0; i < sets.size(); ++i) {
    list.visit(i, [&](auto traits, auto& set) {
      set.fields = resized<decltype(traits)::kAllFields>(sets[i].old.fields);
      set.dN = is_zero(taint) ? sets[i].gained : taint;
      if (!is_zero(taint)) set.fields = tainted(set.fields, taint);
    });
  }
  if (is_zero(taint)) return cell;
  return {
      {taint, {taint, taint, taint}, taint, taint}, taint, {taint, taint, taint}, taint, kInvalid};
}

/// The opacity of spectral_relax, as a Set's medium.
template <class Functor>
struct ByDensityAndKt {
  const Functor* opacity;

  RADCLOSURE_INLINE Opacity<double> operator()(const Matter<double>& matter, double energy) const {
    return (*opacity)(matter.density, matter.kt, energy);
  }
  RADCLOSURE_INLINE double first_edge(double from, double to) const {
    return CallersMedium<Functor>{{}, opacity, 0, 0}.first_edge(from, to);
  }
  RADCLOSURE_INLINE double first_kink(double from, double to) const {
    return StepMedium<Functor, double>{*opacity}.first_kink(from, to);
  }
};

/// `relax` under the positive spectrum. η stays as it is.
template <class Closure, class Real, int kFields, class OpacityByEnergy, class Eos>
RADCLOSURE_INLINE Relaxed<Real, kFields> spectral_relax(
    const Closure& closure, const Species& species, const Fields<Real, kFields>& fields,
    const Gas<Same<Real>>& gas, const OpacityByEnergy& opacity, const Eos& eos, Same<Real> dt,
    const StepSettings& settings = {}, Same<Real> eta = 0) {
  static_assert(std::is_same_v<Real, double>, "a stiff step needs the digits of a double");
  auto set = radiation_set(closure, species, fields, ByDensityAndKt<OpacityByEnergy>{&opacity});
  set.eta = eta;
  const RelaxedGas<Real> after = relax_sets(gas, eos, dt, settings, set);
  return {set.fields, after.gas, after.dE, after.dM, after.status};
}

}  // namespace RADCLOSURE_FORMULAS
