// Compton's exchange in the implicit step, as a further absorption and emission.

namespace RADCLOSURE_FORMULAS {

/// Soft light gains energy exponentially. These are the e-folds of J and Q over one part of a step,
/// at the old light's recoil. They are 0 where backward Euler serves for the whole step: if it is
/// short, or if it ends in saturation anyway.
template <class Real>
struct Growth {
  Real energy, quadratic;
  Real unsteadiness;  ///< roughly, d ln rate/d ln J
};

template <class Real>
RADCLOSURE_OUTLINE Growth<Real> compton_growth(const SetInStep<Real>& set, Real kt) {
  // Growth counts as over a little before it is, so that the rest can be one part.
  constexpr double kRecoilMargin = 1.005, kCoolingMargin = 0.05;
  // Backward Euler is 0.5% off at the first of these e-folds, and saturated at the second.
  constexpr double kLeast = 0.1, kMost = 200;
  const SetDepths<Real>& d = set.bare;
  const ComptonState<Real>& c = set.compton;
  const Real y = d.compton, heat = neg_mul_add(kCoolingMargin, c.cooling, kt);
  const Real recoil = kRecoilMargin * c.recoil.first,
             second = kRecoilMargin * max(c.recoil.second, 0);
  const Real energy = max(y * (4 * heat - recoil) - d.absorption.energy, 0) / set.term(kInertia);
  const Real quadratic = set.model.closure.has_quadratic()
                             ? max(2 * y * (5 * heat - second) - d.absorption.quadratic, 0) /
                                   set.term(kQuadraticInertia)
                             : Real(0);

  const Real whole = c.parts * max(energy, 0.4 * quadratic);
  const Real hottest = 4 * max(kt, c.first_kt);
  const Real saturating = mul_add(8, max(log_of_ratio(hottest, recoil + c.cooling), 0), kMost);
  const Real onset = (2 / kLeast) * (whole - kLeast);
  const Real fading = 2 - c.parts * (y * hottest) / (set.term(kInertia) * saturating);
  const Mask<Real> is_lit = set.seen + d.emission.unit.energy > least_normal<Real>();
  const Real share = select(is_lit & (whole > 0), min(max(min(onset, fading), 0), 1), 0);
  return {share * energy, share * quadratic,
          (max(recoil, second) + 4 * c.cooling + d.absorption.energy / y) / (4 * kt)};
}

/// Backward Euler gives e^x if its rates are times (1 − e^−x)/x.
template <class Real>
RADCLOSURE_INLINE Real pace_for(Real x) {
  const Real series =
      mul_add(x, mul_add(x, mul_add(x, mul_add(x, 1.0 / 120, -1.0 / 24), 1.0 / 6), -0.5), 1);
  return select(x > 5e-3, (1 - decay(x)) / x, series);
}

/// The longest part, over the present one, in which the rate of growth is steady enough. The gas
/// ends at kT.
template <class Real>
RADCLOSURE_INLINE Real longest_share(const SetInStep<Real>& set, Real kt) {
  const Real first_kt = set.compton.first_kt;
  const Growth<Real> growth = compton_growth(set, max(kt, first_kt));
  Real folds = growth.energy;
  // Q saturates first. The spectrum's shape then still changes at the full rate, 4 y kT.
  if (set.model.closure.has_quadratic())
    folds = max(growth.quadratic, min(10 * folds, 20 * set.bare.compton * max(kt, first_kt)));
  const Real change = growth.unsteadiness + max(log_of_ratio(kt, first_kt), 0) / folds;
  return select(folds > 0, min(max(0.03 / sqrt(change), 0.1), 1) / folds, infinity<Real>());
}

/// Backward Euler for the J and Q that the gas sees, as a function of J.
template <class Real>
class ComptonBalance {
 public:
  RADCLOSURE_INLINE ComptonBalance(const SetInStep<Real>& set, const Densities<Real>& pace, Real kt)
      : set_(set), kt_(kt) {
    const SetDepths<Real>& d = set.depths;
    const Densities<Real> emitted = thermal_densities(d.emission.unit, Real(1), kt);
    y_ = d.compton * pace;
    loss_ = {set.term(kNumberInertia) + d.absorption.number,
             set.term(kInertia) + d.absorption.energy,
             set.term(kQuadraticInertia) + d.absorption.quadratic};
    supply_ =
        emitted + Densities<Real>{set.old.fields.N, set.term(kSupply), set.term(kQuadraticSupply)};
    number_ = set.model.has_number() ? supply_.number / loss_.number : 0;
    fresh_ = set.model.has_number() ? emitted.number * inverse_or_zero(supply_.number) : 1;
  }

