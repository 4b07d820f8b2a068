#include "common/coupling/relax.h"

#include <algorithm>

#include "common/closures/from_energy.h"
#include "common/core/refuse.h"
#include "common/coupling/conserved_gas.h"
#include "common/coupling/injection.h"
#include "common/coupling/step.h"
#include "common/extinction/emission.h"
#include "common/extinction/response.h"
#include "common/opacity/model_notes.h"
#include "common/opacity/process.h"
#include "common/opacity/processes.h"

namespace radclosure {
namespace {

const Columns& time_step_columns() {
  static const Columns columns = owned_by(
      Owner::kGas, {not_negative({"dt", "length of the step", {.length = 1, .speed = -1}})});
  return columns;
}

const Columns& exchange_columns() {
  static const Columns columns = [] {
    Columns all = vector_columns(
        "dM", {"", "momentum that the gas gained", {.length = -3, .speed = 1, .mass = 1}});
    all.insert(all.begin(), {"dE", "energy that the gas gained", {.energy = 1, .length = -3}});
    return densities(owned_by(Owner::kGas, all));
  }();
  return columns;
}

const Columns& derivative_columns() {
  static const Columns columns = owned_by(
      Owner::kGas, {{"de_dYe",
                     "derivative of the specific energy by Ye, at fixed T",
                     {.energy = 1, .mass = -1},
                     0.0},
                    {"deta_dT", "derivative of eta by T, at fixed Ye", {.temperature = -1}, 0.0},
                    {"deta_dYe", "derivative of eta by Ye, at fixed T", {}, 0.0}});
  return columns;
}

// A closure from E and F may ask more of them, such as Pauli's bound.
void add_closures_own_repair(Recipe& recipe, const Subroutine& closure) {
  recipe.add_stage([closure](Tile& tile) {
    Tile own = closure.tile_in(tile, tile.cells);
    for (const auto& [host, row] : closure.links()) own.rows[row] = tile.rows[host];
    closure.run(own);
    for (std::size_t cell = 0; cell < tile.filled; ++cell) {
      if ((own.status[cell] & kRepaired) == 0) continue;
      tile.status[cell] |= kRepaired;
      for (const auto& [host, row] : closure.links()) tile.at(host, cell) = own.at(row, cell);
    }
  });
}

TrialMedium add_trial_medium(const Options& options, Recipe& recipe, Recipe& inner,
                             const System& system) {
  const Medium medium =
      add_medium(options, inner, group::kAlways,
                 system.has_number() ? std::optional(system.highest) : std::nullopt);
  note_compton(options, inner, medium, system);
  recipe.answer_for(inner);
  const Recipe::Slot* const ye_slot =
      recipe.radiation().meets_leptons && gas_settings_of(options).heats() ? inner.find_input("Ye")
                                                                           : nullptr;
  const std::optional<RowIndex> ye =
      ye_slot != nullptr ? std::optional(ye_slot->row) : std::nullopt;
  const bool sees_temperature = !medium.absorbers.empty() || medium.sees_temperature || ye;
  ExtinctionRows rows = {};
  rows.kt = inner.add_inputs(temperature_columns(), group::kAlways);
  if (!medium.absorbers.empty()) {
    const Statistics statistics = statistics_of(options);
    rows.emission = add_emission(inner, statistics, medium, rows.kt, system.highest);
    rows.response =
        add_response_rows(inner, system.highest, rows.kt, options.text("expand-at") == "radiation");
    add_response(inner, statistics, medium, rows);
  }
  const Subroutine routine(recipe, inner);
  const double psi = options.number("psi");
  std::optional<Subroutine::Link> chi_at_kt;
  if (psi != 0) chi_at_kt = {recipe.find_input("chi_a")->row, *routine.input("chi_a")};
  return {routine,          medium,    rows.kt, routine.input("rho"), ye,
          sees_temperature, chi_at_kt, psi,     rows.response,        rows.emission};
}

// What a gas of opacity 1 emits at kT = 1.
RowIndex add_unit_black_body(const Options& options, Recipe& recipe, int highest) {
  const RowIndex one = recipe.add_scratch(1);
  recipe.add_stage([one](Tile& tile) { tile.rows[one].cell.fill(1); });
  return add_emission(recipe, statistics_of(options), {{one, one}, {}}, one, highest);
}

// A set's closure, without any N that it only carries.
Recipe closure_recipe(const SetRequest& set, const Recipe& recipe) {
  SetRequest bare = set;
  bare.given.erase("number");
  Recipe closed = recipe.inner({std::string(group::kFlux)});
  set.closure->write_recipe(bare.options(), closed);
  return closed;
}

GasRows add_gas(const Options& options, Recipe& recipe) {
  const GasSettings gas = gas_settings_of(options);
  recipe.use_options({"gas", "gas-variables", "tolerance"});
  if (gas.heats()) recipe.use_options({"gamma", "cv-power"});
  GasRows rows = {.gas = gas,
                  .c_squared = recipe.units().c * recipe.units().c,
                  .density = gas.heats() ? recipe.add_updated(density_columns(), group::kGas) : 0,
                  .velocity = recipe.add_updated(gas_velocity_columns(), group::kGas),
                  .kt = recipe.add_updated(temperature_columns(), group::kGas),
                  .cv = gas.heats() ? recipe.add_updated(specific_heat_columns(), group::kGas) : 0};
  if (gas.heats() && gas.cv_power != 0) rows.thermal_inputs.push_back({rows.cv, gas.cv_power});
  return rows;
}

SetRows add_set(const SetRequest& set, const Options& options, Recipe& recipe, const Recipe& closed,
                const System& system, GasRows& gas) {
  const Closure& closure = *set.closure;
  const Subroutine routine(recipe, closed);
  TrialClosure trial = {routine, system_of(closed), closure.is_covariant(options), closure.is_m1,
                        routine.input("vx")};
  for (std::size_t i = 0; i < closed.inputs().size(); ++i) {
    const Column& column = *closed.inputs()[i].column;
    if (!column.is_field || column.dimension.energy > 2)
      trial.other_inputs.push_back(routine.links()[i]);
  }
  Recipe inner = recipe.inner(asks_for_means(recipe) ? std::vector{std::string(group::kMeans)}
                                                     : std::vector<std::string>());
  const TrialMedium medium = add_trial_medium(options, recipe, inner, system);
  const Radiation& radiation = set.radiation;
  const Recipe::Slot* chi = recipe.find_input("chi_a");
  if (chi != nullptr && (!radiation.has_company() || medium.chi_at_kt))
    recipe.add_updated({chi->column, 1}, group::kGas);
  if (medium.chi_at_kt) gas.thermal_inputs.push_back({medium.chi_at_kt->host, medium.psi});

  const Medium& sum = medium.medium;
  const bool is_spectral = !sum.spectral.empty();
  const bool sees_density = medium.density && gas.gas.moves();
  return {.model = {.closure = {trial.system, trial.is_covariant, trial.is_m1},
                    .carries_number = carries_number(options),
                    .species = recipe.species(statistics_of(options)),
                    .emits = radiation.emits,
                    .lepton = radiation.lepton,
                    .sees_temperature = medium.sees_temperature,
                    .sees_density = sees_density,
                    .has_quadrupole = sum.quadrupole.has_value(),
                    .is_spectral = is_spectral,
                    .has_compton = sum.compton.has_value(),
                    .has_emissivity = sum.own && sum.own->emissivity},
          .system = system,
          .closure = trial,
          .medium = medium,
          .old_medium = is_spectral && (medium.sees_temperature || sees_density)
                            ? std::optional(medium.routine.copy_in(recipe))
                            : std::nullopt};
}

// After the inputs that every step has.
void complete_set(const Options& options, Recipe& recipe, RowIndex dt, SetRows& set) {
  const Statistics statistics = set.model.species.statistics;
  if (set.model.lepton == 0) set.eta = add_degeneracy(recipe, statistics);
  set.reduced_c = add_reduced_speed(options, recipe, group::kAlways);
  add_injection(recipe, statistics, set.system, set.reduced_c, dt);
  if (set.model.closure.closes_in_lab()) add_closures_own_repair(recipe, set.closure.routine);
}

// The solver is built once more for one such set, with the general solver as its hook.
bool is_ordinary(const SetRows& set, const Recipe& recipe) {
  return recipe.radiation().is_ordinary() && !set.medium.medium.has_rates() &&
         !set.model.is_spectral && !set.model.carries_number &&
         (!set.reduced_c.column || recipe.is_for_plan());
}

GeneralRows add_general_rows(const Options& options, Recipe& recipe, const Step& step) {
  const SetRows& set = step.sets.front();
  System system = set.system;
  for (int l = system.lowest; l <= system.highest; ++l)
    system.tensors[l].fields = recipe.add_scratch(System::fields_in(l));
  GeneralRows rows = {.gas = step.gas,
                      .density = recipe.add_scratch(1),
                      .velocity = recipe.add_scratch(3),
                      .kt = recipe.add_scratch(1),
                      .cv = recipe.add_scratch(1),
                      .dt = recipe.add_scratch(1),
                      .system = system,
                      .du = recipe.add_scratch(3),
                      .new_kt = recipe.add_scratch(1),
                      .heat = recipe.add_scratch(1),
                      .force = recipe.add_scratch(3),
                      .new_fields = recipe.add_scratch(system.fields()),
                      .absorption = recipe.add_scratch(1),
                      .extinction = recipe.add_scratch(1),
                      .closed_fields = recipe.add_scratch(system.fields()),
                      .closure = set.closure,
                      .medium = set.medium,
                      .rho_per_density = 1 / (step.c_squared * set.reduced_c.option),
                      .given_kt = step.kt,
                      .colour_ratio = colour_ratio(statistics_of(options), system.highest),
                      .black_body = add_unit_black_body(options, recipe, system.highest)};
  rows.gas.reduced_c = set.reduced_c.option;
  rows.closure.routine = set.closure.routine.copy_in(recipe);
  rows.medium.routine = set.medium.routine.copy_in(recipe);
  return rows;
}

void check_fits_sets_step(const Options& options, const SetRows& set) {
  const std::string closure = quote(options.owner());
  const models::ClosureKind kind = set.model.closure;
  constexpr std::string_view kStep =
      "the implicit step with several sets, a band, leptons, means, Compton scattering or the "
      "column reduced_c";
  if (set.system.has_higher_orders())
    refuse("{} takes at most 14 fields, and so not closure {}", kStep, closure);
  if (!set.medium.medium.absorbers.empty()) {
    refuse(
        "{} needs the spectrum-model positive, which grad14, grad5 and the closures from E and F "
        "have",
        kStep);
  }
  if (!kind.has_number()) return;
  const std::string& frame = options.text("frame");
  if (set.model.is_spectral &&
      (frame == "lab" || (kind.has_quadratic() && frame != "third" && frame != "3"))) {
    refuse(
        "under the spectrum-model positive, the implicit step of closure {} has no frame {}; use "
        "the default",
        closure, quote(frame));
  }
  if (frame == "lab") refuse("{} has no frame 'lab'; use the default", kStep);
}

LeptonRows add_leptons(const Options& options, Recipe& recipe, GasSettings& gas) {
  static const Columns change = owned_by(Owner::kGas, {{"dYe", "what Ye gained", {}}});
  if (!gas.heats()) return {recipe.add_updated(lepton_degeneracy_columns(), group::kGas), {}, 0, 0};
  recipe.use_options({"baryon-mass"});
  gas.baryon_mass = baryon_mass_of(options, recipe) * recipe.units().c * recipe.units().c;
  const RowIndex ye = recipe.add_updated(electron_fraction_columns(), group::kGas);
  return {recipe.add_updated(lepton_degeneracy_columns(), group::kGas), ye,
          recipe.add_inputs(derivative_columns(), group::kAlways),
          recipe.add_outputs(change, group::kExchange)};
}

void add_shared_step(const std::vector<SetRequest>& sets, Recipe& recipe, Step step) {
  static const Columns gained =
      densities({{"dN", "particles that the set gained from the gas", {.length = -3}}});
  if (sets.front().radiation.meets_leptons)
    step.leptons = add_leptons(sets.front().options(), recipe, step.gas);
  for (std::size_t i = 0; i < sets.size(); ++i) {
    sets[i].write(recipe, [&](const Options& options) {
      check_fits_sets_step(options, step.sets[i]);
      if (step.leptons && step.sets[i].model.has_number())
        step.sets[i].gained = recipe.add_outputs(gained, group::kExchange);
    });
  }
  add_sets_step(recipe, std::move(step));
}

}  // namespace

void write_relax(const std::vector<SetRequest>& sets, Recipe& recipe) {
  const auto for_each_set = [&](const auto& work) {
    for (std::size_t i = 0; i < sets.size(); ++i)
      sets[i].write(recipe, [&](const Options& options) { work(i, options); });
  };
  std::vector<Recipe> closures;
  std::vector<System> systems;
  for_each_set([&](std::size_t i, const Options& options) {
    const System closed = system_of(closures.emplace_back(closure_recipe(sets[i], recipe)));
    systems.push_back(
        add_repaired_fields(recipe, carries_number(options) ? 0 : closed.lowest, closed.highest));
  });
  const std::optional<ConservedRows> conserved = add_conserved_gas(sets.front().options(), recipe);
  Step step = {add_gas(sets.front().options(), recipe)};
  for_each_set([&](std::size_t i, const Options& options) {
    step.sets.push_back(add_set(sets[i], options, recipe, closures[i], systems[i], step));
  });
  step.dt = recipe.add_inputs(time_step_columns(), group::kAlways);
  step.exchange = recipe.add_outputs(exchange_columns(), group::kExchange);
  for_each_set([&](std::size_t i, const Options& options) {
    complete_set(options, recipe, step.dt, step.sets[i]);
  });

  recipe.note_scalar_stage();
  const RowIndex exchange = step.exchange;
  if (is_ordinary(step.sets.front(), recipe)) {
    step.general = add_general_rows(sets.front().options(), recipe, step);
    add_grey_step(recipe, std::move(step));
  } else {
    add_shared_step(sets, recipe, std::move(step));
  }
  if (conserved) add_gains(recipe, *conserved, exchange);
  for_each_set([&](std::size_t i, const Options& options) {
    if (recipe.wants_more()) sets[i].closure->write_recipe(options, recipe);
  });
}

}  // namespace radclosure
