// A request's sets as the Sets of cell/step/set.h, and the step of a tile.

#if defined(RADCLOSURE_COUPLING_SETS_IN_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_SETS_IN_ROWS_INL_H
#undef RADCLOSURE_COUPLING_SETS_IN_ROWS_INL_H
#else
#define RADCLOSURE_COUPLING_SETS_IN_ROWS_INL_H
#endif

#include <memory>
#include <new>

#include "common/core/row_memory.h"
#include "common/coupling/closure_in_rows-inl.h"
#include "common/coupling/medium_in_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// What all Sets in rows share.
template <bool kOrdinary>
class SetsInRows {
 public:
  static constexpr bool kIsOrdinary = kOrdinary, kIsPlain = false;
  static constexpr bool kHasSpectra = !kOrdinary, kHasGeneralSolver = kOrdinary;

  HWY_INLINE static std::size_t rows_for(const Step& step) {
    const std::size_t count = step.sets.size();
    return RowMemory::rows_for<SetInStep<Lanes>>(count) + RowMemory::rows_for<Party<Lanes>>(count) +
           RowMemory::rows_for<SetRound<Lanes>>(count) + RowMemory::rows_for<Routines>(count);
  }

  HWY_INLINE SetsInRows(Tile& tile, const Step& step, RowMemory& memory)
      : step_(step),
        sets_(memory.take<SetInStep<Lanes>>(step.sets.size())),
        parties_{memory.take<Party<Lanes>>(step.sets.size()),
                 memory.take<SetRound<Lanes>>(step.sets.size()),
                 static_cast<int>(step.sets.size())},
        routines_(memory.take<Routines>(step.sets.size())) {
    for (int i = 0; i < size(); ++i) {
      const SetRows& set = step.sets[i];
      sets_[i].prepare(set.model);
      sets_[i].set_reduced_c(set.reduced_c.option);
      new (routines_ + i) Routines{{tile, set.closure}, {tile, step, set}};
    }
  }

  HWY_INLINE void load(Tile& tile, std::size_t first) {
    const Cells cells(tile, first);
    for (int i = 0; i < size(); ++i) {
      const SetRows& rows = step_.sets[i];
      const ReducedSpeed& speed = rows.reduced_c;
      FieldRows(rows.system).get(cells, sets_[i].old.fields);
      if (speed.column) sets_[i].set_reduced_c(speed.option * cells.scalar(*speed.column));
      sets_[i].eta = rows.eta ? cells.scalar(*rows.eta) : Lanes(0);
      if (!rows.closure.is_m1) routines_[i].closure.move_to(cells);
      routines_[i].medium.choose(tile, first);
    }
  }

  HWY_INLINE void store(const Cells& cells, LaneMask /*moved*/) const {
    for (int i = 0; i < size(); ++i) {
      const SetRows& rows = step_.sets[i];
      FieldRows(rows.system).set(cells, sets_[i].old.fields);
      if (rows.gained) cells.set(*rows.gained, sets_[i].gained);
    }
  }

  HWY_INLINE int size() const { return parties_.size(); }
  HWY_INLINE SetInStep<Lanes>& operator[](int i) const { return sets_[i]; }
  HWY_INLINE Parties<Lanes, kOrdinary> parties() const { return parties_; }
  HWY_INLINE const ClosureInRows& closure(int i) const { return routines_[i].closure; }
  HWY_INLINE Rates<Lanes> start(int i, const Matter<Lanes>& matter) const {
    return medium(i).template rates_at<kOrdinary>(matter, medium(i).old_tile());
  }
  HWY_INLINE Rates<Lanes> move_to(int i, const Matter<Lanes>& matter) const {
    return medium(i).template rates_at<kOrdinary>(matter, medium(i).trial_tile());
  }
  HWY_INLINE Lanes first_kink(Lanes from, Lanes to) const {
    for (int i = 0; i < size(); ++i) to = medium(i).first_kink(from, to);
    return to;
  }

 protected:
  HWY_INLINE MediumInRows& medium(int i) const { return routines_[i].medium; }

 private:
  struct Routines {
    ClosureInRows closure;
    MediumInRows medium;
  };

  const Step& step_;
  SetInStep<Lanes>* sets_;
  Parties<Lanes, kOrdinary> parties_;
  Routines* routines_;
};

/// Takes the step of the vector that starts at the cell `first`. Returns the new gas.
template <class Sets, class Eos>
HWY_INLINE RelaxedGas<Lanes> step_lanes(Tile& tile, std::size_t first, const Step& step, Sets& sets,
                                        const Eos& eos, Lanes ye) {
  const Cells cells(tile, first);
  Gas<Lanes> gas = gas_in(cells, step);
  gas.ye = ye;
  const LaneMask given = usable_lanes(tile, first, step, gas);
  sets.load(tile, first);
  const RelaxedGas<Lanes> after = step_sets(sets, gas, eos, step.gas, cells.scalar(step.dt), given);
  sets.store(cells, !has(after.status, kFailed));
  cells.flag(after.status);
  put_gas(cells, step, gas, after);
  return after;
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
