// One of the sets of fields that share a gas, during their implicit step.
//
// The solver takes them as a Sets, which has
//   size(), operator[](i) for a SetInStep, and parties() for the gas's iteration;
//   closure(i), which has kind() and operator()(gas velocity, closed), which closes closed.fields;
//   start(i, matter) and move_to(i, matter), which give Rates for the old gas and for a trial one;
//   first_kink(from, to);
//   kIsOrdinary, if it is one grey set with no band, lepton number, emissivity or Compton
//   scattering, and kIsPlain, if that set's opacity is also a constant. They only leave code out;
//   if kHasSpectra: spectrum(i); room(i) for its nodes; and before(i) and now(i), the Medium of
//   nodes.h for those gases;
//   if kHasGeneralSolver: refine(…), which may improve a solution, and keep(lanes), which says that
//   it was applied. solve.h and substeps.h have their arguments.

namespace RADCLOSURE_FORMULAS {

/// What an opacity may depend on.
template <class Real>
struct Matter {
  Real density, kt, ye;
  Real eta;  ///< of the neutrinos with lepton number +1
};

/// Mean opacities times ĉ dt, for one state of the gas.
template <class Real>
struct SetDepths {
  Densities<Real> absorption;
  Glow<Real> emission;  ///< all that the step emits
  /// Of extinction: for F, and under a spectrum for Qⁱ and the traceless Qⁱʲ.
  Real flux, dipole, quadrupole;
  Real given_back;      ///< of the quadrupole, by grey scattering
  Real absorbed_share;  ///< under a spectrum, of the extinction over E
  Real compton;         ///< y ĉ dt

  RADCLOSURE_INLINE Mask<Real> is_coupled() const {
    return flux + absorption.energy + absorption.number + emission.unit.energy +
               emission.unit.number >
           0;
  }
};

/// p a + q b
template <class Real>
RADCLOSURE_INLINE SetDepths<Real> mixture(Real p, const SetDepths<Real>& a, Real q,
                                          const SetDepths<Real>& b) {
  return {
      p * a.absorption + q * b.absorption,
      {p * a.emission.unit + q * b.emission.unit, p * a.emission.powers + q * b.emission.powers},
      p * a.flux + q * b.flux,
      p * a.dipole + q * b.dipole,
      p * a.quadrupole + q * b.quadrupole,
      p * a.given_back + q * b.given_back,
      p * a.absorbed_share + q * b.absorbed_share,
      p * a.compton + q * b.compton};
}

/// What a set keeps for Compton scattering.
template <class Real>
struct ComptonState {
  /// Of the old light.
  ComptonShape<Real> shape;
  Recoil<Real> recoil;
  Real first_kt;
  Real cooling;  ///< what kT would lose if the gas doubled the set's energy
  Real parts;    ///< the whole step over this part of it
  Real growth;   ///< the logarithm of what the exchange multiplies J by
  Flags<Real> status;
};

/// What the motion makes of the balances in the gas's frame. For each of E, N and Q,
///   density = (supply + emitted)/(inertia + a)
/// N's supply is its old value. The first set also keeps U₀ + W − δ, to which the gas adds its
/// heat.
enum BalanceTerm : int {
  kInertia,  ///< (T(u, n) − carried)/J
  kSupply,   ///< −u·P + δ
  kGasEnergy,
  kNumberInertia,
  kQuadraticInertia,
  kQuadraticSupply,
  kBalanceTerms
};

/// Under a spectrum, γ + k₁ times Q's dipole in the gas's frame is among the corrections.
inline constexpr int kDipoleSupply = kQuadrupole;

template <class Real>
struct SetInStep {
  /// Given. The fields must be physical, and the step updates them.
  SetModel model;
  OldFields<Real> old;
  Real reduced_c, weight;  ///< ĉ/c and its inverse
  Real eta;                ///< unless it has a lepton number
  Real gained;             ///< N, from the gas

