// Closes the new radiation for a trial gas, and so corrects what the balance took as given. Each
// correction is what is left after a model that is right to first order in v, so a slow gas needs
// few rounds.

#if defined(RADCLOSURE_COUPLING_TRIAL_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_TRIAL_LIGHT_INL_H
#undef RADCLOSURE_COUPLING_TRIAL_LIGHT_INL_H
#else
#define RADCLOSURE_COUPLING_TRIAL_LIGHT_INL_H
#endif

#include "common/closures/m1-inl.h"
#include "common/coupling/anderson-inl.h"
#include "common/coupling/balance-inl.h"
#include "common/coupling/quadratic_limit-inl.h"
#include "common/coupling/step_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// The unknowns of the outer iteration. All start at 0.
enum Unknown : std::size_t {
  kExcessAlong,
  kExcessAcross,
  kNumberError = kExcessAcross + 3,  ///< of N in the step's frame, relative to isotropic light's
  kQuadraticKept,                    ///< S(u, u, n), less Eddington's
  kOpacityGamma,                     ///< dγ, for the density that the opacity sees
  kQuadrupole,                       ///< of Q in the gas's frame, for Thomson scattering
  kUnknowns = kQuadrupole + 5
};
using Corrections = Anderson<kUnknowns>::Values;

HWY_INLINE Excess excess_in(const Corrections& x) {
  return {x[kExcessAlong], {x[kExcessAcross], x[kExcessAcross + 1], x[kExcessAcross + 2]}};
}

/// One vector of cells, with a gas that balances the corrections `x`.
struct Trial {
  const Step& step;
  Cells host, closure;
  const Before& before;
  Rates rates;
  Real thomson;  ///< χ c dt
  const Balance& balance;
  Gas gas;
  Real returned;  ///< δ
  const Corrections& x;

  /// a m[l;] of the black body.
  HWY_INLINE Real emitted(int l) const {
    Real power = rates.absorption * host.scalar(step.black_body + l);
    for (int i = 0; i < l + 3; ++i) power = power * balance.kt;
    return power;
  }
  /// A beam has none.
  HWY_INLINE Excess excess() const {
    const Excess given = excess_in(x);
    return {select(balance.beamed, 0.0, given.along),
            select(balance.beamed, {0.0, 0.0, 0.0}, given.across)};
  }
  HWY_INLINE Real number_supply() const {
    return host.scalar(step.system.tensors[0].fields) + emitted(0);
  }
};

/// The next corrections, and the inverse of the size against which each is judged.
struct Update {
  Corrections g, weights;
  Mask limited;  ///< Q needed more scattering than was given
};

HWY_INLINE void set_excess(const Trial& trial, const FourVector& z, Real size, Update& update) {
  const Split parts = split(trial.gas, z);
  const Real weight = select((size >= kLeastNormal) & !trial.balance.beamed, 1.0 / size, 0.0);
  update.g[kExcessAlong] = parts.density;
  update.g[kExcessAcross] = parts.flux.space.x;
  update.g[kExcessAcross + 1] = parts.flux.space.y;
  update.g[kExcessAcross + 2] = parts.flux.space.z;
  update.weights[kExcessAlong] = weight;
  for (std::size_t i = 0; i < 3; ++i) update.weights[kExcessAcross + i] = weight / trial.gas.gamma;
}

/// Q's balance in the gas's frame is S(u, u, n) + a (Q_u − Q_eq) = Q_old(u, u). With an Eddington
/// factor of 1/3, S(u, u, n) = slope · Q_u + lead.
struct QuadraticModel {
  Real slope, lead;
  Real thinning;  ///< 1/(γ + k)
  Real seen;      ///< Q_u
  Real gained;    ///< by emission, and by the blueshift that gives E its δ
};

HWY_INLINE QuadraticModel quadratic_model(const Trial& trial, const FourTensor& old) {
  const Gas& gas = trial.gas;
  const FourVector once = along(gas, old);
  const Real twice = along(gas, once);
  const Real thinning = 1.0 / (gas.gamma + trial.rates.extinction());
  const Real slope = neg_mul_add((1.0 / 3) * square(gas.u.space), thinning, gas.gamma);
  const Real lead = neg_mul_add(gas.gamma, twice, once.time) * thinning;
  const Real energy = seen_by(gas, trial.before.light) + trial.emitted(1);
  const Real blueshift = select(energy >= kLeastNormal, trial.returned / energy, 0.0);
  const Real gained =
      mul_add(blueshift * (2.0 + blueshift), max(twice, 0.0) + trial.emitted(2), trial.emitted(2));
  const Real supply = twice + gained - lead - trial.x[kQuadraticKept];
  return {slope, lead, thinning, max(supply / (slope + trial.rates.absorption), 0.0), gained};
}

