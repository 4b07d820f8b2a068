#include "common/coupling/grey_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/grey_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/step_rows-inl.h"
#include "common/extinction/opacity-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

HWY_INLINE void copy_inputs(const Subroutine& routine, const Cells& host, const Cells& own) {
  for (const Subroutine::Link& link : routine.links()) own.set(link.own, host.scalar(link.host));
}

// Any closure of the catalogue, as the step's functor.
class ClosureInRows {
 public:
  HWY_INLINE ClosureInRows(Tile& host, const TrialClosure& closure)
      : closure_(closure), fields_(closure.system), tile_(closure.routine.tile_in(host, kLanes)) {}

  HWY_INLINE void move_to(const Cells& host) const {
    copy_inputs(closure_.routine, host, Cells(tile_, 0));
    for (int l = 3; l <= closure_.system.highest; ++l)
      Cells(tile_, 0).set(closure_.system.tensors[l].fields, 0.0);  // leaves 14 fields
  }

  HWY_INLINE ClosureKind kind() const {
    return {fields_.has_number, fields_.has_quadratic, closure_.is_covariant, closure_.is_m1};
  }

  HWY_INLINE void operator()(const Fields<Lanes, 14>& fields, const Vector<Lanes>& v,
                             Closed<Lanes, 14>& closed) const {
    const Cells cells(tile_, 0);
    fields_.set(cells, fields);
    if (closure_.velocity) cells.set(*closure_.velocity, v);
    closure_.routine.run(tile_);
    const System& system = closure_.system;
    closed.fields = fields_.get(cells);
    closed.fluxes.P = cells.symmetric(system.tensors[1].fluxes);
    if (fields_.has_number) closed.fluxes.Ni = cells.vector(system.tensors[0].fluxes);
    if (fields_.has_quadratic) closed.fluxes.Qijk = cells.fluxes<14>(system).Qijk;
    closed.status = cells.flags();
  }

 private:
  const TrialClosure& closure_;
  FieldRows fields_;
  mutable Tile tile_;
};

// The request's processes, as the step's functor. Where absorption depends on energy, its mean over
// the hotter of the light's and the gas's spectra stands for it.
class MediumInRows {
 public:
  // A medium that does not vary is found for the whole tile at once.
  HWY_INLINE MediumInRows(Tile& host, const Step& step)
      : step_(step),
        rows_(step.medium),
        host_(host, 0),
        tile_(rows_.routine.tile_in(host, rows_.varies ? kLanes : host.cells)) {
    if (rows_.varies) return;
    for (std::size_t i = 0; i < host.cells; i += kLanes)
      copy_inputs(rows_.routine, Cells(host, i), Cells(tile_, i));
    rows_.routine.run(tile_);
  }

  // Returns the opacity of the gas as it is there.
  HWY_INLINE Opacity<Lanes> move_to(Tile& host, std::size_t first, const Gas<Lanes>& gas) {
    host_ = Cells(host, first);
    if (!rows_.varies) return opacity_found(Cells(tile_, first));
    copy_inputs(rows_.routine, host_, Cells(tile_, 0));
    return (*this)(gas.density, gas.kt);
  }

  HWY_NOINLINE Opacity<Lanes> operator()(Lanes density, Lanes kt) const {
    const Cells cells(tile_, 0);
    cells.set(rows_.kt, kt);
    if (sees_density()) cells.set(*rows_.density, density * (1 / step_.c_squared));
    if (rows_.chi_at_kt) {
      cells.set(rows_.chi_at_kt->own, host_.scalar(rows_.chi_at_kt->host) *
                                          thermal_factor(kt, host_.scalar(step_.kt), rows_.psi));
    }
    if (rows_.response && rows_.response->at_radiation)
      cells.set(rows_.response->theta, max(colour(), kt));
    rows_.routine.run(tile_);
    return opacity_found(cells);
  }

  HWY_INLINE Lanes first_kink(Lanes from, Lanes to) const {
    if (rows_.medium.kinks.empty()) return to;
    std::array<double, kLanes> starts, ends;
    store(from, starts.data());
    store(to, ends.data());
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      ends[lane] = radclosure::first_kink(rows_.medium.kinks, starts[lane], ends[lane]);
    return load(ends.data());
  }
  HWY_INLINE bool varies() const { return rows_.varies; }
  HWY_INLINE bool sees_density() const { return rows_.density && step_.gas.moves(); }
  HWY_INLINE bool has_quadrupole() const { return rows_.medium.quadrupole.has_value(); }

