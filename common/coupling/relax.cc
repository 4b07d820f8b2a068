#include "common/coupling/relax.h"

#include <algorithm>
#include <memory>

#include "common/closures/state.h"
#include "common/core/refuse.h"
#include "common/coupling/stepper.h"
#include "common/extinction/emission.h"
#include "common/extinction/response.h"
#include "common/opacity/process.h"
#include "common/opacity/processes.h"

namespace radclosure {
namespace {

const Columns& specific_heat_columns() {
  static const Columns columns = {not_negative(
      {"cv", "specific heat at the temperature T", {.energy = 1, .temperature = -1, .mass = -1}})};
  return columns;
}

const Columns& time_step_columns() {
  static const Columns columns = {
      not_negative({"dt", "length of the step", {.length = 1, .speed = -1}})};
  return columns;
}

const Columns& exchange_columns() {
  static const Columns columns = [] {
    Columns all = vector_columns(
        "dM", {"", "momentum that the gas gained", {.length = -3, .speed = 1, .mass = 1}});
    all.insert(all.begin(), {"dE", "energy that the gas gained", {.energy = 1, .length = -3}});
    return all;
  }();
  return columns;
}

const Recipe::Slot* find_slot(const std::vector<Recipe::Slot>& slots, std::string_view name) {
  const auto found = std::ranges::find(
      slots, name, [](const Recipe::Slot& slot) -> std::string_view { return slot.column->name; });
  return found == slots.end() ? nullptr : &*found;
}

System system_of(const Recipe& closed) {
  System system = {.lowest = kHighestOrder, .highest = 0, .tensors = {}};
  for (int l = 0; l <= kHighestOrder; ++l) {
    const Recipe::Slot* fields = find_slot(closed.inputs(), field_columns(l).front().name);
    if (fields == nullptr) continue;
    system.lowest = std::min(system.lowest, l);
    system.highest = l;
    system.tensors[l] = {fields->row,
                         find_slot(closed.outputs(), flux_columns(l).front().name)->row};
  }
  return system;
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
                 system.lowest == 0 ? std::optional(system.highest) : std::nullopt);
  const bool varies = !medium.absorbers.empty() || find_slot(inner.inputs(), "T") != nullptr ||
                      find_slot(inner.inputs(), "rho") != nullptr;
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
  if (psi != 0) chi_at_kt = {find_slot(recipe.inputs(), "chi_a")->row, *routine.input("chi_a")};
  return {routine,   medium, rows.kt,       routine.input("rho"), varies,
          chi_at_kt, psi,    rows.response, rows.emission};
}

std::optional<PositiveStep> add_positive_step(const Options& options, Recipe& recipe,
                                              const Recipe& inner, const Medium& medium,
                                              const System& system) {
  if (medium.spectral.empty()) return std::nullopt;
  const std::string& frame = options.text("frame");
  if (frame == "lab" || (system.highest == 2 && frame != "third" && frame != "3")) {
    refuse(
        "under the spectrum-model positive, the implicit step of closure {} has no frame {}; use "
        "the default",
        quote(options.owner()), quote(frame));
  }
  const Statistics statistics = statistics_of(options);
  return PositiveStep{Subroutine(recipe, inner), species_of(statistics, recipe.units()),
                      add_degeneracy(recipe, statistics)};
}

// What a gas of opacity 1 emits at kT = 1.
RowIndex add_unit_black_body(const Options& options, Recipe& recipe, int highest) {
  const RowIndex one = recipe.add_scratch(1);
  recipe.add_stage([one](Tile& tile) { tile.rows[one].cell.fill(1); });
  return add_emission(recipe, statistics_of(options), {{one, one}}, one, highest);
}

SolutionRows add_solution(Recipe& recipe, const System& system) {
  return {.du = recipe.add_scratch(3),
          .kt = recipe.add_scratch(1),
          .heat = recipe.add_scratch(1),
          .force = recipe.add_scratch(3),
          .fields = recipe.add_scratch(system.fields()),
          .absorption = recipe.add_scratch(1),
          .extinction = recipe.add_scratch(1),
          .closed_fields = recipe.add_scratch(system.fields())};
}

}  // namespace

void write_relax(const Closure& closure, const Options& options, Recipe& recipe) {
  const GasSettings gas = gas_settings_of(options);
  Recipe closed = recipe.inner({std::string(group::kFlux)});
  closure.write_recipe(options, closed);
  const System trial_system = system_of(closed);
  const System system = add_repaired_fields(recipe, trial_system.lowest, trial_system.highest);

  const RowIndex density = gas.heats() ? recipe.add_updated(density_columns(), group::kGas) : 0;
  const RowIndex velocity = recipe.add_updated(gas_velocity_columns(), group::kGas);
  const RowIndex kt = recipe.add_updated(temperature_columns(), group::kGas);
  const RowIndex cv = gas.heats() ? recipe.add_updated(specific_heat_columns(), group::kGas) : 0;
  const Subroutine routine(recipe, closed);
  Recipe inner = recipe.inner(asks_for_means(recipe) ? std::vector{std::string(group::kMeans)}
                                                     : std::vector<std::string>());
  const TrialMedium medium = add_trial_medium(options, recipe, inner, system);
  if (const Recipe::Slot* chi = find_slot(recipe.inputs(), "chi_a")) {
    recipe.add_updated({chi->column, 1}, group::kGas);
  }
  std::vector<ThermalInput> thermal_inputs;
  if (gas.heats() && gas.cv_power != 0) thermal_inputs.push_back({cv, gas.cv_power});
  if (medium.chi_at_kt) thermal_inputs.push_back({medium.chi_at_kt->host, medium.psi});

  Step step = {.gas = gas,
               .c_squared = recipe.units().c * recipe.units().c,
               .colour_ratio = colour_ratio(statistics_of(options), system.highest),
               .system = system,
               .velocity = velocity,
               .kt = kt,
               .density = density,
               .cv = cv,
               .dt = recipe.add_inputs(time_step_columns(), group::kAlways),
               .black_body = add_unit_black_body(options, recipe, system.highest),
               .thermal_inputs = thermal_inputs,
               .closure = {routine, trial_system, closure.is_covariant(options), closure.is_m1,
                           routine.input("vx")},
               .medium = medium,
               .positive = add_positive_step(options, recipe, inner, medium.medium, system),
               .solution = add_solution(recipe, system),
               .exchange = recipe.add_outputs(exchange_columns(), group::kExchange)};
  if (system.lowest == 1 && !step.closure.is_covariant) add_closures_own_repair(recipe, routine);
  recipe.note_scalar_stage();
  const auto stepper = std::make_shared<const Stepper>(recipe, std::move(step));
  recipe.add_stage([stepper](Tile& tile) { (*stepper)(tile); });
  if (recipe.wants_more()) closure.write_recipe(options, recipe);
}

}  // namespace radclosure
