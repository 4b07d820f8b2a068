// The caller's sets of one cell, as the solver takes them.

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
    return {layout_of(kFields), kIsCovariant<Closure>, std::is_same_v<Closure, M1>};
  }
  template <class Real>
  RADCLOSURE_INLINE void operator()(const Vector<Real>& v, AllClosed<Real>& wide) const {
    const Closed<Real, kFields> closed =
        close_finite(in_gas(closure, v), resized<kFields>(wide.fields));
    wide = {resized<kAllFields>(closed.fields), resized<kAllFields>(closed.fluxes), closed.frame,
            closed.status};
  }
};

template <class Functor, class Real, class = void>
inline constexpr bool kHasKinks = false;
template <class Functor, class Real>
inline constexpr bool kHasKinks<Functor, Real, std::void_t<decltype(&Functor::first_kink)>> = true;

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
  static constexpr int kCount = kFields;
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

  struct AtMatter : SmoothMedium<AtMatter> {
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
    return checked(sum);
  }

  RADCLOSURE_INLINE static constexpr bool gives_rates() {
    if constexpr (kIsGrey)
      return std::is_convertible_v<std::invoke_result_t<const Medium&, Matter<double>>,
                                   Rates<double>>;
    return false;
  }

  /// A medium that varies shows at the old gas whether it has Compton's terms or an emissivity.
  RADCLOSURE_INLINE static SetModel model(const Given& set, const Matter<double>& matter) {
    const Rates<double> first =
        kIsConstant || gives_rates() ? grey_rates(set, matter) : Rates<double>();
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
            gives_rates() || first.emissivity.energy + first.emissivity.number > 0};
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

/// The Sets of set.h.
template <bool kOrdinary, class... Items>
class CallersSets {
 public:
  static constexpr int kSize = (kSetsIn<Items> + ...);
  static constexpr bool kHasSpectra = (TraitsOf<Items>::kIsSpectral || ...);
  static constexpr bool kIsOrdinary = kOrdinary;
  static constexpr bool kIsPlain = kOrdinary && (TraitsOf<Items>::kIsConstant && ...);
  static constexpr bool kHasGeneralSolver = false;
  using List = SetList<Items...>;

  struct Closure {
    const List& list;
    int i;

    RADCLOSURE_INLINE ClosureKind kind() const {
      ClosureKind kind = {};
      list.visit(i, [&](auto traits, const auto& set) { kind = traits.closure(set).kind(); });
      return kind;
    }
    RADCLOSURE_OUTLINE void operator()(const Vector<double>& v, AllClosed<double>& closed) const {
      list.visit(i, [&](auto traits, const auto& set) { traits.closure(set)(v, closed); });
    }
  };

  struct Medium : SmoothMedium<Medium> {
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
  RADCLOSURE_INLINE Parties<double, kSize == 1> parties() {
    return {&parties_[0], &rounds_[0], kSize};
  }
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

}  // namespace RADCLOSURE_FORMULAS
