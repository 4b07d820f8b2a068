#include "common/opacity/given_processes.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "common/core/refuse.h"
#include "common/opacity/bins.h"
#include "common/opacity/spectrum_text.h"
#include "common/opacity/table_process.h"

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
      not_negative({"spectrum_scale", "factor on the spectrum's opacity", {}, 1.0})};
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

struct ParsedSpectrum {
  explicit ParsedSpectrum(const std::string& given) : text(given) {}

  std::string text;
  SpectrumPoints points = parse_spectrum(text);
  FixedPieces pieces{[this](double energy) { return piece_of(points, energy); }};
  std::string obstacle = obstacle_to_shape(points);
};

// Each of many sets may have the same long spectrum, so those that are in use are shared.
std::shared_ptr<const ParsedSpectrum> parsed_spectrum(const std::string& text) {
  // Never destroyed, since a host's threads may still compute while it exits.
  static auto& known = *new std::vector<std::weak_ptr<const ParsedSpectrum>>();
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  std::erase_if(known, [](const auto& one) { return one.expired(); });
  for (const auto& one : known) {
    if (auto spectrum = one.lock(); spectrum && spectrum->text == text) return spectrum;
  }
  auto spectrum = std::make_shared<const ParsedSpectrum>(text);
  known.push_back(spectrum);
  return spectrum;
}

void add_spectrum(const ProcessSite& site) {
  const auto spectrum = parsed_spectrum(site.options.text("spectrum"));
  site.add_table(spectrum->points.size(), [spectrum, scale = site.inputs[0]](
                                              const Tile& tile, std::size_t cell, double energy) {
    return spectrum->pieces.at(energy, tile.at(scale, cell));
  });
  if (!spectrum->obstacle.empty()) {
    site.rule_out_polynomial(spectrum->obstacle);
  } else {
    site.add_shape(
        site.inputs[0],
        {"spectrum " + spectrum->text, [spectrum] { return shape_of(spectrum->points); }}, 1.0);
  }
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
       "Absorption and scattering against energy, from the option spectrum.",
       {},
       {&spectrum_scale_columns()},
       add_spectrum},
      bins_process(),
      table_process(),
  };
}

}  // namespace radclosure
