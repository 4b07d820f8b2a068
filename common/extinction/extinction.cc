#include "common/extinction/extinction.h"

#include "common/extinction/closed_form.h"
#include "common/extinction/emission.h"
#include "common/extinction/general.h"
#include "common/extinction/positive.h"
#include "common/extinction/rates.h"
#include "common/extinction/response.h"
#include "common/opacity/mean_opacities.h"
#include "common/opacity/model_notes.h"

namespace radclosure {
namespace {

const Columns& mean_columns() {
  static const Columns columns = {
      {"mean_N", "absorption coefficient, averaged over the particles", {.length = -1}},
      {"mean_E", "absorption coefficient, averaged over their energy", {.length = -1}},
      {"mean_F", "absorption and scattering, averaged over the flux of energy", {.length = -1}},
      {"mean_planck", "absorption coefficient, averaged over the gas's black body", {.length = -1}},
      {"mean_rosseland", "Rosseland's mean of absorption and scattering", {.length = -1}}};
  return columns;
}

const Columns& spectral_flux_columns() {
  static const Columns columns = densities(vector_columns(
      "spectral_N",
      measured_as(flux_columns(0)[0], "", "flux of N, from the spectrum of the flux")));
  return columns;
}

// Adds the outputs, and says whether they are wanted.
bool offer_terms(const Options& options, Recipe& recipe, ExtinctionRows& rows) {
  for (int l = rows.system.lowest; l <= rows.system.highest; ++l) {
    rows.terms[l] = recipe.add_outputs(extinction_columns(l), group::kExtinction);
  }
  if (options.text("spectrum-model") != "polynomial") {
    rows.means = recipe.offer_outputs(mean_columns(), group::kMeans);
    if (rows.system.has_number())
      rows.number_flux = recipe.offer_outputs(spectral_flux_columns(), group::kSpectralFlux);
  }
  return recipe.wants(group::kExtinction) || rows.means || rows.number_flux;
}

// `found` is absent for a grey medium, whose means are its own coefficients.
void add_mean_outputs(Recipe& recipe, const ExtinctionRows& rows, std::optional<RowIndex> found) {
  if (!rows.means) return;
  recipe.add_stage([found, outputs = *rows.means, grey = rows.opacity](Tile& tile) {
    for (RowIndex mean = 0; mean < mean_columns().size(); ++mean) {
      tile.rows[outputs + mean] = tile.rows[found ? *found + mean : grey.chi_a];
      if (found || (mean != kMeanFlux && mean != kMeanRosseland)) continue;
      for (std::size_t cell = 0; cell < tile.cells; ++cell)
        tile.at(outputs + mean, cell) += tile.at(grey.chi_s, cell);
    }
  });
}

void add_gas(Recipe& recipe, ExtinctionRows& rows) {
  rows.velocity = recipe.add_inputs(gas_velocity_columns(), group::kExtinction);
  rows.kt = recipe.add_inputs(temperature_columns(), group::kExtinction);
}

void use_medium(const Options& options, Recipe& recipe, const Medium& medium,
                ExtinctionRows& rows) {
  if (recipe.wants(group::kExtinction)) note_compton(options, recipe, medium, rows.system);
  rows.opacity = static_cast<const OpacityRows&>(medium);
  rows.emission =
      add_emission(recipe, statistics_of(options), medium, rows.kt, rows.system.highest);
  add_mean_outputs(recipe, rows, medium.means);
}

}  // namespace

std::vector<OptionInfo> grey_options() {
  std::vector<OptionInfo> options = opacity_options({"positive"});
  options.insert(options.begin(), statistics_option());
  return options;
}

std::vector<OptionInfo> options_with_spectrum(const std::string& expand_at, bool has_positive) {
  using Names = std::vector<std::string>;
  std::vector<OptionInfo> options =
      opacity_options(has_positive ? Names{"auto", "positive", "polynomial"} : Names{"polynomial"});
  options.insert(options.begin(), statistics_option());
  options.push_back({"expand-at",
                     "whose energy scale the polynomial spectrum is fitted at",
                     expand_at,
                     {"radiation", "gas"}});
  return options;
}

void add_extinction(const Options& options, Recipe& recipe, const System& system, bool general) {
  const int order = system.highest;
  const std::optional<int> spectrum = system.has_number() ? std::optional(order) : std::nullopt;
  ExtinctionRows rows = {};
  rows.system = system;
  if (!offer_terms(options, recipe, rows)) {
    Recipe unused = recipe;  // a wrong opacity is refused all the same
    add_medium(options, unused, group::kExtinction, spectrum);
    return;
  }
  const Statistics statistics = statistics_of(options);
  add_gas(recipe, rows);
  const Medium medium = add_medium(options, recipe, group::kExtinction, spectrum);
  if (!medium.spectral.empty()) {
    const PositiveKernel found = add_positive_means(recipe, statistics, medium, rows);
    add_positive_extinction(recipe, found);
    add_mean_outputs(recipe, rows, found.means);
    add_rate_terms(recipe, statistics, medium, rows, false);
    return;
  }
  if (rows.number_flux) add_positive_means(recipe, statistics, medium, rows);
  use_medium(options, recipe, medium, rows);

  const bool grey = medium.absorbers.empty();
  if (!grey) {
    rows.response =
        add_response_rows(recipe, order, rows.kt, options.text("expand-at") == "radiation");
    rows.colour_ratio = colour_ratio(statistics, order);
  }
  const auto fill_response = [&] { add_response(recipe, statistics, medium, rows); };
  if (!general && (order == 2 || (order == 1 && grey))) {
    add_closed_form_extinction(recipe, rows, fill_response);
  } else {
    add_general_extinction(recipe, rows, fill_response);
  }
  add_rate_terms(recipe, statistics, medium, rows, false);
}

void add_comoving_four_force(const Options& options, Recipe& recipe, RowIndex energy,
                             const Medium& medium) {
  ExtinctionRows rows = {};
  rows.system = energy_system(energy, 0);
  if (!offer_terms(options, recipe, rows)) return;
  add_gas(recipe, rows);
  use_medium(options, recipe, medium, rows);
  add_boosted_four_force(recipe, rows);
  add_rate_terms(recipe, statistics_of(options), medium, rows, true);
}

}  // namespace radclosure