  Real dt;  ///< times ĉ
  OldLight<Real> light;
  Real seen;   ///< −u₀·P
  Real drift;  ///< u₀·F in a slow gas, and else 0
  Rates<Real> rates;
  Real rated_density;  ///< that `rates` are for
  Equilibrium<Real> shape;
  /// The second has Compton's part and any limit on the gas's reactions.
  SetDepths<Real> bare, depths;
  bool is_stale;       ///< `bare` is for another gas
  Flags<Real> status;  ///< of `bare`
  ComptonState<Real> compton;

  /// The corrections, and from `first_term` on the BalanceTerms.
  Array<Real, kMostCorrections> x;
  int first_term, unknowns;
  Corrected<Real> next;
  FourTensor<Real> quadratic;  ///< under a spectrum, the new Q in the lab
  Anderson<Real, kMostCorrections> mixer;

  /// The solution, and the fields before any substeps.
  AllFields<Real> solved, first;
  Real solved_gain;
  Mask<Real> is_coupled;

  /// Once, before any number of steps. The blocks that the set lacks stay 0.
  RADCLOSURE_INLINE void prepare(const SetModel& given) {
    model = given;
    old = {};
    solved = {};
    solved_gain = 0;
    is_coupled = Mask<Real>();
    next.closed = {};
  }
  RADCLOSURE_INLINE void set_reduced_c(Real speed) {
    reduced_c = speed;
    weight = 1 / speed;
  }

  /// Of the blocks that the set has.
  RADCLOSURE_INLINE void take_fields(Mask<Real> lanes, const AllFields<Real>& from) {
    AllFields<Real>& to = old.fields;
    set_energy(to, select(lanes, energy_of(from), energy_of(to)));
    if (model.has_number()) to.N = select(lanes, from.N, to.N);
    if (model.closure.has_quadratic())
      set_quadratic(to, select(lanes, quadratic_of(from), quadratic_of(to)));
  }
  /// To first order in v, u·H is this. It is taken from the supply, and so kept out of the inertia.
  RADCLOSURE_INLINE Real carried() const {
    return drift / (1 + max(depths.flux, depths.absorption.energy));
  }
  RADCLOSURE_INLINE Real& term(int place) { return x[first_term + place]; }
  RADCLOSURE_INLINE Real term(int place) const { return x[first_term + place]; }
};

/// What any of the sets has.
struct SetsSummary {
  bool is_plain = true;
  bool is_m1 = true;  ///< all of them
  bool has_quadratic = false, closes_in_lab = false;
  bool sees_temperature = false, sees_density = false;
  bool has_spectra = false, has_leptons = false, has_compton = false;

  RADCLOSURE_INLINE void add(const SetModel& model) {
    is_plain = is_plain && model.is_plain();
    is_m1 = is_m1 && model.closure.is_m1;
    has_quadratic = has_quadratic || model.closure.has_quadratic();
    closes_in_lab = closes_in_lab || model.closure.closes_in_lab();
    sees_temperature = sees_temperature || model.sees_temperature;
    sees_density = sees_density || model.sees_density;
    has_spectra = has_spectra || model.is_spectral;
    has_leptons = has_leptons || model.lepton != 0;
    has_compton = has_compton || model.has_compton;
  }
};

/// N′ + a N′/inertia = N + emitted, with the change as the difference of two parts.
template <class Real>
struct NumberBalance {
  Real left, emitted, absorbed;
};

template <class Real>
RADCLOSURE_INLINE NumberBalance<Real> number_balance(Real number, Real emitted, Real absorption,
                                                     Real inertia) {
  const Real inverse = 1 / (inertia + absorption);
  const Real kept = select(absorption > 0, inertia * inverse, 1);
  return {(number + emitted) * kept, emitted * kept, number * (absorption * inverse)};
}

/// T(u, n)/J, which lies between γ (1 − v) and γ (1 + v). So does N over its comoving density.
template <class Real>
RADCLOSURE_INLINE Real inertia_of(Real mixed, Real density, const Observer<Real>& gas) {
  return select(density > least_normal<Real>(),
                min(max(mixed / density, 0.5 / gas.gamma), 2 * gas.gamma), gas.gamma);
}

}  // namespace RADCLOSURE_FORMULAS
