// The step of any sets, with their spectra and leptons.
#include "common/coupling/step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/sets_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/sets_in_rows-inl.h"
#include "common/opacity/medium_at_energy-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

class AnySets : public SetsInRows<false> {
 public:
  HWY_INLINE static std::size_t rows_for(const Step& step) {
    std::size_t rows = SetsInRows::rows_for(step) + RowMemory::rows_for<Entry>(step.sets.size());
    for (const SetRows& set : step.sets) {
      if (!set.model.is_spectral) continue;
      rows += RowMemory::rows_for<Spectral>(1) +
              RowMemory::rows_for<Node<Lanes>>(stored_nodes(step, set));
    }
    return rows;
  }

  HWY_INLINE AnySets(Tile& tile, const Step& step, RowMemory& memory)
      : SetsInRows(tile, step, memory), spectra_(memory.take<Entry>(step.sets.size())) {
    for (int i = 0; i < size(); ++i) {
      const SetRows& set = step.sets[i];
      spectra_[i].own = nullptr;
      if (!set.model.is_spectral) continue;
      const int nodes = stored_nodes(step, set);
      Spectral* const place = memory.take<Spectral>(1);
      spectra_[i].own = new (place)
          Spectral(medium(i), set.medium.medium, {memory.take<Node<Lanes>>(nodes), nodes});
    }
  }

  HWY_INLINE Rates<Lanes> start(int i, const Matter<Lanes>& matter) const {
    const Rates<Lanes> rates = SetsInRows::start(i, matter);
    if (spectra_[i].own != nullptr)
      spectra_[i].own->before.read(medium(i).first(), matter.kt, medium(i).given_kt());
    return rates;
  }
  HWY_INLINE Rates<Lanes> move_to(int i, const Matter<Lanes>& matter) const {
    const Rates<Lanes> rates = SetsInRows::move_to(i, matter);
    if (spectra_[i].own != nullptr) spectra_[i].own->now.read(0, matter.kt, medium(i).given_kt());
    return rates;
  }
  // Each round closes the sets in order, and the solver asks for a spectrum before each sum over
  // it.
  HWY_INLINE const ClosureInRows& closure(int i) const {
    if (i == 0) checkpoint();
    return SetsInRows::closure(i);
  }
  HWY_INLINE SetSpectrum<Lanes, MediumAtEnergy>& spectrum(int i) const {
    checkpoint();
    return spectra_[i].own->spectrum;
  }
  HWY_INLINE NodeRoom<Lanes> room(int i) const { return spectra_[i].own->room; }
  HWY_INLINE const MediumAtEnergy& before(int i) const { return spectra_[i].own->before; }
  HWY_INLINE const MediumAtEnergy& now(int i) const { return spectra_[i].own->now; }

 private:
  struct Spectral {
    HWY_INLINE Spectral(MediumInRows& rows, const Medium& sum, NodeRoom<Lanes> nodes)
        : before(rows.old_tile(), sum, sum.spectral),
          now(rows.trial_tile(), sum, sum.spectral),
          room(nodes) {}

    MediumAtEnergy before, now;
    NodeRoom<Lanes> room;
    SetSpectrum<Lanes, MediumAtEnergy> spectrum;
  };

  struct Entry {
    Spectral* own;  ///< null for a grey set
  };

  HWY_INLINE static int stored_nodes(const Step& step, const SetRows& set) {
    return nodes_to_store(set.medium.medium.spectral, step.sets.size());
  }

  Entry* spectra_;
};

HWY_INLINE LocalEos<Lanes> local_eos_in(const Cells& cells, const Step& step) {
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

void solve_sets(Tile& tile, const Step& step) {
  RowMemory memory(tile.rows + step.memory);
  AnySets sets(tile, step, memory);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const LocalEos<Lanes> eos = local_eos_in(cells, step);
    const RelaxedGas<Lanes> after = step_lanes(tile, i, step, sets, eos, eos.ye);
    if (!step.leptons || !step.leptons->ye) continue;
    cells.set(*step.leptons->ye, after.gas.ye);
    cells.set(step.leptons->dye, after.dYe);
    cells.set(step.leptons->eta, eos(after.gas.density, after.gas.kt, after.gas.ye).eta);
  }
}

std::size_t rows_of_sets(const Step& step) { return AnySets::rows_for(step); }

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_sets);
HWY_EXPORT(rows_of_sets);

void add_sets_step(Recipe& recipe, Step step) {
  recipe.note_costly_lanes();
  step.memory = recipe.add_scratch(RADCLOSURE_KERNEL(rows_of_sets, recipe.target())(step));
  recipe.add_stage(RADCLOSURE_KERNEL(solve_sets, recipe.target()), step);
}

}  // namespace radclosure
#endif
