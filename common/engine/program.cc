#include "common/engine/program.h"

#include <algorithm>
#include <set>
#include <utility>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/coupling/relax.h"
#include "common/engine/catalogue.h"
#include "common/geometry/curved_space.h"
#include "common/light/initialize.h"
#include "common/opacity/process.h"
#include "common/opacity/processes.h"
#include "common/simd/target.h"

namespace radclosure {
namespace {

Recipe recipe_for(const Method& method, Selection selection, const Resources& resources) {
  const Closure& closure = find_closure(method.closure);
  const Operation operation = selection.operation;
  if (operation == Operation::kRelax && !closure.evolves_flux) {
    refuse("closure {} has no implicit step, since F is not among its fields; use one such as m1",
           quote(closure.name));
  }
  const Options options("closure", closure.name, method.options, closure.options);
  Recipe recipe(resources, units_of(options), std::move(selection));
  in_curved_space(recipe, [&] {
    switch (operation) {
      case Operation::kEvaluate:
        return closure.write_recipe(options, recipe);
      case Operation::kRelax:
        return write_relax(closure, options, recipe);
      case Operation::kInitialize:
        return write_initialize(closure, options, recipe);
    }
    refuse("operation {} is unknown", static_cast<int>(operation));
  });
  return recipe;
}

std::vector<ColumnInfo> describe_slots(const std::vector<Recipe::Slot>& slots) {
  std::vector<ColumnInfo> infos;
  infos.reserve(slots.size());
  for (const auto& [column, row, group] : slots) infos.push_back(describe(*column, group));
  return infos;
}

bool is_input_of_some_closure(const std::string& name) {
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
    add_inputs_of({}, Operation::kRelax);
    add_inputs_of({}, Operation::kInitialize);
    for (const ProcessInfo& process : describe_processes()) {
      for (const ColumnInfo& column : process.inputs) all.insert(column.name);
    }
    return all;
  }();
  return names.contains(name);
}

const Batch::Input* find_input(const Batch& batch, const std::string& name) {
  const auto found = std::ranges::find(batch.inputs(), name, &Batch::Input::name);
  return found == batch.inputs().end() ? nullptr : &*found;
}

std::string slot_names(const std::vector<Recipe::Slot>& slots) {
  std::string names;
  for (const Recipe::Slot& slot : slots) names.append(" ").append(slot.column->name);
  return names.substr(1);
}

}  // namespace

std::vector<std::string> optional_sets_in(const Batch& batch) {
  std::vector<std::string> sets;
  for (const Columns* columns : {&metric_columns(), &degeneracy_columns()}) {
    const auto given = [&](const Column& c) { return find_input(batch, c.name) != nullptr; };
    if (std::ranges::any_of(*columns, given)) sets.push_back(columns->front().optional_set);
  }
  return sets;
}

Program::Program(const Method& method, Selection selection, const Resources& resources)
    : closure_(find_closure(method.closure).name),
      recipe_(recipe_for(method, std::move(selection), resources)),
      outputs_(recipe_.wanted_outputs(closure_)) {
  output_names_.reserve(outputs_.size());
  for (const Recipe::Slot& slot : outputs_) output_names_.push_back(slot.column->name);
}

Plan Program::plan() const { return {describe_slots(recipe_.inputs()), describe_slots(outputs_)}; }

void Program::check_inputs(const Batch& batch) const {
  // A misspelt optional column would otherwise get its default in silence.
  for (const Batch::Input& input : batch.inputs()) {
    const auto is_read = [&](const Recipe::Slot& slot) { return slot.column->name == input.name; };
    if (std::ranges::none_of(recipe_.inputs(), is_read) && !is_input_of_some_closure(input.name)) {
      refuse("column {} is unknown; for these outputs closure {} reads {}", quote(input.name),
             quote(closure_), slot_names(recipe_.inputs()));
    }
  }
  const auto given = [&](const std::string& name) { return find_input(batch, name) != nullptr; };
  std::vector<std::string> missing;
  for (const Recipe::Slot& slot : recipe_.inputs()) {
    if (!slot.column->default_value && !given(slot.column->name)) {
      missing.push_back(quote(slot.column->name));
    }
  }
  for (const std::vector<std::string>& names : recipe_.one_of()) {
    if (std::ranges::none_of(names, given)) {
      missing.push_back(fmt::format("one of '{}'", fmt::join(names, "' and '")));
    }
  }
  for (const std::span<const Column> columns : recipe_.all_or_none()) {
    const auto absent = std::ranges::find_if_not(columns, given, &Column::name);
    if (absent != columns.end() && std::ranges::any_of(columns, given, &Column::name)) {
      refuse("missing column: {}; give all of {} to {}, or none", quote(absent->name),
             quote(columns.front().name), quote(columns.back().name));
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
  for (const auto& [column, row, group] : recipe_.inputs()) {
    Source source = {as_block<const double>({}), row, recipe_.units().to_kernel(column->dimension),
                     std::nullopt};
    if (const Batch::Input* input = find_input(batch, column->name)) {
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
    if (slot == outputs_.end() || slot->column->name != output.name) {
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
