#include "common/opacity/given_processes.h"

#include <algorithm>
#include <cmath>

#include "common/core/refuse.h"
#include "common/opacity/mean_table.h"
#include "common/opacity/spectrum_text.h"

namespace radclosure {
namespace {

const Columns& coefficient_columns() {
  static const Columns columns = {
      not_negative({"chi_a", "comoving absorption coefficient", {.length = -1}, 0.0}),
      not_negative({"chi_s", "comoving scattering coefficient", {.length = -1}, 0.0})};
  return columns;
}

const Columns& spectrum_scale_columns() {
  static const Columns columns = {
      not_negative({"spectrum_scale", "factor on the spectrum's absorption", {}, 1.0})};
  return columns;
}

void add_columns(const ProcessSite& site) {
  site.recipe.require_one_of({"chi_a", "chi_s"});
  site.add_power_law(site.inputs[0], site.options.number("psi"));
  site.add_scattering(site.inputs[0] + 1, {.scattering = 1});
}

// Logarithms are added, since each of the powers may overflow when their product does not.
void add_power_law(const ProcessSite& site) {
  const double chi = site.parameters.number("chi");
  if (chi < 0) refuse("opacity 'power-law' has chi = {}; it cannot be negative", chi);
  const double psi = site.parameters.number("psi");
  const double rho_power = site.parameters.number("rho");
  const double kt_power = site.parameters.number("phi") + psi;
  const Units& units = site.recipe.units();
  const double constant =
      std::log(chi) - (kt_power - psi) * std::log(units.k) - psi * std::log(units.h);
  const auto log_power = [](double base, double power) {
    return power == 0 ? 0 : power * std::log(base);
  };
  const RowIndex strength = site.add_row(
      [=, rho = site.inputs[0], kt = site.inputs[1]](const Tile& tile, std::size_t cell) {
        if (tile.at(rho, cell) == 0 && rho_power > 0) return 0.0;
        return std::exp(constant + log_power(tile.at(rho, cell), rho_power) +
                        log_power(tile.at(kt, cell), kt_power));
      });
  site.add_power_law(strength, psi);
}

void add_spectrum(const ProcessSite& site) {
  site.order_of_spectrum();  // only such a closure has the option
  const std::string& text = site.options.text("spectrum");
  site.add_shape(site.inputs[0], {"spectrum " + text, [&] { return parse_spectrum(text); }}, 1.0);
}

std::shared_ptr<const MeanOpacityTable> find_table(const ProcessSite& site) {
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

// χ_a = ρ κ_Planck, and χ_a + χ_s = ρ κ_Rosseland.
void add_table(const ProcessSite& site) {
  const std::shared_ptr<const MeanOpacityTable> table = find_table(site);
  const Units units = site.physical_units();
  for (const double log_t : table->log_temperatures()) {
    site.medium.kinks.push_back(std::pow(10, log_t) * (units.erg * kCgs.k));
  }
  std::ranges::sort(site.medium.kinks);
  site.recipe.add_scalar_stage([=, rho = site.inputs[0], kt = site.inputs[1],
                                absorption = site.medium.chi_a,
                                scattering = site.medium.chi_s](Tile& tile, std::size_t cell) {
    const double density = tile.at(rho, cell) * (units.cm * units.cm * units.cm / units.gram);
    const MeanOpacities kappa = table->at(density, tile.at(kt, cell) / (units.erg * kCgs.k));
    tile.at(absorption, cell) += density * kappa.planck / units.cm;
    tile.at(scattering, cell) += density * (kappa.rosseland - kappa.planck) / units.cm;
    if (kappa.outside) tile.status[cell] |= kOutsideTable;
  });
}

}  // namespace

std::vector<Process> given_processes() {
  return {
      {"columns",
       "Absorption chi_a (energy/kT)^psi, and grey isotropic scattering chi_s.",
       {},
       {&coefficient_columns()},
       add_columns},
      {"power-law",
       "Absorption chi rho^a T^phi nu^psi, in the request's units.",
       {{"chi", "the coefficient", "1", {}},
        {"rho", "the power a of the density", "1", {}},
        {"phi", "the power of the temperature", "0", {}},
        {"psi", "the power of the frequency", "0", {}}},
       {&density_columns(), &temperature_columns()},
       add_power_law},
      {"spectrum",
       "Absorption against energy, from the option spectrum.",
       {},
       {&spectrum_scale_columns()},
       add_spectrum},
      {"table",
       "Planck and Rosseland means, from a table that was loaded at the start.",
       {{"name", "the table's name", "", {}, true}},
       {&density_columns(), &temperature_columns()},
       add_table},
  };
}

}  // namespace radclosure
