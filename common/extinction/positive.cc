#include "common/extinction/positive.h"

#include "common/opacity/mean_opacities.h"
#include "common/opacity/process.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/positive.cc"
#include <hwy/foreach_target.h>

#include "common/extinction/gas_view-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void find_illumination(Tile& tile, const PositiveKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, k.rows);
    const Illumination<Lanes> light = illumination(gas, seen_of_system(gas, cells, k.rows));
    const Densities<Lanes>& m = light.densities;
    cells.set(k.light, Symmetric<Lanes>{m.number, m.energy, m.quadratic, light.energy_factor,
                                        light.quadratic_factor, light.anisotropy});
  }
}

void spectral_flux(Tile& tile, const PositiveKernel& k) {
  for (std::size_t i = 0; i < tile.cells && k.rows.number_flux; i += kLanes) {
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, k.rows);
    cells.set(*k.rows.number_flux,
              drifting_number_flux(gas, seen_of_system(gas, cells, k.rows),
                                   cells.scalar(k.rows.system.tensors[0].fields),
                                   cells.scalar(k.means + kNumberDrift)));
  }
}

void positive_extinction(Tile& tile, const PositiveKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Means<Lanes> means = {
        {cells.scalar(k.means + kMeanNumber), cells.scalar(k.means + kMeanEnergy),
         cells.scalar(k.means + kMeanQuadratic)},
        {cells.scalar(k.means + kMeanEmittedNumber), cells.scalar(k.means + kMeanPlanck),
         cells.scalar(k.means + kMeanEmittedQuadratic)},
        cells.scalar(k.means + kMeanFlux),
        cells.scalar(k.means + kMeanQuadraticFlux),
        cells.scalar(k.means + kMeanQuadrupole),
        cells.scalar(k.means + kMeanRosseland),
        cells.scalar(k.means + kNumberDrift),
        {}};
    const Densities<Lanes> thermal = thermal_densities(
        k.band, k.species,
        equilibrium_of(k.species.statistics, k.eta ? cells.scalar(*k.eta) : Lanes(0)),
        cells.scalar(k.rows.kt));
    const Observer<Lanes> gas = checked_gas(cells, k.rows);
    const Losses<Lanes> lost = mean_losses(gas, seen_of_system(gas, cells, k.rows), means, thermal);
    with_fields_of(k.rows.system,
                   [&](auto count) HWY_ATTR { set_terms<count>(cells, k.rows, gas, lost); });
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(find_illumination);
HWY_EXPORT(spectral_flux);
HWY_EXPORT(positive_extinction);

PositiveKernel add_positive_means(Recipe& recipe, Statistics statistics, const Medium& medium,
                                  const ExtinctionRows& rows) {
  PositiveKernel k = {rows,
                      recipe.species(statistics),
                      recipe.radiation().emits,
                      add_degeneracy(recipe, statistics),
                      recipe.add_scratch(kIlluminationRows),
                      0};
  recipe.add_stage(RADCLOSURE_KERNEL(find_illumination, recipe.target()), k);
  k.means =
      add_mean_opacities(recipe, statistics, medium, rows.system, k.light, group::kExtinction);
  if (rows.number_flux) recipe.add_stage(RADCLOSURE_KERNEL(spectral_flux, recipe.target()), k);
  return k;
}

void add_positive_extinction(Recipe& recipe, const PositiveKernel& means) {
  recipe.add_stage(RADCLOSURE_KERNEL(positive_extinction, recipe.target()), means);
}

}  // namespace radclosure
#endif
