// Closes the new radiation for a trial gas, and so corrects what the gas's iteration took as given:
// equations (10) to (12) of docs/relax.md. Each correction is what is left after a model that is
// right to first order in v, so a slow gas needs few rounds.

namespace RADCLOSURE_FORMULAS {

/// The places of the corrections. All start at 0.
enum Correction : int {
  kExcessAlong,
  kExcessAcross,
  kNumberError = kExcessAcross + 3,  ///< of N in the step's frame, relative to isotropic light's
  kMixedQuadratic,                   ///< S(u, u, n), less Eddington's
  kOpacityGamma,                     ///< dγ, for the density that the opacity sees
  kQuadrupole,                       ///< of Q in the gas's frame, if scattering gives some back
  kCorrections = kQuadrupole + 5
};
/// With those of set.h.
inline constexpr int kMostCorrections = kCorrections + 6;

/// The fields before the step, and their fluxes if the caller has closed them.
template <class Real>
struct OldFields {
  AllFields<Real> fields;
  const AllFluxes<Real>* fluxes;
};

/// A gas that balances the corrections `x`, and the light's part in that.
template <class Real>
struct Trial {
  const OldFields<Real>& old;
  const OldLight<Real>& light;
  const Real* x;
  const Observer<Real>& gas;
  Depths<Real> depths;
  Excess<Real> excess;
  Real source;
  Real returned;            ///< δ
  Densities<Real> emitted;  ///< a times the black body's
  Mask<Real> beamed;
  Real number_absorption;
  Mask<Real> is_guess;  ///< it is a first guess that suffices

  RADCLOSURE_INLINE Real number_supply() const { return old.fields.N + emitted.number; }
};

/// The next corrections, and the inverse of the size against which each is judged.
template <class Real>
struct Corrected {
  Array<Real, kMostCorrections> g, weights;
  AllClosed<Real> closed;           ///< in the step's frame, or else in the lab
  Real closed_number, seen_number;  ///< the N of `closed`, in the lab and in the gas's frame
  Mask<Real> limited;
};

/// The fields Q, Qⁱ and Qⁱʲ in another observer's frame.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> quadratic_for(const Observer<Real>& observer,
                                                 const AllClosed<Real>& closed) {
  return boosted(along(observer, quadratic_of(closed.fields), closed.fluxes.Qijk), observer);
}

/// The frame of m = n + k u. It lies between the lab's and the gas's, so all three are boosts along
/// one line.
template <class Real>
struct StepFrame {
  Observer<Real> from_lab;  ///< m, as the lab sees it
  Observer<Real> lab, gas;  ///< n and u, as m sees them
  Real dilution;            ///< 1/|m|
  Vector<Real> apart;       ///< u − n
};

template <class Real>
RADCLOSURE_INLINE StepFrame<Real> step_frame(const Depths<Real>& depths,
                                             const Observer<Real>& gas) {
  const Real by_gas = mul_add(depths.lab_share, gas.gamma, depths.gas_share);
  const Real by_lab = mul_add(depths.gas_share, gas.gamma, depths.lab_share);
  const Real inverse = 1 / sqrt(mul_add(depths.lab_share, by_lab, depths.gas_share * by_gas));
  const Vector<Real> apart = inverse * gas.u.space;
  const Observer<Real> from_lab = observer_with(by_lab * inverse, depths.gas_share * apart);
  return {from_lab, reversed(from_lab), observer_with(by_gas * inverse, depths.lab_share * apart),
          depths.lab_share * inverse, apart};
}

template <class Real>
RADCLOSURE_INLINE void set_excess(const Trial<Real>& trial, const FourVector<Real>& z,
                                  Real inverse_size, Corrected<Real>& next) {
  const DensityAndFlux<Real> parts = split(trial.gas, z);
  const Real weight = select(trial.beamed, 0, inverse_size);
  next.g[kExcessAlong] = parts.density;
  next.g[kExcessAcross] = parts.flux.space.x;
  next.g[kExcessAcross + 1] = parts.flux.space.y;
  next.g[kExcessAcross + 2] = parts.flux.space.z;
  next.weights[kExcessAlong] = weight;
  for (int i = 0; i < 3; ++i) next.weights[kExcessAcross + i] = weight * (1 / trial.gas.gamma);
}

