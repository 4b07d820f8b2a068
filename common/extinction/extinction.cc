#include "common/extinction/extinction.h"

#include "common/extinction/closed_form.h"
#include "common/extinction/emission.h"
#include "common/extinction/general.h"
#include "common/extinction/response.h"

namespace radclosure {
namespace {

// Adds the outputs, and says whether they are wanted.
bool offer_terms(Recipe& recipe, ExtinctionRows& rows) {
  for (int l = rows.system.lowest; l <= rows.system.highest; ++l) {
    rows.terms[l] = recipe.add_outputs(extinction_columns(l), group::kExtinction);
  }
  return recipe.wants(group::kExtinction);
}

void add_gas(Recipe& recipe, ExtinctionRows& rows) {
  rows.velocity = recipe.add_inputs(gas_velocity_columns(), group::kExtinction);
  rows.kt = recipe.add_inputs(temperature_columns(), group::kExtinction);
}

void use_medium(Recipe& recipe, Statistics statistics, const Medium& medium, ExtinctionRows& rows) {
  rows.opacity = static_cast<const OpacityRows&>(medium);
  rows.emission = add_emission(recipe, statistics, medium, rows.kt, rows.system.highest);
}

}  // namespace

std::vector<OptionInfo> grey_options() {
  return {statistics_option(),
          opacity_option(),
          {"psi", "must be 0: this closure has no spectrum", "0", {}}};
}

std::vector<OptionInfo> options_with_spectrum(const std::string& expand_at) {
  return {
      statistics_option(),
      opacity_option(),
      {"psi", "absorption is chi_a (energy/kT)^psi; above -2 for photons, else above -3", "0", {}},
      spectrum_option(),
      {"expand-at",
       "whose energy scale the spectrum is fitted at, if the opacity is not grey",
       expand_at,
       {"radiation", "gas"}}};
}

void add_extinction(const Options& options, Recipe& recipe, const System& system, bool general) {
  const int order = system.highest;
  const std::optional<int> spectrum = system.lowest == 0 ? std::optional(order) : std::nullopt;
  ExtinctionRows rows = {};
  rows.system = system;
  if (!offer_terms(recipe, rows)) {
    Recipe unused = recipe;  // a wrong opacity is refused all the same
    add_medium(options, unused, group::kExtinction, spectrum);
    return;
  }
  const Statistics statistics = statistics_of(options);
  add_gas(recipe, rows);
  const Medium medium = add_medium(options, recipe, group::kExtinction, spectrum);
  use_medium(recipe, statistics, medium, rows);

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
}

void add_comoving_four_force(const Options& options, Recipe& recipe, RowIndex energy,
                             const Medium& medium) {
  ExtinctionRows rows = {};
  rows.system = energy_system(energy, 0);
  if (!offer_terms(recipe, rows)) return;
  add_gas(recipe, rows);
  use_medium(recipe, statistics_of(options), medium, rows);
  add_boosted_four_force(recipe, rows);
}

}  // namespace radclosure
