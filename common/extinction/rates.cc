#include "common/extinction/rates.h"

#include "common/core/refuse.h"
#include "common/opacity/process.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/rates.cc"
#include <hwy/foreach_target.h>

#include "common/extinction/gas_view-inl.h"
#include "common/opacity/opacity-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

template <int kFields>
HWY_INLINE void add_terms(const Cells& cells, const ExtinctionRows& k,
                          const AllFields<Lanes>& terms) {
  cells.set_fields(
      k.terms[0], k.terms[1], k.terms[2],
      cells.fields<kFields>(k.terms[0], k.terms[1], k.terms[2]) + resized<kFields>(terms));
}

void add_rate_losses(Tile& tile, const RatesKernel& k) {
  const ExtinctionRows& rows = k.rows;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, rows);
    const Lanes kt = cells.scalar(rows.kt);
    const Comoving<Lanes> seen =
        k.is_comoving ? given_as_seen(gas, cells, rows) : seen_of_system(gas, cells, rows);
    const Rates<Lanes> rates =
        rates_in(cells, k.rates, k.species.statistics, rows.system.has_number(), kt);
    const Equilibrium<Lanes> shape =
        equilibrium_of(k.species.statistics, k.eta ? cells.scalar(*k.eta) : Lanes(0));
    LaneFlags status = {};
    const AllFields<Lanes> terms = extinction_terms<kAllFields>(
        gas, rate_losses(gas, seen, rates, k.species,
                         thermal_densities(k.band, k.species, shape, kt), kt, status));
    cells.flag(status);
    with_fields_of(rows.system, [&](auto count) HWY_ATTR { add_terms<count>(cells, rows, terms); });
    if (!rows.means) continue;
    const Array<Lanes, 5> means = {{rates.absorption.number, rates.absorption.energy, rates.flux,
                                    rates.emission.energy, rates.flux}};
    for (int mean = 0; mean < 5; ++mean)
      cells.set(*rows.means + mean, cells.scalar(*rows.means + mean) + means[mean]);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(add_rate_losses);

void add_rate_terms(Recipe& recipe, Statistics statistics, const RateRows& rates,
                    const ExtinctionRows& rows, bool is_comoving) {
  if (!rates.has_rates()) return;
  if (rows.system.has_higher_orders()) {
    refuse("{} needs a closure with at most 14 fields, such as grad14",
           rates.own ? "opacity 'means'" : "Compton scattering");
  }
  recipe.add_stage(RADCLOSURE_KERNEL(add_rate_losses, recipe.target()),
                   RatesKernel{rows, rates, recipe.species(statistics), recipe.radiation().emits,
                               add_degeneracy(recipe, statistics), is_comoving});
}

}  // namespace radclosure
#endif
