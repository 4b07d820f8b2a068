// One of the sets of fields that share a gas, during their implicit step. docs/sets.md has the
// method.
//
// The solver takes them as a Sets, which has
//   size(), operator[](i) for a SetInStep, and parties() for the gas's iteration;
//   closure(i), which is a Closure of step/solve.h;
//   start(i, matter) and move_to(i, matter), which give Rates for the old gas and for a trial one;
//   first_kink(from, to);
//   if kHasSpectra: spectrum(i); room(i) for its nodes; and before(i) and now(i), the Medium of
//   nodes.h for those gases.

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

/// What the motion makes of the balances in the gas's frame. For each of E, N and Q,
///   density = (supply + emitted)/(inertia + a)
/// N's supply is its old value. The first set also keeps U₀ + W − δ, to which the gas adds its
/// heat.
enum BalanceTerm : int {
  kInertia,  ///< T(u, n)/J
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
  Real reduced_c;
  Real eta;     ///< unless it has a lepton number
  Real gained;  ///< N, from the gas

  Real weight, dt;  ///< c/ĉ, and ĉ dt
  OldLight<Real> light;
  Real seen;  ///< −u₀·P
  Rates<Real> rates;
  Equilibrium<Real> shape;
  /// The second has Compton's part and any limit on the gas's reactions.
  SetDepths<Real> bare, depths;
  bool is_stale;       ///< `bare` is for another gas
  Flags<Real> status;  ///< of `bare`
  ComptonShape<Real> compton_shape;
  Real growth;  ///< the logarithm of what Compton scattering multiplies J by
  Flags<Real> compton_status;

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

  RADCLOSURE_INLINE void take(const Rates<Real>& found) {
    rates = found;
    rates.status = found.status | flag(!is_zero(taint_of(found)), kInvalid);
  }
  RADCLOSURE_INLINE Real& term(int place) { return x[first_term + place]; }
  RADCLOSURE_INLINE Real term(int place) const { return x[first_term + place]; }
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
