// Takes the sets and their gas through a step, in parts where one is not enough, and applies each
// part's solution.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct RelaxedGas {
  Gas<Real> gas;
  /// What the gas gained. They keep their digits however thin the step.
  Real dE;
  Vector<Real> dM;
  Real dYe;
  Flags<Real> status;
};

template <class Real>
RADCLOSURE_INLINE RelaxedGas<Real> select(Mask<Same<Real>> m, const RelaxedGas<Real>& a,
                                          const RelaxedGas<Real>& b) {
  return {{select(m, a.gas.density, b.gas.density), select(m, a.gas.v, b.gas.v),
           select(m, a.gas.kt, b.gas.kt), select(m, a.gas.ye, b.gas.ye)},
          select(m, a.dE, b.dE),
          select(m, a.dM, b.dM),
          select(m, a.dYe, b.dYe),
          select_status(m, a.status, b.status)};
}

/// Makes the sets' solutions add up to what the gas leaves. The largest takes the difference.
template <class Real, class Sets>
RADCLOSURE_INLINE Exchange<Real> share_out(Sets& sets, const OldGas<Real>& gas,
                                           const GasSolution<Real>& solution) {
  for (int i = 0; sets.size() > 1 && i < sets.size(); ++i)
    sets[i].solved.F = within_light_speed(sets[i].solved.E, sets[i].solved.F);
  const LightSums<Real> sums = light_sums<Real>(sets);
  Exchange<Real> found = exchange(gas, sums, solution);
  const FourVector<Real> rest = mul_add(-1, sums.after, found.light);
  Mask<Real> waiting = found.valid;
  for (int i = 0; i < sets.size() && any(waiting); ++i) {
    SetInStep<Real>& set = sets[i];
    const Mask<Real> takes =
        waiting & set.is_coupled & (set.weight * set.solved.E >= sums.largest.time);
    const FourVector<Real> light = mul_add(set.reduced_c, rest, energy_of(set.solved));
    const Vector<Real> flux = within_light_speed(light.time, light.space);
    set_energy(set.solved, select(takes, {light.time, flux}, energy_of(set.solved)));
    found.gain.space =
        select(takes, mul_add(set.weight, light.space - flux, found.gain.space), found.gain.space);
    found.valid = found.valid & !(takes & (light.time < 0));
    waiting = waiting & !takes;
  }
  return found;
}

/// Returns those of the lanes that it has moved. The others stay as they are.
template <class Real, class Sets>
RADCLOSURE_INLINE Mask<Real> apply(Sets& sets, const OldGas<Real>& gas,
                                   const GasSolution<Real>& solution, Mask<Same<Real>> lanes,
                                   RelaxedGas<Real>& cell) {
  const Exchange<Real> found = share_out(sets, gas, solution);
  Flags<Real> status = solution.status;
  lanes = lanes & found.valid & !has(status, kInvalid);
  for (int i = 0; i < sets.size(); ++i) {
    SetInStep<Real>& set = sets[i];
    const Real taint =
        set.model.has_number() ? taint_of(set.solved) : taint_of(set.solved.F) + 0 * set.solved.E;
    lanes = lanes & (is_zero(taint) | !set.is_coupled);
    if (!set.model.closure.has_quadratic()) continue;
    // A closure's third moments need not be those of real light.
    const RepairedQuadratic<Real> q = repair_quadratic(
        select(lanes & set.is_coupled, quadratic_of(set.solved), FourTensor<Real>{}));
    set_quadratic(set.solved, q.fields);
    status = status | flag(q.repaired, kLimited);
  }
  for (int i = 0; i < sets.size(); ++i) {
    SetInStep<Real>& set = sets[i];
    set.take_fields(lanes & set.is_coupled, set.solved);
    set.gained = select(lanes, set.gained + set.solved_gain, set.gained);
  }
  if constexpr (Sets::kHasGeneralSolver) sets.keep(lanes);
  const Real ye = select(is_zero(solution.dye), cell.gas.ye, min(cell.gas.ye + solution.dye, 1));
  cell = select(lanes,
                {{found.gas.density, found.gas.v, found.gas.kt, ye},
                 cell.dE + found.gain.time,
                 cell.dM + found.gain.space,
                 cell.dYe + solution.dye,
                 cell.status | status},
                cell);
  return lanes;
}

/// The lengths of a step's parts. Compton's growing mode needs short ones. After a failure each
/// ends at four times the time of the one before, so the first of 24 is gentle and the last is as
/// stiff as the whole.
template <class Real>
class Schedule {
 public:
  RADCLOSURE_INLINE explicit Schedule(Real whole) : whole_(whole), left_(whole), length_(whole) {}

  RADCLOSURE_INLINE Real whole() const { return whole_; }
  RADCLOSURE_INLINE Real length() const { return length_; }
  RADCLOSURE_INLINE Mask<Real> is_last() const { return length_ >= left_; }
  RADCLOSURE_INLINE Mask<Real> has_failed() const { return has_failed_; }

