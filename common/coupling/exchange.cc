#include "common/coupling/exchange.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/exchange.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/step_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// A closure's third moments need not be those of real light, so the new Q may be unphysical.
HWY_INLINE LaneMask limit_quadratic(const Cells& cells, const FieldRows& rows, LaneMask lanes) {
  AllFields<Lanes> fields = cells.fields<kAllFields>(rows.n, rows.e, rows.q);
  const RepairedQuadratic<Lanes> found =
      repair_quadratic(select(lanes, quadratic_of(fields), FourTensor<Lanes>{}));
  if (!any(found.repaired)) return found.repaired;
  set_quadratic(fields, found.fields);
  rows.set(cells, fields);
  return found.repaired;
}

// Returns the lanes that it has moved.
HWY_INLINE LaneMask apply_solution(const Cells& cells, const Step& step, LaneMask lanes,
                                   Status* flags) {
  const SolutionRows& solution = step.solution;
  const System& system = step.system;
  Lanes taint = 0;
  for (int i = 0; i < system.fields(); ++i)
    taint = mul_add(0, cells.scalar(solution.fields + i), taint);
  lanes = lanes & is_zero(taint);
  const FieldRows solved(system, solution.fields);
  if (solved.has_quadratic) add_flags(flag(limit_quadratic(cells, solved, lanes), kLimited), flags);

  const Gas<Lanes> gas = gas_in(cells, step);
  const IdealGas<Lanes> eos = eos_in(cells, step);
  const RowIndex energy = system.tensors[1].fields;
  const Exchange<Lanes> found = exchange(
      old_gas(gas, eos, step.gas), {cells.scalar(energy), cells.vector(energy + 1)},
      {cells.scalar(solved.e), cells.vector(solved.e + 1)}, cells.vector(solution.du),
      cells.scalar(solution.kt), cells.scalar(solution.heat), cells.vector(solution.force));
  lanes = lanes & found.valid;

  cells.set(solved.e, found.light.time);
  cells.set(solved.e + 1, found.light.space);
  RowIndex from = solution.fields;
  for (int l = system.lowest; l <= system.highest; ++l) {
    for (int i = 0; i < System::fields_in(l); ++i)
      put(cells, lanes, system.tensors[l].fields + i, cells.scalar(from++));
  }
  put_gas(cells, lanes, step, gas, found.gas, found.gain);
  return lanes;
}

void apply_solutions(Tile& tile, const Step& step, Verdicts& verdicts) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const LaneMask lanes = lanes_in(verdicts.solved | verdicts.guessed, i);
    if (!any(lanes)) continue;
    const Cells cells(tile, i);
    const CellSet lost =
        cells.bits(lanes & !apply_solution(cells, step, lanes, &verdicts.flags[i]));
    verdicts.failed |= lost;
    verdicts.solved &= ~lost;
    verdicts.guessed &= ~lost;
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(apply_solutions);

Exchanger exchanger(simd::Target target) { return RADCLOSURE_KERNEL(apply_solutions, target); }

}  // namespace radclosure
#endif