HWY_INLINE FourTensor quadrupole_in(const Corrections& x) {
  const Real* const q = &x[kQuadrupole];
  return {0.0, {0.0, 0.0, 0.0}, {q[0], q[1], q[2], q[3], q[4], -(q[0] + q[3])}};
}

/// Writes the new fields in the step's frame, for the closure.
HWY_INLINE QuadraticModel set_fields(const Trial& trial, const StepFrame& frame, Mask& limited) {
  const System& old = trial.step.system;
  const System& closed = trial.step.closure.system;
  const OldLight& light = trial.before.light;
  const FourVector moved = boosted(light.energy * FourVector{1.0, light.f}, frame.from_lab);
  const FourVector energy = frame.dilution * mul_add(trial.balance.source, frame.gas.u,
                                                     {seen_by(frame.from_lab, light), moved.space});
  trial.closure.set(closed.tensors[1].fields, energy.time);
  trial.closure.set(closed.tensors[1].fields + 1, energy.space);
  if (old.lowest == 0) {
    trial.closure.set(closed.tensors[0].fields,
                      max(1.0 + trial.x[kNumberError], 1e-6) * trial.number_supply() *
                          (frame.gas.gamma / (trial.gas.gamma + trial.rates.absorption)));
  }
  if (old.highest < 2) return {0.0, 0.0, 0.0, 0.0, 0.0};

  const FourTensor before = quadratic_fields(trial.host, old.tensors[2].fields);
  const QuadraticModel model = quadratic_model(trial, before);
  FourTensor sum = add_isotropic(boosted(before, frame.from_lab), frame.gas,
                                 mul_add(trial.rates.scattering, model.seen, model.gained));
  if (trial.step.medium.medium.thomson) {
    sum = mul_add(kThomsonQuadrupole * trial.thomson,
                  boosted(quadrupole_in(trial.x), reversed(frame.gas)), sum);
  }
  if (const Mask negative = trial.rates.scattering < 0.0; any(negative)) {
    limited = limit_anisotropy(frame.gas, negative, sum);
  }
  set_quadratic_fields(trial.closure, closed.tensors[2].fields, frame.dilution * sum);
  return model;
}

HWY_INLINE void correct_energy(const Trial& trial, const StepFrame& frame, Update& update) {
  const TensorRows& rows = trial.step.closure.system.tensors[1];
  const Real energy = trial.closure.scalar(rows.fields);
  const Real inverse = select(energy >= kLeastNormal, 1.0 / energy, 0.0);
  const Symmetric excess =
      mul_add(-energy, m1(inverse * trial.closure.vector(rows.fields + 1)).pressure,
              trial.closure.symmetric(rows.fluxes));
  set_excess(trial, boosted(FourVector{0.0, -1.0 * (excess * frame.apart)}, frame.lab), energy,
             update);
}

/// N′ + a N_u = N + a N_eq. Returns N′ over the sum.
HWY_INLINE Real correct_number(const Trial& trial, const StepFrame& frame, Update& update) {
  const TensorRows& rows = trial.step.closure.system.tensors[0];
  const Real kept = number_seen(trial.closure, rows, frame.lab);
  const Real sum =
      mul_add(trial.rates.absorption, number_seen(trial.closure, rows, frame.gas), kept);
  const Real supply = trial.number_supply();
  const Real factor = max(1.0 + trial.x[kNumberError], 1e-6);
  update.g[kNumberError] =
      select(supply > 0.0, factor * select(sum > 0.0, supply / sum, 2.0) - 1.0, 0.0);
  update.weights[kNumberError] = 1.0 / factor;
  return select(sum > 0.0, kept / sum, 0.0);
}