  RADCLOSURE_INLINE Mask<Real> has_effect() const {
    return (y_.energy > 0) & (supply_.energy > least_normal<Real>());
  }

  /// For J = e^growth times its value without the exchange. Rises with it, and is 0 at the root.
  RADCLOSURE_OUTLINE Real miss(Real growth) {
    const Real factor = exp(growth);
    energy_ = factor * supply_.energy / loss_.energy;
    const ComptonShape<Real>& shape = set_.compton.shape;
    const BoseEinstein<Real> fit =
        bose_einstein(set_.model.species, number_, energy_, shape.softest);
    hard_ = fit.spread * fit.mean;
    if (set_.model.closure.has_quadratic()) {
      // Q's balance is a quadratic in Q/J.
      const SecondRecoil<Real> second = second_recoil(fit, shape.skew);
      const Real a = 2 * y_.quadratic * second.slope,
                 c = supply_.quadratic * inverse_or_zero(energy_);
      const Real b = mul_add(2 * y_.quadratic, neg_mul_add(5, kt_, second.offset), loss_.quadratic);
      const Real root = sqrt(mul_add(b, b, 4 * a * c));
      hard_ = select(b > 0, 2 * c / (root + b), (root - b) / (2 * a));
    }
    recoil_ = recoil_of(fit, shape.skew, hard_);
    return log_of_ratio(mul_add(y_.energy, recoil_.first, loss_.energy),
                        mul_add(4 * y_.energy, kt_, loss_.energy / factor));
  }

  /// The exchange at the last J, as absorption and emission.
  RADCLOSURE_INLINE void add_to(SetDepths<Real>& d) const {
    const Densities<Real> y = select(has_effect(), y_, {});
    const Real gain = mul_add(5, kt_, max(-recoil_.second, 0));
    const Densities<Real> absorbed =
        y * Densities<Real>{0, recoil_.first, 2 * max(recoil_.second, 0)};
    const Densities<Real> emitted = energy_ * y * Densities<Real>{0, 4 * kt_, 2 * gain * hard_};
    // Beyond its range the recoil can outgrow the scattering itself.
    const Real most = max(absorbed.energy, absorbed.quadratic);
    d.flux = max(d.flux, min(d.flux, d.absorption.energy) + most);
    d.quadrupole = max(d.quadrupole, min(d.quadrupole, d.absorption.quadratic) + most);
    d.dipole = max(d.dipole, min(d.dipole, d.absorption.quadratic) + most);
    d.absorption = d.absorption + absorbed;
    const Real power = mul_add(3, fresh_, 1);
    add_emission(d.emission, per_unit_kt(emitted, kt_), {power, power, power});
  }

  RADCLOSURE_INLINE const Recoil<Real>& recoil() const { return recoil_; }

 private:
  const SetInStep<Real>& set_;
  Real kt_;
  Densities<Real> y_, loss_, supply_;
  Real number_, fresh_;  ///< the second is the share of N that is emitted in this step
  Real energy_, hard_;   ///< J and Q/J
  Recoil<Real> recoil_;
};

/// Adds Compton's part to `depths`. The lanes that are not `going` keep their last root.
template <class Real>
RADCLOSURE_OUTLINE void add_compton(SetInStep<Real>& set, Real kt, Mask<Same<Real>> going) {
  const Growth<Real> growth = compton_growth(set, kt);
  const Densities<Real> pace = {1, pace_for(growth.energy), pace_for(growth.quadratic)};
  set.depths.absorption = pace * set.depths.absorption;
  set.depths.emission.unit = pace * set.depths.emission.unit;
  ComptonBalance<Real> balance(set, pace, kt);
  RisingRoot<Real> root(set.compton.growth, -150, 150);
  for (going = going & balance.has_effect();;) {
    const Real miss = balance.miss(root.x());
    going = going & (abs(miss) > 1e-14);
    if (any(going)) going = root.advance(miss, 1, going);
    if (!any(going)) break;
  }
  set.compton.growth = root.x();
  balance.add_to(set.depths);
  set.compton.status = compton_status(
      select(balance.has_effect(), compton_inverse_mass(set.rates), 0), kt, balance.recoil());
}

}  // namespace RADCLOSURE_FORMULAS
