#include "common/coupling/sets_step.h"

#include <memory>
#include <new>

#include "common/core/checkpoint.h"
#include "common/core/row_memory.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/sets_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/closure_in_rows-inl.h"
#include "common/opacity/medium_at_energy-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

using SpectrumInRows = SetSpectrum<Lanes, MediumAtEnergy>;

// One set's processes, for the old gas and for a trial one.
class SetMedium {
 public:
  // A medium that does not vary is found for the whole tile at once.
  HWY_INLINE SetMedium(Tile& host, const GasRows& gas, const SetRows& set, RowMemory& memory)
      : gas_(gas),
        set_(set),
        rows_(set.medium),
        host_(host, 0),
        tile_(rows_.routine.tile_in(host, rows_.varies ? kLanes : host.cells)),
        old_tile_(set.old_medium ? set.old_medium->tile_in(host, kLanes) : Tile()) {
    if (set.model.is_spectral) {
      const Medium& sum = rows_.medium;
      auto* const both = memory.take<MediumAtEnergy>(2);
      before_ = new (both) MediumAtEnergy(set.old_medium ? old_tile_ : tile_, sum, sum.spectral);
      now_ = new (both + 1) MediumAtEnergy(tile_, sum, sum.spectral);
    }
    if (rows_.varies) return;
    for (std::size_t i = 0; i < host.cells; i += kLanes)
      copy_inputs(rows_.routine, Cells(host, i), Cells(tile_, i));
    rows_.routine.run(tile_);
  }

  HWY_INLINE void choose(Tile& host, std::size_t first) {
    host_ = Cells(host, first);
    first_ = first;
    if (rows_.varies) copy_inputs(rows_.routine, host_, Cells(tile_, 0));
    if (set_.old_medium) copy_inputs(*set_.old_medium, host_, Cells(old_tile_, 0));
  }

  HWY_NOINLINE Rates<Lanes> start(const Matter<Lanes>& matter) {
    const Lanes given_kt = host_.scalar(gas_.kt);
    if (!rows_.varies) {
      if (set_.model.is_spectral) before_->read(first_, given_kt, given_kt);
      return rates_found(Cells(tile_, first_));
    }
    Tile& tile = set_.old_medium ? old_tile_ : tile_;
    run(matter, tile);
    if (set_.model.is_spectral) before_->read(0, matter.kt, given_kt);
    return rates_found(Cells(tile, 0));
  }

  HWY_NOINLINE Rates<Lanes> move_to(const Matter<Lanes>& matter) {
    run(matter, tile_);
    if (set_.model.is_spectral) now_->read(0, matter.kt, host_.scalar(gas_.kt));
    return rates_found(Cells(tile_, 0));
  }

  HWY_INLINE const MediumAtEnergy& before() const { return *before_; }
  HWY_INLINE const MediumAtEnergy& now() const { return *now_; }

 private:
  HWY_INLINE void run(const Matter<Lanes>& matter, Tile& tile) const {
    const Cells cells(tile, 0);
    set_trial_gas(gas_, rows_, host_, cells, matter.density, matter.kt);
    if (rows_.ye) cells.set(*rows_.ye, matter.ye);
    rows_.routine.run(tile);
  }

  // A spectrum takes the grey rows at each of its nodes.
  HWY_NOINLINE Rates<Lanes> rates_found(const Cells& cells) const {
    const SetModel& model = set_.model;
    Rates<Lanes> rates = rates_in(cells, rows_.medium, model.species.statistics, model.has_number(),
                                  host_.scalar(gas_.kt));
    if (!model.is_spectral) rates = rates + rates_of(opacity_in(cells, rows_.medium));
    rates.status = cells.flags();
    return rates;
  }

