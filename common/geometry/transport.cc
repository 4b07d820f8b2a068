#include "common/geometry/transport.h"

#include <algorithm>
#include <span>

namespace radclosure {
namespace {

// In the order of the powers of ε.
const Columns& trace_columns() {
  static const Columns columns = [] {
    Columns all;
    for (int l = 2; l <= kHighestOrder; ++l) {
      for (int rank = 2; rank <= l; ++rank) {
        for (const std::string& indices : index_strings(rank)) {
          const Column moment = moment_column(l, indices);
          if (indices.ends_with("zz"))
            all.push_back(measured_as(moment, moment.name, "what a trace gives of that tensor"));
        }
      }
    }
    return all;
  }();
  return columns;
}

// Three for each field.
const Columns& mixed_flux_columns() {
  static const Columns columns = [] {
    Columns all;
    for (int l = 0; l <= kHighestOrder; ++l) {
      for (const Column& field : field_columns(l)) {
        for (const std::string& name : fluxes_of(field, true)) {
          all.push_back(measured_as(moment_column(l, field.indices + 'z'), name,
                                    "a field's flux, with the axis's index up"));
        }
      }
    }
    return all;
  }();
  return columns;
}

// All the moments of εˡ that this set has as outputs.
Tensors moments_in(const Recipe& recipe, int l) {
  Tensors tensors;
  for (int rank = 0; rank <= l + 1; ++rank) {
    for (const std::string& indices : index_strings(rank)) {
      if (const Recipe::Slot* slot = recipe.find_output(moment_column(l, indices).name))
        tensors[indices] = slot->row;
    }
  }
  return tensors;
}

// mʲ_I = gʲᵏ m_kI
RowSteps raising_steps(const Recipe& recipe, const std::vector<const Column*>& fields,
                       RowIndex target, RowIndex inverse_metric) {
  Tensors metric;
  for (const std::string& indices : index_strings(2)) metric[indices] = inverse_metric++;
  RowSteps steps;
  Tensors moments;
  for (const Column* field : fields) {
    if (field->indices.empty()) moments = moments_in(recipe, field->dimension.energy);
    for (const char j : {'x', 'y', 'z'}) {
      for (const char k : {'x', 'y', 'z'}) {
        steps.push_back(
            {target, row_of(moments, field->indices + k), row_of(metric, {j, k}), k == 'x'});
      }
      ++target;
    }
  }
  return steps;
}

}  // namespace

std::vector<std::string> fluxes_of(const Column& field, bool is_covariant) {
  std::vector<std::string> names;
  const auto count = [&](char axis) {
    return static_cast<int>(std::ranges::count(field.indices, axis));
  };
  const models::Moment moment = {field.dimension.energy, count('x'), count('y'), count('z')};
  names.reserve(3);
  for (int axis = 0; axis < 3; ++axis) {
    names.push_back(is_covariant
                        ? field.name + "_flux_" + "xyz"[axis]
                        : moment_column(moment.power, indices_of(moment.flux_along(axis))).name);
  }
  return names;
}

std::vector<Stage> offer_transport(Recipe& recipe, const Space& space) {
  std::vector<const Column*> fields;
  for (const Recipe::Slot& slot : recipe.outputs()) {
    if (slot.group == group::kState && slot.set == recipe.radiation().name)
      fields.push_back(slot.column);
  }
  const int highest = fields.back()->dimension.energy;
  const auto beyond = std::ranges::find_if(
      trace_columns(), [&](const Column& column) { return column.dimension.energy > highest; });
  recipe.add_outputs({trace_columns().begin(), beyond}, group::kTraces);

  std::optional<RowIndex> mixed;
  if (space.is_covariant && recipe.find_output("Pxx") != nullptr) {
    const std::size_t skipped = 3 * static_cast<std::size_t>(fields.front()->dimension.energy);
    mixed = recipe.offer_outputs(
        std::span(mixed_flux_columns()).subspan(skipped, 3 * fields.size()), group::kMixedFlux);
  }
  if (!mixed && !recipe.wants(group::kTraces)) return {};

  const TraceRows rows = {recipe.add_scratch(TraceRows::kRows), space.triad, space.is_covariant};
  RowSteps steps;
  for (int l = 2; l <= highest; ++l) {
    Tensors tensors = moments_in(recipe, l);
    std::erase_if(tensors, [&](const auto& entry) { return std::ssize(entry.first) > l; });
    append(steps, steps_for_traces(tensors, rows.weights));
  }
  if (mixed) append(steps, raising_steps(recipe, fields, *mixed, rows.contraction()));
  return {trace_weights_stage(rows, recipe.target()), stage_of(std::move(steps), recipe.target())};
}

}  // namespace radclosure