/// Q's balance in the gas's frame is S(u, u, n) + a Q_u = Q_old(u, u) + gained. With an Eddington
/// factor of 1/3, S(u, u, n) = slope · Q_u + lead.
template <class Real>
struct QuadraticModel {
  Real slope, lead;
  Real thinning;      ///< 1/(γ + k)
  Real inverse_loss;  ///< 1/(slope + a)
  Real density;       ///< Q_u
  Real gained;        ///< by emission, and by the blueshift that gives E its δ
};

template <class Real>
RADCLOSURE_INLINE QuadraticModel<Real> quadratic_model(const Trial<Real>& trial,
                                                       const FourTensor<Real>& old) {
  const Observer<Real>& gas = trial.gas;
  const FourVector<Real> once = along(gas, old);
  const Real twice = along(gas, once);
  const Real thinning = 1 / (gas.gamma + trial.depths.extinction());
  const Real slope = neg_mul_add((1.0 / 3) * square(gas.u.space), thinning, gas.gamma);
  const Real lead = neg_mul_add(gas.gamma, twice, once.time) * thinning;
  Real gained = trial.emitted.quadratic;
  if (any(trial.returned > 0)) {
    const Real blueshift =
        trial.returned * inverse_or_zero(old_energy_seen(gas, trial.light) + trial.emitted.energy);
    gained = mul_add(blueshift * (2 + blueshift), max(twice, 0) + gained, gained);
  }
  const Real inverse_loss = 1 / (slope + trial.depths.absorption);
  return {slope,
          lead,
          thinning,
          inverse_loss,
          max((twice + gained - lead - trial.x[kMixedQuadratic]) * inverse_loss, 0),
          gained};
}

/// The quadrupole of Q in the gas's frame, where scattering gives k₂ of it back.
template <class Real>
struct Quadrupole {
  Symmetric<Real> trial;  ///< the old one over γ + k − k₂, and the correction to that
  Real gain;              ///< what is given back returns again, and this sums the series
};

template <class Real>
RADCLOSURE_INLINE Quadrupole<Real> quadrupole_of(const Trial<Real>& trial, Real thinning) {
  const Real gain = 1 / neg_mul_add(trial.depths.quadrupole, thinning, 1);
  const FourTensor<Real> old = boosted(quadratic_of(trial.old.fields), trial.gas);
  const Real* const q = &trial.x[kQuadrupole];
  return {mul_add(gain * thinning, add_identity(old.space, (-1.0 / 3) * old.time),
                  Symmetric<Real>{q[0], q[1], q[2], q[3], q[4], -(q[0] + q[3])}),
          gain};
}

/// The new Q in the step's frame, but for its dilution.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> quadratic_supply(const Trial<Real>& trial,
                                                    const StepFrame<Real>& frame,
                                                    const QuadraticModel<Real>& model,
                                                    const Quadrupole<Real>* quadrupole,
                                                    Mask<Real>& limited) {
  FourTensor<Real> sum =
      add_isotropic(boosted(quadratic_of(trial.old.fields), frame.from_lab), frame.gas,
                    mul_add(trial.depths.scattering, model.density, model.gained));
  if (quadrupole != nullptr) {
    const FourTensor<Real> seen = {0, {}, quadrupole->trial};
    sum = mul_add(trial.depths.quadrupole, boosted(seen, reversed(frame.gas)), sum);
  }
  const Mask<Real> negative = trial.depths.scattering < 0;
  if (!any(negative)) return sum;
  FourTensor<Real> realizable = sum;
  limited = limited | limit_anisotropy(Observer<Real>(frame.gas), negative, realizable);
  return realizable;
}

template <class Real>
RADCLOSURE_INLINE void correct_energy(const Trial<Real>& trial, const StepFrame<Real>& frame,
                                      Corrected<Real>& next) {
  const AllFields<Real>& fields = next.closed.fields;
  const Real inverse = inverse_or_zero(fields.E);
  const Symmetric<Real> excess =
      mul_add(-fields.E, m1_shape(inverse * fields.F).pressure, next.closed.fluxes.P);
  set_excess(trial, boosted(FourVector<Real>{0, -(excess * frame.apart)}, frame.lab), inverse,
             next);
}