HWY_INLINE void correct_quadratic(const Trial& trial, const StepFrame& frame,
                                  const QuadraticModel& model, Update& update) {
  const TensorRows& rows = trial.step.closure.system.tensors[2];
  const FourTensor seen = quadratic_along(trial.closure, rows, frame.gas);
  const FourVector twice = along(frame.gas, seen);
  const Real density = along(frame.gas, twice);
  const Real size = trial.closure.scalar(rows.fields);
  const Real weight = select(size >= kLeastNormal, model.thinning / size, 0.0);
  update.g[kQuadraticKept] =
      neg_mul_add(model.slope, density, along(frame.lab, twice)) - model.lead;
  update.weights[kQuadraticKept] =
      weight * abs(trial.rates.scattering) / (model.slope + trial.rates.absorption);
  if (!trial.step.medium.medium.thomson) return;

  // What scattering gives back returns as the same quadrupole, so the series is summed.
  const Real returned = kThomsonQuadrupole * trial.thomson;
  const Real gain = 1.0 / neg_mul_add(returned, model.thinning, 1.0);
  const Symmetric q = add_identity(boosted(seen, frame.gas).space, (-1.0 / 3) * density);
  const std::array<Real, 5> found = {q.xx, q.xy, q.xz, q.yy, q.yz};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Real given = trial.x[kQuadrupole + i];
    update.g[kQuadrupole + i] = mul_add(gain, found[i] - given, given);
    update.weights[kQuadrupole + i] = weight * returned;
  }
}

/// Closes the light in the step's frame, and keeps the lab's N for the lanes that are `going`.
HWY_NOINLINE inline void close_in_step_frame(const Trial& trial, Tile& closure, Mask going,
                                             Update& update) {
  const Step& step = trial.step;
  const StepFrame frame = step_frame(trial.rates, trial.gas);
  update.limited = no_lanes();
  const QuadraticModel model = set_fields(trial, frame, update.limited);
  step.closure.routine.run(closure);
  correct_energy(trial, frame, update);
  if (step.system.highest >= 2) correct_quadratic(trial, frame, model, update);
  if (step.system.lowest > 0) return;
  const Real number = trial.number_supply() * correct_number(trial, frame, update);
  trial.host.set(step.solution.fields,
                 select(going, number, trial.host.scalar(step.solution.fields)));
}

/// The lab's Q, from the closure's tile as close_in_step_frame left it.
HWY_INLINE FourTensor new_quadratic(const Trial& trial) {
  const StepFrame frame = step_frame(trial.rates, trial.gas);
  return boosted(quadratic_along(trial.closure, trial.step.closure.system.tensors[2], frame.lab),
                 frame.lab);
}

/// For a closure from E and F that holds only in the lab. Its excess is over the M1 tensor that
/// has the same −T·m.
HWY_NOINLINE inline void close_in_lab(const Trial& trial, Tile& closure, Update& update) {
  const TrialClosure& model = trial.step.closure;
  const TensorRows& rows = model.system.tensors[1];
  const Gas& gas = trial.gas;
  const Rates& rates = trial.rates;
  const FourVector guess =
      new_light(trial.before.light, rates, gas, trial.balance.source, trial.excess()).fields;
  trial.closure.set(rows.fields, guess.time);
  trial.closure.set(rows.fields + 1, guess.space);
  if (model.velocity) trial.closure.set(*model.velocity, gas.v);
  model.routine.run(closure);

  const Real energy = trial.closure.scalar(rows.fields);
  const Mask lit = energy >= kLeastNormal;
  const Real inverse = select(lit, 1.0 / energy, 0.0);
  const FourVector by_lab = {1.0, inverse * trial.closure.vector(rows.fields + 1)};
  const FourVector by_gas =
      along(gas, FourTensor{1.0, by_lab.space, inverse * trial.closure.symmetric(rows.fluxes)});
  const FourVector w = mul_add(rates.lab_share, by_lab, rates.gas_share * by_gas);
  const M1Tensor<Real> t =
      m1_tensor(rates, gas.gamma, along(gas, w), w.time, square(w.time) - square(w.space));
  const FourVector apart = {gas.gamma - 1.0, gas.u.space};
  const FourVector v = mul_add(t.r * rates.gas_share, apart, {w.time + t.r, w.space});
  const FourVector z = mul_add((t.by_lab - t.by_gas) * t.inverse, v,
                               mul_add(t.r, apart, mul_add(-1.0, by_lab, by_gas)));
  set_excess(trial,
             {select(lit, energy * z.time, 0.0), select(lit, energy * z.space, {0.0, 0.0, 0.0})},
             energy, update);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
