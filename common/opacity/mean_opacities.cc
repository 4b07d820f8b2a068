#include "common/opacity/mean_opacities.h"

#include "common/core/row_memory.h"
#include "common/opacity/process.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/opacity/mean_opacities.cc"
#include <hwy/foreach_target.h>

#include "common/opacity/medium_at_energy-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void find_means(Tile& tile, const MeansKernel& k) {
  MediumAtEnergy medium(tile, k.grey, k.spectral);
  const NodeRoom<Lanes> room = {RowMemory(tile.rows + k.nodes).take<Node<Lanes>>(k.stored_nodes),
                                k.stored_nodes};
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    Illumination<Lanes> light = {};
    if (k.layout.has_number()) {
      light = {{cells.scalar(k.light), cells.scalar(k.light + 1), cells.scalar(k.light + 2)},
               cells.scalar(k.light + 3),
               cells.scalar(k.light + 4),
               cells.scalar(k.light + 5)};
    }
    const Lanes kt = cells.scalar(k.kt);
    const Lanes eta = k.eta ? cells.scalar(*k.eta) : Lanes(0);
    medium.read(i, kt, kt);
    const Means<Lanes> means = mean_opacities(room, k.layout, light, k.statistics, eta, k.band, kt,
                                              medium, !has(cells.flags(), kInvalid));
    cells.flag(means.status);
    cells.set(k.means + kMeanNumber, means.absorption.number);
    cells.set(k.means + kMeanEnergy, means.absorption.energy);
    cells.set(k.means + kMeanQuadratic, means.absorption.quadratic);
    cells.set(k.means + kMeanEmittedNumber, means.emission.number);
    cells.set(k.means + kMeanPlanck, means.emission.energy);
    cells.set(k.means + kMeanEmittedQuadratic, means.emission.quadratic);
    cells.set(k.means + kMeanFlux, means.flux);
    cells.set(k.means + kMeanQuadraticFlux, means.quadratic_flux);
    cells.set(k.means + kMeanQuadrupole, means.quadrupole);
    cells.set(k.means + kMeanRosseland, means.rosseland);
    cells.set(k.means + kNumberDrift, means.number_drift);
  }
}

void check_emission(Tile& tile, const ReachKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Statistics statistics = k.species.statistics;
    const Equilibrium<Lanes> shape =
        equilibrium_of(statistics, k.eta ? cells.scalar(*k.eta) : Lanes(0));
    cells.flag(
        (cells.scalar(k.reach.scale) > 0) &
            is_glow_beyond(k.reach.energies, k.band, statistics, shape, cells.scalar(k.heat)),
        kOutsideTable);
  }
}

// Photons with no N have no colour, but they are at least as hot as the black body of their E.
void check_brightness(Tile& tile, const ReachKernel& k) {
  const Equilibrium<Lanes> shape = equilibrium_of(Statistics::kPhoton, Lanes(0));
  const Lanes inverse_a = 1 / (k.species.state_density * shape.integrals.energy);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Lanes kt = sqrt(sqrt(max(cells.scalar(k.heat), 0)) * sqrt(inverse_a));
    cells.flag(
        (cells.scalar(k.reach.scale) > 0) &
            is_glow_beyond({0, k.reach.energies.high}, k.band, Statistics::kPhoton, shape, kt),
        kOutsideTable);
  }
}

std::size_t rows_of_nodes(int count) { return RowMemory::rows_for<Node<Lanes>>(count); }

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(find_means);
HWY_EXPORT(check_emission);
HWY_EXPORT(check_brightness);
HWY_EXPORT(rows_of_nodes);

void add_emission_check(Recipe& recipe, Statistics statistics, const Reach& reach, RowIndex kt) {
  const models::Band band = recipe.radiation().emits;
  if (band.is_empty()) return;
  recipe.add_stage(
      RADCLOSURE_KERNEL(check_emission, recipe.target()),
      ReachKernel{reach, recipe.species(statistics), band, kt, add_degeneracy(recipe, statistics)});
}

RowIndex add_mean_opacities(Recipe& recipe, Statistics statistics, const Medium& medium,
                            models::Layout layout, RowIndex light, std::string_view needed_by) {
  const int nodes = nodes_to_store(medium.spectral, recipe.radiation().sets);
  const MeansKernel k = {
      static_cast<const OpacityRows&>(medium),
      medium.spectral,
      statistics,
      recipe.radiation().emits,
      recipe.add_inputs(temperature_columns(), needed_by),
      add_degeneracy(recipe, statistics),
      layout,
      light,
      recipe.add_scratch(kMeanRows),
      nodes,
      recipe.add_scratch(RADCLOSURE_KERNEL(rows_of_nodes, recipe.target())(nodes))};
  recipe.note_costly_lanes();
  recipe.add_stage(RADCLOSURE_KERNEL(find_means, recipe.target()), k);
  if (layout.has_number() || statistics != Statistics::kPhoton) return k.means;
  const models::Band band = k.band.is_partial() ? k.band : models::Band();
  for (const Reach& reach : medium.spectral.reaches) {
    const Recipe::Slot* const own = recipe.find_input("E");  // a step's medium has none yet
    const RowIndex energy =
        own != nullptr ? own->row : recipe.add_inputs({field_columns(1).data(), 1}, needed_by);
    recipe.add_stage(RADCLOSURE_KERNEL(check_brightness, recipe.target()),
                     ReachKernel{reach, recipe.species(statistics), band, energy, std::nullopt});
  }
  return k.means;
}

}  // namespace radclosure
#endif