 private:
  HWY_INLINE Opacity<Lanes> opacity_found(const Cells& cells) const {
    Opacity<Lanes> opacity = opacity_in(cells, rows_.medium);
    if (rows_.response) opacity.absorption = cells.scalar(rows_.response->mean(1));
    opacity.status = cells.flags();
    return opacity;
  }

  HWY_INLINE Lanes colour() const {
    const System& system = step_.system;
    const Lanes below = host_.scalar(system.tensors[system.highest - 1].fields);
    return select(below > 0,
                  step_.colour_ratio * host_.scalar(system.tensors[system.highest].fields) / below,
                  0);
  }

  const Step& step_;
  const TrialMedium& rows_;
  Cells host_;
  mutable Tile tile_;
};

HWY_INLINE void set_solution(const Cells& cells, const Step& step,
                             const Solution<Lanes>& solution) {
  const SolutionRows& rows = step.solution;
  cells.set(rows.du, solution.du);
  cells.set(rows.kt, solution.kt);
  cells.set(rows.heat, solution.heat);
  cells.set(rows.force, solution.force);
  FieldRows(step.system, rows.fields).set(cells, solution.fields);
}

void solve_grey(Tile& tile, const Step& step, Verdicts& verdicts) {
  const ClosureInRows closure(tile, step.closure);
  MediumInRows medium(tile, step);
  // Otherwise the solution is only a guess for the general solver.
  const bool is_exact = !step.medium.response && step.system.highest <= 2 &&
                        (step.closure.is_covariant || closure.kind().closes_in_lab());
  const CellSet filled = tile.filled == kTileCells ? ~CellSet() : (CellSet{1} << tile.filled) - 1;
  Details<Lanes> details = {};
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas<Lanes> gas = gas_in(cells, step);
    const Opacity<Lanes> opacity = medium.move_to(tile, i, gas);
    LaneMask invalid = has(opacity.status | cells.flags(), kInvalid) | !is_below_c(gas.v);
    if (step.gas.heats() && step.gas.cv_power != 0) invalid = invalid | is_zero(gas.kt);
    cells.flag(invalid, kInvalid);

    const IdealGas<Lanes> eos = eos_in(cells, step);
    const OldGas<Lanes, IdealGas<Lanes>> before = old_gas(gas, eos, step.gas);
    const OldFields<Lanes> old = {
        FieldRows(step.system).get(cells),
        {cells.scalar(step.black_body), cells.scalar(step.black_body + 1),
         cells.scalar(step.black_body + std::min(step.system.highest, 2))}};
    StepSolver<Lanes, ClosureInRows, MediumInRows, IdealGas<Lanes>> solver(
        closure, medium, before, old, opacity, cells.scalar(step.dt));
    const LaneMask active = lanes_in(filled, i) & !invalid & solver.is_coupled();
    add_flags(select_status(active, LaneFlags(), opacity.status), &verdicts.flags[i]);
    if (!any(active)) continue;

    if (!step.closure.is_m1) closure.move_to(cells);
    Solution<Lanes> solution;
    solver.solve(active, solution, &details);
    set_solution(cells, step, solution);
    const LaneMask found = solution.solved | solution.guessed;
    const LaneMask guessed = is_exact ? solution.guessed : found;
    add_flags(select_status(found, solution.status, LaneFlags()), &verdicts.flags[i]);
    verdicts.solved |= cells.bits(found & !guessed);
    verdicts.guessed |= cells.bits(guessed);
    verdicts.failed |= cells.bits(active & !found);
    if (!any(guessed)) continue;
    cells.set(step.solution.absorption, details.absorption);
    cells.set(step.solution.extinction, details.extinction);
    FieldRows(step.system, step.solution.closed_fields).set(cells, details.closed_fields);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_grey);

GreySolver grey_solver(simd::Target target) { return RADCLOSURE_KERNEL(solve_grey, target); }

}  // namespace radclosure
#endif
