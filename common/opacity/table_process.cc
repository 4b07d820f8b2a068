#include "common/opacity/table_process.h"

#include <algorithm>
#include <cmath>

#include "common/core/refuse.h"
#include "common/opacity/mean_opacities.h"
#include "common/opacity/tables.h"

namespace radclosure {
namespace {

const Columns& dust_columns() {
  static const Columns columns =
      owned_by(Owner::kGas,
               {not_negative({"dust_to_gas", "for a table of dust: its mass over rho", {}, 0.01})});
  return columns;
}

std::shared_ptr<const OpacityTable> find_table(const ProcessSite& site, const char* parameter) {
  const auto& tables = site.recipe.resources().tables;
  const std::string& name = site.parameters.text(parameter);
  if (const auto found = tables.find(name); found != tables.end()) return found->second;
  std::vector<std::string> names;
  names.reserve(tables.size());
  for (const auto& [known, table] : tables) names.push_back(known);
  refuse(
      "opacity table {} is not loaded; {}. Tables are loaded when the server or library starts, "
      "and used as table:NAME",
      quote(name), names.empty() ? "there are none" : "there are " + brief_list(names));
}

// The gas of a cell, in cgs.
struct GasInCgs {
  Units units;
  RowIndex rho, kt;
  std::optional<RowIndex> share = std::nullopt;  // this table's, where two are joined

