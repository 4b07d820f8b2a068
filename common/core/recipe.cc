#include "common/core/recipe.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

void append(std::vector<Recipe::Slot>& slots, std::span<const Column> columns, RowIndex first,
            std::string_view group) {
  for (const Column& column : columns) slots.push_back({&column, first++, group});
}

bool answers_to(const Recipe::Slot& slot, std::string_view name) {
  return slot.column->name == name || slot.group == name;
}

// Without a branch, and in a form that the compiler vectorises.
bool is_surely_within(const Row& row, std::size_t cells, double lowest, double highest) {
  std::int64_t signs = 0;
  std::int64_t taints = 0;
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const double above = row.cell[cell] - lowest;
    signs |=
        std::bit_cast<std::int64_t>(above) | std::bit_cast<std::int64_t>(highest - row.cell[cell]);
    taints |= std::bit_cast<std::int64_t>(0 * above);
  }
  return signs >= 0 && taints == 0;
}

// The value is replaced too, so that no later stage need expect it.
Stage range_check(RowIndex row, double lowest, double highest) {
  return [=](Tile& tile) {
    if (is_surely_within(tile.rows[row], tile.filled, lowest, highest)) return;
    for (std::size_t cell = 0; cell < tile.filled; ++cell) {
      double& value = tile.at(row, cell);
      if (value >= lowest && value <= highest) continue;
      value = lowest;
      tile.status[cell] |= kInvalid;
    }
  };
}

}  // namespace

Recipe::Recipe(const Resources& resources, const Units& units, Selection selection)
    : resources_(&resources), units_(units), selection_(std::move(selection)) {}

RowIndex Recipe::add_scratch(std::size_t rows) { return std::exchange(rows_, rows_ + rows); }

RowIndex Recipe::add_inputs(std::span<const Column> columns, std::string_view needed_by) {
  const auto known = std::ranges::find(inputs_, columns.data(), &Slot::column);
  if (known != inputs_.end()) return known->row;
  append(inputs_, columns, rows_, needed_by);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Column& column = columns[i];
    if (std::isfinite(column.lowest))
      add_stage(range_check(rows_ + i, column.lowest, column.highest));
  }
  return add_scratch(columns.size());
}

RowIndex Recipe::add_outputs(std::span<const Column> columns, std::string_view group) {
  append(outputs_, columns, rows_, group);
  return add_scratch(columns.size());
}

std::optional<RowIndex> Recipe::offer_outputs(const Columns& columns, std::string_view group) {
  append(outputs_, columns, rows_, group);
  if (!wants(group)) return std::nullopt;
  return add_scratch(columns.size());
}

RowIndex Recipe::add_updated(std::span<const Column> columns, std::string_view group) {
  const RowIndex first = add_inputs(columns, group::kAlways);
  if (std::ranges::count(outputs_, columns.data(), &Slot::column) == 0) {
    append(outputs_, columns, first, group);
  }
  return first;
}

bool Recipe::wants_more() const {
  return selection_.outputs &&
         std::ranges::any_of(*selection_.outputs, [&](const std::string& name) {
           return std::ranges::none_of(outputs_,
                                       [&](const Slot& slot) { return answers_to(slot, name); });
         });
}

bool Recipe::wants(std::string_view group) const {
  if (!selection_.outputs) return std::ranges::count(outputs_, group, &Slot::group) > 0;
  return std::ranges::any_of(outputs_, [&](const Slot& slot) {
    return slot.group == group &&
           std::ranges::any_of(*selection_.outputs,
                               [&](const std::string& name) { return answers_to(slot, name); });
  });
}

bool Recipe::is_given(const std::string& optional_set) const {
  return !selection_.optional_sets ||
         std::ranges::count(*selection_.optional_sets, optional_set) > 0;
}

std::vector<Recipe::Slot> Recipe::wanted_outputs(std::string_view closure) const {
  if (!selection_.outputs) return outputs_;
  std::vector<Slot> chosen;
  std::vector<bool> taken(rows_);
  for (const std::string& name : *selection_.outputs) {
    bool known = false;
    for (const Slot& slot : outputs_) {
      if (!answers_to(slot, name)) continue;
      known = true;
      if (!taken[slot.row]) chosen.push_back(slot);
      taken[slot.row] = true;
    }
    if (!known) refuse_output(closure, name);
  }
  return chosen;
}

void Recipe::refuse_output(std::string_view closure, std::string_view name) const {
  std::map<std::string_view, std::vector<std::string>> groups;
  for (const Slot& slot : outputs_) groups[slot.group].emplace_back(slot.column->name);
  std::vector<std::string> offers;
  offers.reserve(groups.size());
  for (const auto& [group, columns] : groups) {
    offers.push_back(fmt::format("{} ({})", group, brief_list(columns)));
  }
  refuse("closure {} has no output {}; it gives {}", quote(closure), quote(name),
         fmt::join(offers, ", "));
}

}  // namespace radclosure