  const GasRows& gas_;
  const SetRows& set_;
  const TrialMedium& rows_;
  Cells host_;
  std::size_t first_ = 0;
  Tile tile_, old_tile_;
  // Only with a spectrum, since clearing them would cost a grey set more than its step.
  MediumAtEnergy* before_ = nullptr;
  MediumAtEnergy* now_ = nullptr;
};

struct SetRoutines {
  HWY_INLINE SetRoutines(Tile& host, const GasRows& gas, const SetRows& set, RowMemory& memory)
      : closure(host, set.closure), medium(host, gas, set, memory) {}

  ClosureInRows closure;
  SetMedium medium;
  SpectrumInRows* spectrum = nullptr;
  NodeRoom<Lanes> room = {};
};

int stored_nodes(const SetsStep& step, const SetRows& set) {
  return nodes_to_store(set.medium.medium.spectral, step.sets.size());
}

// The Sets of cell/sets/set.h.
class SetsInRows {
 public:
  static constexpr bool kHasSpectra = true;

  HWY_INLINE static std::size_t rows_for(const SetsStep& step) {
    const std::size_t count = step.sets.size();
    std::size_t rows =
        RowMemory::rows_for<SetInStep<Lanes>>(count) + RowMemory::rows_for<Party<Lanes>>(count) +
        RowMemory::rows_for<SetRound<Lanes>>(count) + RowMemory::rows_for<SetRoutines>(count);
    for (const SetRows& set : step.sets) {
      if (!set.model.is_spectral) continue;
      rows += RowMemory::rows_for<MediumAtEnergy>(2) + RowMemory::rows_for<SpectrumInRows>(1) +
              RowMemory::rows_for<Node<Lanes>>(stored_nodes(step, set));
    }
    return rows;
  }

  HWY_INLINE SetsInRows(Tile& tile, const SetsStep& step) : step_(step) {
    const std::size_t count = step.sets.size();
    RowMemory memory(tile.rows + step.memory);
    sets_ = memory.take<SetInStep<Lanes>>(count);
    parties_ = {memory.take<Party<Lanes>>(count), memory.take<SetRound<Lanes>>(count),
                static_cast<int>(count)};
    routines_ = memory.take<SetRoutines>(count);
    for (std::size_t i = 0; i < count; ++i) {
      const SetRows& set = step.sets[i];
      sets_[i].model = set.model;
      new (routines_ + i) SetRoutines(tile, step, set, memory);
      if (!set.model.is_spectral) continue;
      const int nodes = stored_nodes(step, set);
      routines_[i].spectrum = memory.take<SpectrumInRows>(1);
      routines_[i].room = {memory.take<Node<Lanes>>(nodes), nodes};
    }
  }

  HWY_INLINE void load(Tile& tile, std::size_t first) {
    const Cells cells(tile, first);
    for (int i = 0; i < size(); ++i) {
      const SetRows& rows = step_.sets[i];
      const ReducedSpeed& speed = rows.reduced_c;
      sets_[i].old.fields = FieldRows(rows.system).get(cells);
      sets_[i].reduced_c = speed.option * (speed.column ? cells.scalar(*speed.column) : Lanes(1));
      sets_[i].eta = rows.eta ? cells.scalar(*rows.eta) : Lanes(0);
      routines_[i].closure.move_to(cells);
      routines_[i].medium.choose(tile, first);
    }
  }

  HWY_INLINE void store(const Cells& cells) const {
    for (int i = 0; i < size(); ++i) {
      const SetRows& rows = step_.sets[i];
      FieldRows(rows.system).set(cells, sets_[i].old.fields);
      if (rows.gained) cells.set(*rows.gained, sets_[i].gained);
    }
  }

