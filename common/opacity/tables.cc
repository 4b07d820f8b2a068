#include "common/opacity/tables.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>

#include "common/core/refuse.h"
#include "common/opacity/energy_table_file.h"
#include "common/opacity/hdf5_arrays.h"
#include "common/opacity/mean_table_file.h"

namespace radclosure {
namespace {

OpacityTable read_table(const std::string& path) {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown))
    return {read_mean_table(path)};  // a pipe can be read only once
  if (is_hdf5_file(path)) return {read_energy_table_from_hdf5(path)};
  if (has_energy_column(path)) return {read_energy_table(path)};
  return {read_mean_table(path)};
}

std::shared_ptr<const OpacityTable> find_table(const ProcessSite& site) {
  const auto& tables = site.recipe.resources().tables;
  const std::string& name = site.parameters.text("name");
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
                    const std::shared_ptr<const MeanOpacityTable>& table) {
  add_kinks(site, gas, table->log_temperatures());
  site.recipe.add_scalar_stage([=, absorption = site.medium.chi_a, scattering = site.medium.chi_s](
                                   Tile& tile, std::size_t cell) {
    const double density = gas.density(tile, cell);
    const MeanOpacities kappa = table->at(density, gas.temperature(tile, cell));
    tile.at(absorption, cell) += density * kappa.planck / gas.units.cm;
    tile.at(scattering, cell) += density * (kappa.rosseland - kappa.planck) / gas.units.cm;
    if (kappa.outside) tile.status[cell] |= kOutsideTable;
  });
}

void add_energy_table(const ProcessSite& site, const GasInCgs& gas,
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
      for (const auto axis :
           {EnergyTable::kDensity, EnergyTable::kTemperature, EnergyTable::kElectrons})
        tile.at(places + axis, cell) = table->place_of(axis, state[axis], outside);
      if (outside) tile.status[cell] |= kOutsideTable;
    }
  });
  std::vector<double> energies = table->energies;
  for (double& energy : energies) energy *= gas.units.erg;
  site.add_table([=](const Tile& tile, std::size_t cell, double energy) {
    return table->piece_at({tile.at(places + EnergyTable::kDensity, cell),
                            tile.at(places + EnergyTable::kTemperature, cell),
                            tile.at(places + EnergyTable::kElectrons, cell)},
                           energies, energy, gas.density(tile, cell) / gas.units.cm);
  });
  site.rule_out_polynomial(" against energy");
}

void add_table(const ProcessSite& site) {
  const std::shared_ptr<const OpacityTable> table = find_table(site);
  const GasInCgs gas = {site.physical_units(), site.inputs[0], site.inputs[1]};
  if (const auto* means = std::get_if<MeanOpacityTable>(&table->content)) {
    add_mean_table(site, gas, {table, means});
  } else {
    add_energy_table(site, gas, {table, std::get_if<EnergyTable>(&table->content)});
  }
}

}  // namespace

std::map<std::string, std::shared_ptr<const OpacityTable>> load_opacity_tables(
    const std::map<std::string, std::string>& paths) {
  std::map<std::string, std::shared_ptr<const OpacityTable>> tables;
  for (const auto& [name, path] : paths) {
    const auto allowed = [](unsigned char c) {
      return c < 0x80 && (std::isalnum(c) != 0 || c == '_' || c == '-' || c == '.');
    };
    if (name.empty() || !std::ranges::all_of(name, allowed)) {
      refuse("an opacity table is named {}; use letters, digits and . _ -", quote(name));
    }
    tables[name] = std::make_shared<const OpacityTable>(read_table(path));
  }
  return tables;
}

Process table_process() {
  return {"table",
          "A table that was loaded at the start: of Planck and Rosseland means, or against energy.",
          {{"name", "the table's name", "", {}, true}},
          {&density_columns(), &temperature_columns()},
          add_table};
}

}  // namespace radclosure
