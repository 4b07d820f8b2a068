// The step of one ordinary set, which may hand its solution to the general solver.
#include "common/coupling/general_step.h"
#include "common/coupling/step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/grey_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/sets_in_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

class OrdinarySet : public SetsInRows<true> {
 public:
  HWY_INLINE OrdinarySet(Tile& tile, const Step& step, RowMemory& memory)
      : SetsInRows(tile, step, memory), tile_(tile), step_(step), rows_(*step.general) {}

  // The fields above Q wait in the general solver's rows.
  HWY_INLINE void load(Tile& tile, std::size_t first) {
    SetsInRows::load(tile, first);
    first_ = first;
    copy_higher_orders(step_.sets.front().system, rows_.system, !LaneMask());
  }
  HWY_INLINE void keep(LaneMask lanes) const {
    copy_higher_orders(new_fields(), rows_.system, lanes);
  }
  HWY_INLINE void store(const Cells& cells, LaneMask moved) const {
    SetsInRows::store(cells, moved);
    copy_higher_orders(rows_.system, step_.sets.front().system, moved);
  }

  // Otherwise any solution is only a guess for the general solver.
  HWY_INLINE bool is_exact() const {
    const ClosureKind kind = closure(0).kind();
    return !rows_.medium.response && !kind.has_higher_orders() &&
           (kind.is_covariant || kind.closes_in_lab());
  }

  // The lanes for which it finds no root keep their solution, as a fallback.
  HWY_NOINLINE void refine(LaneMask lanes, const OldGas<Lanes>& old, const Gas<Lanes>& gas,
                           Lanes dt, const Trial<Lanes>& trial, GasSolution<Lanes>& found) {
    const Cells cells(tile_, first_);
    SetInStep<Lanes>& set = (*this)[0];
    put_guess(gas, dt, trial, found);
    std::array<Status, kLanes> flags = {};
    CellSet roots = 0;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (((lane_bits(lanes) >> lane) & 1U) == 0) continue;
      checkpoint();
      const std::optional<Status> root = solve_general(tile_, first_ + lane, rows_);
      flags[lane] = root.value_or(kOk);
      if (root) roots |= CellSet{1} << lane;
    }
    GasSolution<Lanes> root = found;
    root.motion = motion_after(old, cells.vector(rows_.du));
    root.kt = cells.scalar(rows_.new_kt);
    root.heat = set.weight * cells.scalar(rows_.heat);
    root.force = set.weight * cells.vector(rows_.force);
    root.status = load_flags(flags.data());
    AllFields<Lanes> fields = set.solved;
    FieldRows(new_fields()).get(cells, fields);

    // For a beam in a fast gas, the root may be too rough to conserve energy.
    LightSums<Lanes> sums;
    sums.add(set.weight * energy_of(set.old.fields), set.weight * energy_of(fields));
    const LaneMask taken = lanes_in(roots, 0) & exchange(old, sums, root).valid;
    Lanes taint = 0;
    for (int i = kAllFields; i < rows_.system.fields(); ++i)
      taint = mul_add(0, cells.scalar(rows_.new_fields + i), taint);
    set.solved = select(taken, fields, set.solved);
    found.status = found.status | flag(lanes, kFallback);
    found = select(old, taken, root, found);
    found.status = found.status | flag(lanes & !is_zero(taint), kInvalid);
  }

 private:
  HWY_INLINE System new_fields() const {
    System list = rows_.system;
    for (int l = list.lowest; l <= list.highest; ++l)
      list.tensors[l].fields = rows_.new_fields + list.first_field(l);
    return list;
  }

  HWY_INLINE void copy_higher_orders(const System& from, const System& to, LaneMask lanes) const {
    const Cells cells(tile_, first_);
    for (int l = 3; l <= from.highest; ++l) {
      for (int i = 0; i < System::fields_in(l); ++i) {
        const RowIndex row = to.tensors[l].fields + i;
        cells.set(row, select(lanes, cells.scalar(from.tensors[l].fields + i), cells.scalar(row)));
      }
    }
  }

  HWY_INLINE void put_guess(const Gas<Lanes>& gas, Lanes dt, const Trial<Lanes>& trial,
                            const GasSolution<Lanes>& found) const {
    const Cells cells(tile_, first_);
    const SetInStep<Lanes>& set = (*this)[0];
    cells.set(rows_.density, set.reduced_c * gas.density);
    cells.set(rows_.velocity, gas.v);
    cells.set(rows_.kt, gas.kt);
    cells.set(rows_.cv, eos_in(cells, step_)(gas.density, gas.kt).heat_capacity);
    cells.set(rows_.dt, dt);
    FieldRows(rows_.system).set(cells, set.old.fields);
    cells.set(rows_.du, found.motion.du);
    cells.set(rows_.new_kt, found.kt);
    cells.set(rows_.heat, set.reduced_c * found.heat);
    cells.set(rows_.force, set.reduced_c * found.force);
    FieldRows(new_fields()).set(cells, set.solved);
    cells.set(rows_.absorption, trial.depths.absorption);
    cells.set(rows_.extinction, trial.depths.extinction());
    AllFields<Lanes> closed = set.next.closed.fields;
    if (!rows_.system.has_quadratic())  // a simpler model has not closed them
      set_low_fields(trial, step_frame(trial.depths, trial.gas), rows_.system.has_number(), closed);
    FieldRows(rows_.system, rows_.closed_fields).set(cells, closed);
  }

  Tile& tile_;
  const Step& step_;
  const GeneralRows& rows_;
  std::size_t first_ = 0;
};

void solve_grey(Tile& tile, const Step& step) {
  RowMemory memory(tile.rows + step.memory);
  OrdinarySet set(tile, step, memory);
  for (std::size_t i = 0; i < tile.cells; i += kLanes)
    step_lanes(tile, i, step, set, eos_in(Cells(tile, i), step), 0);
}

std::size_t rows_of_grey(const Step& step) { return OrdinarySet::rows_for(step); }

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_grey);
HWY_EXPORT(rows_of_grey);

void add_grey_step(Recipe& recipe, Step step) {
  step.memory = recipe.add_scratch(RADCLOSURE_KERNEL(rows_of_grey, recipe.target())(step));
  recipe.add_stage(RADCLOSURE_KERNEL(solve_grey, recipe.target()), step);
}

}  // namespace radclosure
#endif