/// N′ + a N_u = N + a N_eq
template <class Real>
RADCLOSURE_INLINE void correct_number(const Trial<Real>& trial, const StepFrame<Real>& frame,
                                      Corrected<Real>& next) {
  const FourVector<Real> current = {next.closed.fields.N, next.closed.fluxes.Ni};
  next.closed_number = along(frame.lab, current);
  next.seen_number = along(frame.gas, current);
  const Real sum = mul_add(trial.number_absorption, next.seen_number, next.closed_number);
  const Real supply = trial.number_supply();
  const Real factor = max(1 + trial.x[kNumberError], 1e-6);
  next.g[kNumberError] = select(supply > 0, factor * select(sum > 0, supply / sum, 2) - 1, 0);
  next.weights[kNumberError] = 1 / factor;
}

template <class Real>
RADCLOSURE_INLINE void correct_quadratic(const Trial<Real>& trial, const StepFrame<Real>& frame,
                                         const QuadraticModel<Real>& model,
                                         const Quadrupole<Real>* quadrupole,
                                         Corrected<Real>& next) {
  const FourTensor<Real> seen =
      along(frame.gas, quadratic_of(next.closed.fields), next.closed.fluxes.Qijk);
  const FourVector<Real> twice = along(frame.gas, seen);
  const Real density = along(frame.gas, twice);
  const Real weight = model.thinning * inverse_or_zero(next.closed.fields.Q);
  next.g[kMixedQuadratic] = neg_mul_add(model.slope, density, along(frame.lab, twice)) - model.lead;
  next.weights[kMixedQuadratic] = weight * abs(trial.depths.scattering) * model.inverse_loss;
  if (quadrupole == nullptr) return;

  const Symmetric<Real> found = add_identity(boosted(seen, frame.gas).space, (-1.0 / 3) * density);
  const Symmetric<Real> q = mul_add(-1, quadrupole->trial, found);
  const Array<Real, 5> misses = {{q.xx, q.xy, q.xz, q.yy, q.yz}};
  for (int i = 0; i < 5; ++i) {
    next.g[kQuadrupole + i] = mul_add(quadrupole->gain, misses[i], trial.x[kQuadrupole + i]);
    next.weights[kQuadrupole + i] = weight * abs(trial.depths.quadrupole);
  }
}

/// The new N, E and F in the step's frame.
template <class Real>
RADCLOSURE_INLINE void set_low_fields(const Trial<Real>& trial, const StepFrame<Real>& frame,
                                      bool has_number, AllFields<Real>& fields) {
  const OldLight<Real>& light = trial.light;
  const FourVector<Real> moved =
      boosted(light.energy * FourVector<Real>{1, light.f}, frame.from_lab);
  const FourVector<Real> energy =
      frame.dilution *
      mul_add(trial.source, frame.gas.u, {old_energy_seen(frame.from_lab, light), moved.space});
  set_energy(fields, energy);
  if (has_number) {
    fields.N = max(1 + trial.x[kNumberError], 1e-6) * trial.number_supply() *
               (frame.gas.gamma / (trial.gas.gamma + trial.number_absorption));
  }
}

/// Closes `closed.fields`, but for the `spared` lanes, which get the fluxes that are given.
template <class Real, class Closure>
RADCLOSURE_OUTLINE void close_unless(Mask<Same<Real>> spared, const AllFluxes<Real>& given,
                                     const Closure& closure, const Vector<Real>& v,
                                     AllClosed<Real>& closed) {
  if (!any(!spared)) {
    closed.fluxes = given;
    closed.status = Flags<Real>();
    return;
  }
  const AllFields<Real> fields = closed.fields;
  closure(v, closed);
  const AllFluxes<Real>& found = closed.fluxes;
  closed.fields = select(spared, fields, closed.fields);
  closed.fluxes = {select(spared, given.Ni, found.Ni), select(spared, given.P, found.P),
                   select(spared, given.Qijk, found.Qijk)};
  closed.status = select_status(spared, Flags<Real>(), closed.status);
}