  /// Returns the lanes whose part must be cut to `longest`. That happens at most once before the
  /// part is solved, and once after.
  RADCLOSURE_INLINE Mask<Real> cut(Mask<Real> lanes, Real longest, bool is_solved) {
    longest_ = select(lanes, longest, longest_);
    lanes = lanes & (longest < length_) & (cuts_ < (is_solved ? 2 : 1));
    cuts_ = select(lanes, is_solved ? 2 : 1, cuts_);
    return lanes;
  }

  /// The lanes that are in neither mask were cut.
  RADCLOSURE_INLINE void advance(Mask<Real> done, Mask<Real> failed) {
    constexpr double kGentlest = 0x1p-46;
    left_ = select(done, left_ - length_, left_);
    since_failure_ = select(done & has_failed_, since_failure_ + length_, since_failure_);
    has_failed_ = has_failed_ | failed;
    cuts_ = select(done, 0, cuts_);
    const Real gentle = select(since_failure_ > 0, 3 * since_failure_,
                               max(kGentlest * left_, least_normal<Real>()));
    length_ = min(select(has_failed_ & (gentle < 0.99 * left_), gentle, left_),
                  select(done, 0.8, Real(1)) * longest_);
  }

  Real effort = 0;  ///< of the searches for kT so far

 private:
  Real whole_, left_, length_;
  Real longest_ = infinity<Real>(), cuts_ = 0, since_failure_ = 0;
  Mask<Real> has_failed_ = {};
};

/// Takes the schedule's next part. Returns the lanes that are through it; `failed` gets those that
/// have no solution.
template <class Real, class Sets, class Eos>
RADCLOSURE_OUTLINE Mask<Real> take_part(Sets& sets, const Eos& eos, const StepSettings& settings,
                                        Schedule<Real>& schedule, Mask<Same<Real>> lanes,
                                        Mask<Real>& failed, RelaxedGas<Real>& cell) {
  const Gas<Real>& gas = cell.gas;
  const Thermodynamics<Real> state = settings.heats() || !Sets::kIsOrdinary
                                         ? state_of(eos, gas.density, gas.kt, gas.ye)
                                         : Thermodynamics<Real>{};
  StepSolver<Real, Sets, Eos> solver(sets, gas, eos, state, settings);
  Mask<Real> active = solver.start(schedule.length(), schedule.whole(), schedule.effort, lanes);
  const Mask<Real> idle = lanes & !active;
  cell.status = cell.status | select_status(idle, solver.first_status(), Flags<Real>());
  if constexpr (!Sets::kIsOrdinary)
    active = active & !schedule.cut(active, solver.longest_part(gas.kt), false);
  failed = active;
  if (!any(active)) return idle;

  Mask<Real> solved = solver.solve(active);
  schedule.effort = select(active, solver.effort(), schedule.effort);
  if constexpr (!Sets::kIsOrdinary) {
    active = active & !schedule.cut(solved, solver.longest_part(solver.solution().kt), true);
  }
  solved = apply(sets, solver.gas(), solver.solution(), solved & active, cell);
  failed = active & !solved;
  return idle | solved;
}

/// One step of length c dt for the lanes. Each set has its own reduced c, and the settings' is not
/// read. A cell that fails comes back as it was.
template <class Real, class Sets, class Eos>
RADCLOSURE_INLINE RelaxedGas<Real> step_sets(Sets& sets, const Gas<Real>& gas, const Eos& eos,
                                             const StepSettings& settings, Real dt,
                                             Mask<Same<Real>> lanes) {
  RelaxedGas<Real> cell = {gas, 0, {}, 0, {}};
  for (int i = 0; i < sets.size(); ++i) sets[i].gained = 0;
  Schedule<Real> schedule(dt);
  Mask<Real> lost = {}, in_parts = {};
  for (int part = 0;; ++part) {
    Mask<Real> failed;
    const Mask<Real> done = take_part(sets, eos, settings, schedule, lanes, failed, cell);
    if (part > 0)
      lost = lost | (failed & schedule.has_failed()) | (lanes & has(cell.status, kInvalid));
    lanes = lanes & !(done & schedule.is_last()) & !lost;
    if (part == 0 && !any(lanes)) return cell;
    if (!any(lanes)) break;
    // A lane that goes on from its first try is still as it was.
    for (int i = 0; part == 0 && i < sets.size(); ++i) sets[i].first = sets[i].old.fields;
    in_parts = in_parts | lanes;
    schedule.advance(done, failed);
  }
  for (int i = 0; i < sets.size(); ++i) {
    sets[i].take_fields(lost, sets[i].first);
    sets[i].gained = select(lost, 0, sets[i].gained);
  }
  // The parts' roundings of the rest mass must not add up.
  const Mask<Real> has_moved = in_parts & !is_zero(cell.gas.v - gas.v);
  cell.gas.density =
      select(has_moved, density_at(gas.density, gas.v, cell.gas.v), cell.gas.density);
  cell.status = cell.status | flag(schedule.has_failed(), kFallback);
  return select(lost, {gas, 0, {}, 0, flag(lost, kFailed)}, cell);
}

}  // namespace RADCLOSURE_FORMULAS