  double weight(const Tile& tile, std::size_t cell) const {
    return share ? tile.at(*share, cell) : 1;
  }
  double density(const Tile& tile, std::size_t cell) const {
    return tile.at(rho, cell) * (units.cm * units.cm * units.cm / units.gram);
  }
  double temperature(const Tile& tile, std::size_t cell) const {
    return tile.at(kt, cell) / (units.erg * kCgs.k);
  }
};

void add_kinks(const ProcessSite& site, const GasInCgs& gas,
               const std::vector<double>& log_temperatures) {
  for (const double log_t : log_temperatures)
    site.medium.kinks.push_back(std::pow(10, log_t) * (gas.units.erg * kCgs.k));
  std::ranges::sort(site.medium.kinks);
}

// χ_a = ρ κ_Planck, and χ_a + χ_s = ρ κ_Rosseland.
void add_mean_table(const ProcessSite& site, const GasInCgs& gas,
                    const std::shared_ptr<const Mixtures>& table) {
  add_kinks(site, gas, table->log_temperatures());
  std::optional<RowIndex> composition;
  if (table->has_composition())
    composition = site.recipe.add_inputs(composition_columns(), site.needed_by);
  site.recipe.add_scalar_stage([=, absorption = site.medium.chi_a, scattering = site.medium.chi_s](
                                   Tile& tile, std::size_t cell) {
    if (gas.weight(tile, cell) == 0) return;
    const Composition fractions =
        composition ? composition_at(tile, cell, *composition) : Composition();
    const MeanOpacities kappa = table->at(gas.density(tile, cell), gas.temperature(tile, cell),
                                          fractions.hydrogen, fractions.metals);
    const double density = gas.weight(tile, cell) * gas.density(tile, cell);
    tile.at(absorption, cell) += density * kappa.planck / gas.units.cm;
    tile.at(scattering, cell) += density * (kappa.rosseland - kappa.planck) / gas.units.cm;
    if (kappa.outside) tile.status[cell] |= kOutsideTable;
  });
}

// Returns the rows with the gas's place on each of the table's axes.
RowIndex add_places(const ProcessSite& site, const GasInCgs& gas,
                    const std::shared_ptr<const EnergyTable>& table) {
  if (table->depends_on(EnergyTable::kTemperature))
    add_kinks(site, gas, table->axes[EnergyTable::kTemperature]);
  std::optional<RowIndex> electrons;
  if (table->depends_on(EnergyTable::kElectrons))
    electrons = site.recipe.add_inputs(electron_fraction_columns(), site.needed_by);
  const RowIndex places = site.recipe.add_scratch(EnergyTable::kGasAxes);
  site.recipe.add_stage([=](Tile& tile) {
    for (std::size_t cell = 0; cell < tile.cells; ++cell) {
      const std::array<double, EnergyTable::kGasAxes> state = {
          std::log10(gas.density(tile, cell)), std::log10(gas.temperature(tile, cell)),
          electrons ? tile.at(*electrons, cell) : 0};
      bool outside = false;
      std::array<double, EnergyTable::kGasAxes> found = {};
      for (const auto axis :
           {EnergyTable::kDensity, EnergyTable::kTemperature, EnergyTable::kElectrons})
        tile.at(places + axis, cell) = found[axis] = table->place_of(axis, state[axis], outside);
      outside = outside || table->meets_hole(found);
      if (outside && gas.weight(tile, cell) > 0) tile.status[cell] |= kOutsideTable;
    }
  });
  return places;
}

void add_energy_table(const ProcessSite& site, const GasInCgs& gas,
                      const std::shared_ptr<const EnergyTable>& table) {
  std::optional<RowIndex> dust;
  if (table->is_dust) dust = site.recipe.add_inputs(dust_columns(), site.needed_by);
  const RowIndex scale = site.add_row([=](const Tile& tile, std::size_t cell) {  // χ over κ
    const double share = gas.weight(tile, cell) * (dust ? tile.at(*dust, cell) : 1);
    return share * gas.density(tile, cell) / gas.units.cm;
  });
  std::vector<double> energies = table->energies;
  for (double& energy : energies) energy *= gas.units.erg;
  if (table->depends_on_gas() || !table->has_hole.empty()) {
    const RowIndex places = add_places(site, gas, table);
    site.add_table(energies.size(), [=](const Tile& tile, std::size_t cell, double energy) {
      return table->piece_at({tile.at(places + EnergyTable::kDensity, cell),
                              tile.at(places + EnergyTable::kTemperature, cell),
                              tile.at(places + EnergyTable::kElectrons, cell)},
                             energies, energy, tile.at(scale, cell));
    });
  } else {
    const auto pieces = std::make_shared<const FixedPieces>(
        [&](double energy) { return table->piece_at({}, energies, energy, 1); });
    site.add_table(energies.size(), [=](const Tile& tile, std::size_t cell, double energy) {
      return pieces->at(energy, tile.at(scale, cell));
    });
  }
  if (!gas.share) site.medium.sees_temperature = table->depends_on(EnergyTable::kTemperature);
  // Dust has its own law for long waves.
  const Reach reach = {{table->is_dust ? 0 : energies.front(), energies.back()}, scale};
  site.medium.spectral.reaches.push_back(reach);
  add_emission_check(site.recipe, statistics_of(site.options), reach, gas.kt);
  site.rule_out_polynomial(" against energy");
}

void add_table(const ProcessSite& site, const GasInCgs& gas,
               const std::shared_ptr<const OpacityTable>& table) {
  if (const auto* means = std::get_if<Mixtures>(&table->content)) {
    site.medium.has_thermal_means = true;
    add_mean_table(site, gas, {table, means});
  } else {
    add_energy_table(site, gas, {table, std::get_if<EnergyTable>(&table->content)});
  }
}

// One of the join's ends, in K. By default it is this end of that table's temperatures.
double end_of_join(const ProcessSite& site, const char* end, const OpacityTable& table,
                   double RangeInfo::*side) {
  if (site.parameters.is_given(end)) return site.parameters.number(end);
  for (const RangeInfo& range : describe("", table).ranges) {
    if (range.name == "T") return range.*side;
  }
  refuse("one of these tables does not depend on T, so their join needs :from= and :to=, in K");
}

void add_tables(const ProcessSite& site) {
  const std::shared_ptr<const OpacityTable> low = find_table(site, "name");
  GasInCgs gas = {site.physical_units(), site.inputs[0], site.inputs[1]};
  if (!site.parameters.is_given("above")) {
    if (site.parameters.is_given("from") || site.parameters.is_given("to"))
      refuse(
          "a table's 'from' and 'to' are for joining it to another; name that, as in :above=NAME");
    return add_table(site, gas, low);
  }
  const std::shared_ptr<const OpacityTable> high = find_table(site, "above");
  double from = end_of_join(site, "from", *high, &RangeInfo::lowest);
  double to = end_of_join(site, "to", *low, &RangeInfo::highest);
  if (!site.parameters.is_given("from") && !site.parameters.is_given("to")) {
    if (end_of_join(site, "to", *high, &RangeInfo::highest) <= to)
      refuse(
          "the table 'above' ends no higher in T than the first; swap them, or give :from= and "
          ":to=");
    if (from > to) std::swap(from, to);  // across a gap
    to = std::max(to, from * (1 + 1e-6));
  }
  if (!(from > 0 && to > from)) {
    refuse(
        "the tables would be joined from {:g} to {:g} K; give :from= and :to=, positive and rising",
        from, to);
  }
  add_kinks(site, gas, {std::log10(from), std::log10(to)});
  const RowIndex rising = site.add_row([=](Tile& tile, std::size_t cell) {
    const double t = gas.temperature(tile, cell);
    return t > from ? std::min(std::log(t / from) / std::log(to / from), 1.0) : 0;
  });
  gas.share = site.add_row([=](Tile& tile, std::size_t cell) { return 1 - tile.at(rising, cell); });
  add_table(site, gas, low);
  gas.share = rising;
  add_table(site, gas, high);
}

}  // namespace

Process table_process() {
  return {
      "table",
      "A table that was loaded at the start: of Planck and Rosseland means, or against energy.",
      {{"name", "the table's name", "", {}, true},
       {"above", "a second table, which takes over at high temperatures", "", {}, true},
       {"from", "where that starts, in K; by default where their overlap or gap starts", "", {}},
       {"to", "where it is complete, in K; by default where that ends", "", {}}},
      {&density_columns(), &temperature_columns()},
      add_tables,
      &dust_columns()};
}

}  // namespace radclosure