/// Fluxes enter the step only times v, so a gas at rest needs no closure. Nor does a guess, if the
/// caller has closed the old fields: to order zero in v, their anisotropy is divided by 1 + k.
template <class Real, class Closure>
RADCLOSURE_INLINE void close_trial(const Closure& closure, const Trial<Real>& trial,
                                   AllClosed<Real>& closed) {
  const AllFluxes<Real>* const old = trial.old.fluxes;
  const Mask<Real> spared = is_zero(trial.gas.v) | (old != nullptr ? trial.is_guess : Mask<Real>());
  if (!any(spared)) return closure(trial.gas.v, closed);
  AllFluxes<Real> faded = {};
  if (old != nullptr) {
    const Real share = trial.depths.lab_share;
    const Real glow = (1.0 / 3) * neg_mul_add(share, trial.old.fields.E, closed.fields.E);
    faded = {share * old->Ni, add_identity(share * old->P, glow), share * old->Qijk};
  }
  close_unless(spared, faded, closure, trial.gas.v, closed);
}

template <class Real, class Closure>
RADCLOSURE_OUTLINE void close_in_step_frame(const Closure& closure, const Trial<Real>& trial,
                                            bool has_quadrupole, Corrected<Real>& next) {
  const ClosureKind kind = closure.kind();
  const StepFrame<Real> frame = step_frame(trial.depths, trial.gas);
  AllFields<Real>& fields = next.closed.fields;
  set_low_fields(trial, frame, kind.has_number(), fields);
  QuadraticModel<Real> model = {};
  Quadrupole<Real> given_back;
  const Quadrupole<Real>* const quadrupole = has_quadrupole ? &given_back : nullptr;
  next.limited = Mask<Real>();
  if (kind.has_quadratic()) {
    model = quadratic_model(trial, quadratic_of(trial.old.fields));
    if (has_quadrupole) given_back = quadrupole_of(trial, model.thinning);
    set_quadratic(fields,
                  frame.dilution * quadratic_supply(trial, frame, model, quadrupole, next.limited));
  }
  close_trial(closure, trial, next.closed);
  correct_energy(trial, frame, next);
  if (kind.has_number()) correct_number(trial, frame, next);
  if (kind.has_quadratic()) correct_quadratic(trial, frame, model, quadrupole, next);
}

/// For a closure from E and F that holds only in the lab. Its excess is over the M1 tensor that
/// has the same −T·m, and this share of it counts.
template <class Real, class Closure>
RADCLOSURE_OUTLINE void close_in_lab(const Closure& closure, const Trial<Real>& trial, Real share,
                                     Corrected<Real>& next) {
  const Observer<Real>& gas = trial.gas;
  const Depths<Real>& depths = trial.depths;
  const FourVector<Real> guess =
      new_light(trial.light, depths, gas, trial.source, trial.excess).fields;
  set_energy(next.closed.fields, guess);
  close_trial(closure, trial, next.closed);
  next.limited = has(next.closed.status, kRepaired);

  const Real inverse = inverse_or_zero(next.closed.fields.E);
  const FourVector<Real> by_lab = {1, inverse * next.closed.fields.F};
  const FourVector<Real> by_gas =
      along(gas, FourTensor<Real>{1, by_lab.space, inverse * next.closed.fluxes.P});
  const FourVector<Real> w = mul_add(depths.lab_share, by_lab, depths.gas_share * by_gas);
  const M1Tensor<Real> t =
      m1_tensor(depths, gas.gamma, along(gas, w), w.time, square(w.time) - square(w.space));
  const FourVector<Real> apart = {gas.gamma - 1, gas.u.space};
  const FourVector<Real> v = mul_add(t.r * depths.gas_share, apart, {w.time + t.r, w.space});
  const FourVector<Real> z =
      (share * next.closed.fields.E) * mul_add((t.by_lab - t.by_gas) * t.inverse, v,
                                               mul_add(t.r, apart, mul_add(-1, by_lab, by_gas)));
  set_excess(trial, {select(inverse > 0, z.time, 0), select(inverse > 0, z.space, {0, 0, 0})},
             inverse, next);
}

}  // namespace RADCLOSURE_FORMULAS