  HWY_INLINE int size() const { return parties_.count; }
  HWY_INLINE SetInStep<Lanes>& operator[](int i) const { return sets_[i]; }
  HWY_INLINE Parties<Lanes, false> parties() const { return parties_; }
  // Each round closes the sets in order.
  HWY_INLINE const ClosureInRows& closure(int i) const {
    if (i == 0) checkpoint();
    return routines_[i].closure;
  }
  HWY_INLINE Rates<Lanes> start(int i, const Matter<Lanes>& matter) const {
    return routines_[i].medium.start(matter);
  }
  HWY_INLINE Rates<Lanes> move_to(int i, const Matter<Lanes>& matter) const {
    return routines_[i].medium.move_to(matter);
  }
  HWY_INLINE Lanes first_kink(Lanes from, Lanes to) const {
    for (const SetRows& set : step_.sets) to = first_kinks(set.medium.medium, from, to);
    return to;
  }
  // The solver asks for it before each sum over energy.
  HWY_INLINE SpectrumInRows& spectrum(int i) const {
    checkpoint();
    return *routines_[i].spectrum;
  }
  HWY_INLINE NodeRoom<Lanes> room(int i) const { return routines_[i].room; }
  HWY_INLINE const MediumAtEnergy& before(int i) const { return routines_[i].medium.before(); }
  HWY_INLINE const MediumAtEnergy& now(int i) const { return routines_[i].medium.now(); }

 private:
  const SetsStep& step_;
  SetInStep<Lanes>* sets_;
  Parties<Lanes, false> parties_ = {};
  SetRoutines* routines_;
};

HWY_INLINE LocalEos<Lanes> local_eos_in(const Cells& cells, const SetsStep& step) {
  LocalEos<Lanes> eos = {eos_in(cells, step), 0, 0, 0, 0, 0};
  if (!step.leptons) return eos;
  eos.eta = cells.scalar(step.leptons->eta);
  if (!step.leptons->ye) return eos;
  const Vector<Lanes> slopes = cells.vector(step.leptons->derivatives);
  eos = {eos.thermal, cells.scalar(*step.leptons->ye),
         eos.eta,     slopes.x * (1 / step.c_squared),
         slopes.y,    slopes.z};
  // The whole rest mass cannot be at stake.
  if (step.gas.moves()) cells.flag(abs(eos.de_dye) >= 1, kInvalid);
  return eos;
}

void solve_sets(Tile& tile, const SetsStep& step) {
  SetsInRows sets(tile, step);
  StepSettings settings = step.gas;
  settings.reduced_c = 1;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const LocalEos<Lanes> eos = local_eos_in(cells, step);
    Gas<Lanes> gas = gas_in(cells, step);
    gas.ye = eos.ye;
    const LaneMask given = usable_lanes(tile, i, step, gas);
    cells.set(step.exchange, 0.0);
    cells.set(step.exchange + 1, Vector<Lanes>{});
    if (!any(given)) continue;

    sets.load(tile, i);
    const RelaxedGas<Lanes> after =
        step_sets(sets, gas, eos, settings, cells.scalar(step.dt), given);
    sets.store(cells);
    cells.flag(after.status);
    put_gas(cells, given, step, gas, after.gas, {after.dE, after.dM});
    if (!step.leptons || !step.leptons->ye) continue;
    cells.set(*step.leptons->ye, after.gas.ye);
    cells.set(step.leptons->dye, after.dYe);
    cells.set(step.leptons->eta, eos(after.gas.density, after.gas.kt, after.gas.ye).eta);
  }
}

std::size_t rows_of_sets(const SetsStep& step) { return SetsInRows::rows_for(step); }

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_sets);
HWY_EXPORT(rows_of_sets);

void add_sets_step(Recipe& recipe, SetsStep step) {
  recipe.note_costly_lanes();
  step.memory = recipe.add_scratch(RADCLOSURE_KERNEL(rows_of_sets, recipe.target())(step));
  recipe.add_stage([kernel = RADCLOSURE_KERNEL(solve_sets, recipe.target()),
                    shared = std::make_shared<const SetsStep>(std::move(step))](Tile& tile) {
    kernel(tile, *shared);
  });
}

}  // namespace radclosure
#endif
