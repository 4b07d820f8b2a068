#include "common/coupling/spectral_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/spectral_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/closure_in_rows-inl.h"
#include "common/opacity/medium_at_energy-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// The request's processes, as the Medium of cell/step/spectral_depths.h.
class SpectralMediumInRows {
 public:
  using AtGas = MediumAtEnergy;

  HWY_INLINE SpectralMediumInRows(Tile& host, const Step& step, const PositiveStep& positive)
      : step_(step),
        rows_(step.medium),
        old_routine_(positive.old_medium),
        host_(host, 0),
        old_tile_(old_routine_.tile_in(host, kLanes)),
        tile_(rows_.routine.tile_in(host, kLanes)),
        before_(old_tile_, rows_.medium, rows_.medium.spectral),
        now_(tile_, rows_.medium, rows_.medium.spectral) {}

  HWY_INLINE void choose(const Cells& host) { host_ = host; }

  HWY_NOINLINE void start(Lanes /*density*/, Lanes kt) {
    copy_inputs(old_routine_, host_, Cells(old_tile_, 0));
    if (rows_.varies) copy_inputs(rows_.routine, host_, Cells(tile_, 0));
    old_routine_.run(old_tile_);
    before_.read(0, kt, kt);
  }

  HWY_NOINLINE void move_to(Lanes density, Lanes kt) {
    set_trial_gas(step_, host_, Cells(tile_, 0), density, kt);
    rows_.routine.run(tile_);
    now_.read(0, kt, host_.scalar(step_.kt));
  }

  HWY_INLINE const AtGas& before() const { return before_; }
  HWY_INLINE const AtGas& now() const { return now_; }
  HWY_INLINE Lanes first_kink(Lanes from, Lanes to) const {
    return first_kinks(rows_.medium, from, to);
  }
  HWY_INLINE bool varies() const { return rows_.varies; }
  HWY_INLINE bool sees_density() const { return rows_.density && step_.gas.moves(); }

 private:
  const Step& step_;
  const TrialMedium& rows_;
  const Subroutine& old_routine_;
  Cells host_;
  Tile old_tile_, tile_;
  AtGas before_, now_;
};

void solve_spectral(Tile& tile, const Step& step, Verdicts& verdicts) {
  if (!step.positive) return;
  const PositiveStep& positive = *step.positive;
  const ClosureInRows closure(tile, step.closure);
  SpectralMediumInRows medium(tile, step, positive);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas<Lanes> gas = gas_in(cells, step);
    const LaneMask given = usable_lanes(tile, i, step, gas);
    if (!any(given)) continue;

    const IdealGas<Lanes> eos = eos_in(cells, step);
    const OldGas<Lanes, IdealGas<Lanes>> before = old_gas(gas, eos, step.gas);
    const Equilibrium<Lanes> shape = equilibrium_of(
        positive.species.statistics, positive.eta ? cells.scalar(*positive.eta) : Lanes(0));
    medium.choose(cells);
    closure.move_to(cells);
    SpectralSolver<Lanes, ClosureInRows, SpectralMediumInRows, IdealGas<Lanes>, kStoredNodes>
        solver(closure, medium, before, FieldRows(step.system).get(cells), shape,
               positive.species.state_density);
    const LaneMask active = solver.start(cells.scalar(step.dt), given);
    add_flags(select_status(given & !active, solver.status(), LaneFlags()), &verdicts.flags[i]);
    if (!any(active)) continue;

    Solution<Lanes> solution;
    solver.solve(active, solution);
    set_solution(cells, step, solution);
    const LaneMask found = solution.solved | solution.guessed;
    add_flags(
        select_status(found, solution.status | flag(solution.guessed, kFallback), LaneFlags()),
        &verdicts.flags[i]);
    verdicts.solved |= cells.bits(found);
    verdicts.failed |= cells.bits(active & !found);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_spectral);

TileSolver spectral_solver(simd::Target target) {
  return RADCLOSURE_KERNEL(solve_spectral, target);
}

}  // namespace radclosure
#endif
