#include "common/engine/program.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/coupling/gas_settings.h"
#include "common/coupling/injection.h"
#include "common/coupling/relax.h"
#include "common/engine/catalogue.h"
#include "common/engine/remarks.h"
#include "common/engine/sets.h"
#include "common/geometry/curved_space.h"
#include "common/geometry/sources.h"
#include "common/geometry/transport.h"
#include "common/light/initialize.h"
#include "common/opacity/own_rates.h"
#include "common/opacity/process.h"
#include "common/opacity/processes.h"
#include "common/simd/target.h"

namespace radclosure {
namespace {

// Only a named set's speeds know of its reduced c. Older programs scale the others themselves.
void reduce_speeds(const Options& options, Recipe& recipe) {
  const std::string& set = recipe.radiation().name;
  for (const std::string_view speeds : {group::kSpeeds, group::kBounds}) {
    if (set.empty() || !recipe.wants(speeds)) continue;
    const RowIndex first = std::ranges::find_if(recipe.outputs(), [&](const Recipe::Slot& slot) {
                             return slot.set == set && slot.group == speeds;
                           })->row;
    recipe.add_stage([first, reduced = add_reduced_speed(options, recipe, speeds)](Tile& tile) {
      for (RowIndex row = first; row < first + 6; ++row) {
        for (std::size_t cell = 0; cell < tile.cells; ++cell)
          tile.at(row, cell) *= reduced.at(tile, cell);
      }
    });
  }
}

void write_operation(Operation operation, const std::vector<SetRequest>& sets, Recipe& recipe) {
  if (operation == Operation::kRelax) return write_relax(sets, recipe);
  if (operation != Operation::kEvaluate && operation != Operation::kInitialize)
    refuse("operation {} is unknown", static_cast<int>(operation));
  for (const SetRequest& set : sets) {
    set.write(recipe, [&](const Options& options) {
      operation == Operation::kEvaluate ? set.closure->write_recipe(options, recipe)
                                        : write_initialize(*set.closure, options, recipe);
    });
  }
}

void check_has_step(const Closure& closure) {
  if (closure.evolves_flux) return;
  refuse("closure {} has no implicit step, since F is not among its fields; use one such as m1",
         quote(closure.name));
}

Recipe recipe_for(const Method& method, Selection selection, const Resources& resources) {
  const Operation operation = selection.operation;
  if (operation == Operation::kRelax && !method.options.contains("sets"))
    check_has_step(find_closure(method.closure));
  const std::vector<SetRequest> sets = sets_of(method);
  for (const SetRequest& set : sets) {
    if (operation == Operation::kRelax) check_has_step(*set.closure);
  }
  Recipe recipe(resources, units_of(sets.front().options()), std::move(selection));
  std::vector<Stage> last;
  in_curved_space(sets.front().options(), recipe, [&](const Space& space) {
    write_operation(operation, sets, recipe);
    for (const SetRequest& set : sets) {
      set.write(recipe, [&](const Options& options) {
        offer_sources(options, recipe, space);
        std::ranges::move(offer_transport(recipe, space), std::back_inserter(last));
      });
    }
  });
  for (Stage& stage : last) recipe.add_stage(std::move(stage));
  for (const SetRequest& set : sets)
    set.write(recipe, [&](const Options& options) { reduce_speeds(options, recipe); });
  if (operation == Operation::kRelax || recipe.any_set_wants(group::kExtinction)) check_bands(sets);
  return recipe;
}

std::vector<ColumnInfo> describe_slots(const std::vector<Recipe::Slot>& slots, bool is_covariant) {
  std::vector<ColumnInfo> infos;
  infos.reserve(slots.size());
  for (const Recipe::Slot& slot : slots) {
    ColumnInfo& info = infos.emplace_back(describe(*slot.column, slot.group));
    info.name = slot.name();
    if (!slot.column->is_field || slot.group == group::kFlux) continue;
    for (const std::string& flux : fluxes_of(*slot.column, is_covariant))
      info.fluxes.push_back(prefixed(slot.set, flux));
    info.takes_c_squared = slot.column->indices.size() % 2 == 1;
  }
  return infos;
}

const std::set<std::string>& known_inputs() {
  static const std::set<std::string> names = [] {
    std::set<std::string> all;
    const Resources resources = {simd::find_target("")};
    const auto add_inputs_of = [&](const Method& method, Operation operation) {
      const Recipe recipe = recipe_for(method, {.operation = operation}, resources);
      for (const Recipe::Slot& slot : recipe.inputs()) all.insert(slot.column->name);
    };
    for (const Closure& closure : catalogue()) {
      add_inputs_of({closure.name, {{"statistics", "fermion"}}}, Operation::kEvaluate);
    }
    add_inputs_of({"m1", {{"sets", "any"}, {"lepton", "1"}}}, Operation::kRelax);
    add_inputs_of({"m1", {{"gas-variables", "conserved"}}}, Operation::kRelax);
    add_inputs_of({"m1", {{"coordinates", "spherical"}}}, Operation::kEvaluate);
    add_inputs_of({}, Operation::kInitialize);
    add_inputs_of({"m1", {{"light", "beam"}}}, Operation::kInitialize);
    for (const ProcessInfo& process : describe_processes()) {
      for (const ColumnInfo& column : process.inputs) all.insert(column.name);
    }
    return all;
  }();
  return names;
}

const Batch::Input* find_input(const Batch& batch, const std::string& name) {
  checkpoint();
  const auto found = std::ranges::find(batch.inputs(), name, &Batch::Input::name);
  return found == batch.inputs().end() ? nullptr : &*found;
}

// The set's own column, or else the shared one.
const Batch::Input* find_input(const Batch& batch, std::string_view set, const std::string& name) {
  const Batch::Input* own = find_input(batch, prefixed(set, name));
  return own != nullptr ? own : find_input(batch, name);
}

std::string slot_names(const std::vector<Recipe::Slot>& slots) {
  constexpr std::size_t kLongest = 2000;
  std::string names;
  for (const Recipe::Slot& slot : slots) {
    if (names.size() > kLongest) return names.substr(1) + " ...";
    names.append(" ").append(slot.name());
  }
  return names.substr(1);
}

}  // namespace

std::vector<std::string> optional_sets_in(const Batch& batch) {
  static const std::map<std::string_view, std::string> set_of = [] {
    std::vector<const Columns*> lists = geometry_inputs();
    lists.insert(lists.end(),
                 {&metric_columns(), &volume_columns(), &degeneracy_columns(), &injection_columns(),
                  &optional_rate_columns(), &reduced_speed_columns()});
    std::map<std::string_view, std::string> all;
    for (const Columns* columns : lists) {
      for (const Column& column : *columns) all[column.name] = column.optional_set;
    }
    return all;
  }();
  std::set<std::string> sets;
  for (const Batch::Input& input : batch.inputs()) {
    const auto [prefix, name] = split_prefix(input.name);
    if (const auto found = set_of.find(name); found != set_of.end())
      sets.insert(prefixed(prefix, found->second));
  }
  return {sets.begin(), sets.end()};
}

Program::Program(const Method& method, Selection selection, const Resources& resources)
    : closure_(find_closure(method.closure).name),
      recipe_(recipe_for(method, std::move(selection), resources)),
      outputs_(recipe_.wanted_outputs(closure_)),
      method_(method) {
  output_names_.reserve(outputs_.size());
  for (const Recipe::Slot& slot : outputs_) output_names_.push_back(slot.name());
  for (const Recipe::Slot& slot : recipe_.inputs()) sets_.insert(slot.set);
}

// After the sets' own columns come those that they may share.
Plan Program::plan() const {
  const bool is_covariant =
      method_.options.contains("components") && method_.options.at("components") == "covariant";
  Plan plan = {describe_slots(recipe_.inputs(), is_covariant),
               describe_slots(outputs_, is_covariant)};
  std::set<std::string> listed;
  for (const ColumnInfo& column : plan.inputs) listed.insert(column.name);
  for (const Recipe::Slot& slot : recipe_.inputs()) {
    if (slot.column->owner == Owner::kSet && recipe_.radiation().has_company()) continue;
    if (!listed.insert(slot.column->name).second) continue;
    ColumnInfo& shared = plan.inputs.emplace_back(describe(*slot.column, slot.group));
    shared.default_value = shared.default_value.value_or(0);
    shared.optional_set = "shared";
  }
  if (recipe_.is_for_description()) return plan;
  plan.notes = describe_notes(recipe_);
  plan.unused_options = unused_options(method_, recipe_);
  plan.known_inputs.assign(known_inputs().begin(), known_inputs().end());
  // Tables have their cells' coordinates whether or not a request needs them.
  std::erase_if(plan.known_inputs,
                [](const std::string& name) { return name == "r" || name == "theta"; });
  return plan;
}

// A misspelt optional column would otherwise get its default in silence.
void Program::check_name(const std::string& given) const {
  checkpoint();
  const auto [set, name] = split_prefix(given);
  bool is_read = false;
  for (const Recipe::Slot& slot : recipe_.inputs()) {
    if (slot.column->name != name) continue;
    const Owner owner = slot.column->owner;
    if (!set.empty() && owner == Owner::kGas)
      refuse("column {} is the gas's, which all sets share; give it as {}", quote(given),
             quote(name));
    if (set.empty() && owner == Owner::kSet && recipe_.radiation().has_company()) {
      refuse("column {} would count once for each set; give it to one, as in {}", quote(given),
             quote(slot.name()));
    }
    is_read = true;
  }
  if (!set.empty() && !sets_.contains(set)) {
    refuse("column {} is unknown; it would be of the set {}, which option 'sets' does not list",
           quote(given), quote(set));
  }
  if (!is_read && !known_inputs().contains(std::string(name))) {
    refuse("column {} is unknown; for these outputs closure {} reads {}", quote(given),
           quote(closure_), slot_names(recipe_.inputs()));
  }
}

void Program::check_inputs(const Batch& batch) const {
  for (const Batch::Input& input : batch.inputs()) check_name(input.name);
  std::vector<std::string> missing;
  for (const Recipe::Slot& slot : recipe_.inputs()) {
    if (!slot.column->default_value && find_input(batch, slot.set, slot.column->name) == nullptr)
      missing.push_back(quote(slot.name()));
  }
  for (const auto& rule : recipe_.one_of()) {
    std::vector<std::string> absent;
    for (const std::string& name : rule.names) {
      if (find_input(batch, rule.set, name) == nullptr) absent.push_back(prefixed(rule.set, name));
    }
    if (absent.size() == rule.names.size())
      missing.push_back(fmt::format("one of '{}'", fmt::join(absent, "' and '")));
  }
  for (const auto& rule : recipe_.all_or_none()) {
    const std::span<const Column> columns = rule.names;
    const auto given = [&](const Column& c) {
      return find_input(batch, rule.set, c.name) != nullptr;
    };
    const auto absent = std::ranges::find_if_not(columns, given);
    if (absent != columns.end() && std::ranges::any_of(columns, given)) {
      refuse("missing column: {}; give all of {} to {}, or none",
             quote(prefixed(rule.set, absent->name)), quote(columns.front().name),
             quote(columns.back().name));
    }
  }
  if (!missing.empty()) {
    refuse("missing column{}: {}; for these outputs closure {} reads {}",
           missing.size() > 1 ? "s" : "", fmt::join(missing, ", "), quote(closure_),
           slot_names(recipe_.inputs()));
  }
}

Job Program::bind(const Batch& batch) const {
  check_shape(batch);
  check_inputs(batch);
  Job job = {.recipe = &recipe_};
  job.sources.reserve(recipe_.inputs().size());
  for (const auto& [column, row, group, set] : recipe_.inputs()) {
    Source source = {as_block<const double>({}), row, recipe_.units().to_kernel(column->dimension),
                     std::nullopt};
    if (const Batch::Input* input = find_input(batch, set, column->name)) {
      source.input = input - batch.inputs().data();
    } else {
      source.values = as_block<const double>({&*column->default_value, 1, 0});
    }
    job.sources.push_back(source);
  }
  job.sinks.reserve(batch.outputs().size());
  for (const Batch::Output& output : batch.outputs()) {
    // The outputs keep the batch's order, unless one of its names stands for a group.
    const auto slot = outputs_.begin() + std::ssize(job.sinks);
    if (slot == outputs_.end() || slot->name() != output.name) {
      refuse_group_as_output(output.name);
    }
    Sink sink = {as_block<double>({}), slot->row,
                 recipe_.units().from_kernel(slot->column->dimension), job.sinks.size(),
                 std::nullopt};
    const auto source = std::ranges::find(job.sources, slot->row, &Source::row);
    if (source != job.sources.end()) sink.original = source - job.sources.begin();
    job.sinks.push_back(sink);
  }
  // A repaired field reads its input again, which another output may be about to overwrite.
  std::ranges::sort(job.sinks, std::greater(),
                    [](const Sink& sink) { return sink.original.has_value(); });
  job.point_at(batch);
  return job;
}

}  // namespace radclosure
