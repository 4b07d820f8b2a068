// Lepton number in the implicit step. With n baryons in a unit volume of the lab,
//   n (Ye′ − Ye) + Σ lepton (c/ĉ) (N′ − N) = 0

namespace RADCLOSURE_FORMULAS {

/// Factors on the reactions that raise Ye, and on those that lower it. One falls below 1 only to
/// keep Ye in its range, as if the neutrons or the protons had run out.
template <class Real>
struct Reactions {
  Real raising, lowering;

  RADCLOSURE_INLINE Real on_absorption(int lepton) const { return lepton > 0 ? raising : lowering; }
  RADCLOSURE_INLINE Real on_emission(int lepton) const { return lepton > 0 ? lowering : raising; }
};

/// The left side of that equation.
template <class Real>
struct LeptonSum {
  Real miss, size;
  Real by_eta;  ///< roughly

  RADCLOSURE_INLINE void add(const SetInStep<Real>& set, Real kt,
                             const Reactions<Real>& reactions) {
    const int lepton = set.model.lepton;
    const NumberBalance<Real> n = number_balance(
        set.old.fields.N,
        reactions.on_emission(lepton) * set.bare.emission.unit.number * kt * kt * kt,
        reactions.on_absorption(lepton) * set.bare.absorption.number, set.term(kNumberInertia));
    miss = mul_add(lepton * set.weight, n.emitted - n.absorbed, miss);
    size = mul_add(set.weight, n.emitted + n.absorbed, size);
    by_eta = mul_add(set.weight * n.emitted, 3 / max(0.3 + set.shape.mu, 3), by_eta);
  }
};

/// The change of Ye that balances the sets' solutions to rounding. `aim` is the one that they were
/// solved for. Where the light has far more leptons than the gas, its own rounding would move Ye
/// from there, and so its largest set takes the difference. `lanes` loses those where it cannot.
template <class Real, class Sets>
RADCLOSURE_INLINE Real settle_leptons(Sets& sets, Real baryons, Real ye, Real aim,
                                      Mask<Same<Real>>& lanes) {
  Real released = 0, most = 0;
  for (int i = 0; i < sets.size(); ++i) {
    const SetInStep<Real>& set = sets[i];
    if (set.model.lepton == 0) continue;
    released = neg_mul_add(set.model.lepton * set.weight, set.solved_gain, released);
    most = select(set.is_coupled, max(set.weight * set.solved.N, most), most);
  }
  const Real own = released * inverse_or_zero(baryons);
  const Mask<Real> is_near = (abs(own - aim) < 1e-14) & (baryons > 0);
  const Real change = min(max(select(is_near | (baryons >= most), own, aim), -ye), 1 - ye);
  const Real left = neg_mul_add(baryons, change, released);
  Mask<Real> waiting = lanes & ((!is_zero(change - own)) | is_zero(baryons)) & !is_zero(left);
  for (int i = 0; i < sets.size() && any(waiting); ++i) {
    SetInStep<Real>& set = sets[i];
    if (set.model.lepton == 0) continue;
    const Mask<Real> takes = waiting & set.is_coupled & (set.weight * set.solved.N >= most);
    const Real added = select(takes, set.model.lepton * set.reduced_c * left, 0);
    set.solved.N = set.solved.N + added;
    set.solved_gain = set.solved_gain + added;
    lanes = lanes & (set.solved.N >= 0);
    waiting = waiting & !takes;
  }
  return change;
}

}  // namespace RADCLOSURE_FORMULAS
