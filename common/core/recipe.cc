#include "common/core/recipe.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

// A name with no prefix stands for that of every set.
bool answers_to(const Recipe::Slot& slot, std::pair<std::string_view, std::string_view> wanted) {
  const auto [set, name] = wanted;
  return (set.empty() || slot.set == set) && (slot.column->name == name || slot.group == name);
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

std::string Recipe::owner_of(const Column& column) const {
  return column.owner == Owner::kGas ? "" : radiation_.name;
}

void Recipe::append(std::vector<Slot>& slots, std::span<const Column> columns, RowIndex first,
                    std::string_view group) const {
  for (const Column& column : columns) slots.push_back({&column, first++, group, owner_of(column)});
}

void Recipe::note_input_rows(std::span<const Column> columns) {
  for (std::size_t i = 0; i < columns.size(); ++i)
    input_rows_.emplace(std::pair(owner_of(columns[i]), &columns[i]), rows_ + i);
}

RowIndex Recipe::add_scratch(std::size_t rows) { return std::exchange(rows_, rows_ + rows); }

RowIndex Recipe::add_inputs(std::span<const Column> columns, std::string_view needed_by) {
  checkpoint();
  const auto known = input_rows_.find({owner_of(columns.front()), columns.data()});
  if (known != input_rows_.end()) return known->second;
  note_input_rows(columns);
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

RowIndex Recipe::add_computed(std::span<const Column> columns) {
  note_input_rows(columns);
  return add_scratch(columns.size());
}

std::optional<RowIndex> Recipe::offer_outputs(std::span<const Column> columns,
                                              std::string_view group) {
  append(outputs_, columns, rows_, group);
  if (!wants(group)) return std::nullopt;
  return add_scratch(columns.size());
}

RowIndex Recipe::add_updated(std::span<const Column> columns, std::string_view group) {
  const RowIndex first = add_inputs(columns, group::kAlways);
  const auto is_there = [&](const Slot& slot) {
    return slot.column == columns.data() && slot.row == first;
  };
  if (std::ranges::none_of(outputs_, is_there)) append(outputs_, columns, first, group);
  return first;
}

void Recipe::require_one_of(std::vector<std::string> names) {
  const auto is_same = [&](const auto& rule) {
    return rule.set == radiation_.name && rule.names == names;
  };
  if (std::ranges::none_of(one_of_, is_same))
    one_of_.push_back({radiation_.name, std::move(names)});
}

Recipe Recipe::inner(std::vector<std::string> wanted) const {
  Recipe recipe(*resources_, units_, {std::move(wanted), selection_.optional_sets});
  recipe.turn_to(radiation_);
  return recipe;
}

void Recipe::answer_for(const Recipe& inner) {
  notes_.insert(notes_.end(), inner.notes_.begin(), inner.notes_.end());
  used_options_.insert(inner.used_options_.begin(), inner.used_options_.end());
}

bool Recipe::wants_more() const {
  const auto is_lacking = [&](const std::string& name) {
    const auto wanted = split_prefix(name);
    return (wanted.first.empty() || wanted.first == radiation_.name) &&
           std::ranges::none_of(outputs_, [&](const Slot& slot) {
             return (slot.set.empty() || slot.set == radiation_.name) && answers_to(slot, wanted);
           });
  };
  return selection_.outputs && std::ranges::any_of(*selection_.outputs, is_lacking);
}

bool Recipe::is_wanted(const Slot& slot) const {
  return !selection_.outputs ||
         std::ranges::any_of(*selection_.outputs, [&](const std::string& name) {
           return answers_to(slot, split_prefix(name));
         });
}

bool Recipe::wants(std::string_view group, std::string_view set) const {
  return std::ranges::any_of(outputs_, [&](const Slot& slot) {
    return slot.group == group && slot.set == set && is_wanted(slot);
  });
}

bool Recipe::any_set_wants(std::string_view group) const {
  return std::ranges::any_of(
      outputs_, [&](const Slot& slot) { return slot.group == group && is_wanted(slot); });
}

bool Recipe::names(std::string_view start) const {
  return selection_.outputs &&
         std::ranges::any_of(*selection_.outputs, [&](const std::string& whole) {
           const auto [set, name] = split_prefix(whole);
           return (set.empty() || set == radiation_.name) && name.starts_with(start);
         });
}

const Recipe::Slot* Recipe::find(const std::vector<Slot>& slots, std::string_view name) const {
  const auto found = std::ranges::find_if(slots, [&](const Slot& slot) {
    return slot.column->name == name && slot.set == owner_of(*slot.column);
  });
  return found == slots.end() ? nullptr : &*found;
}

bool Recipe::is_given(const std::string& optional_set) const {
  return !selection_.optional_sets ||
         std::ranges::count(*selection_.optional_sets, optional_set) > 0 ||
         std::ranges::count(*selection_.optional_sets, prefixed(radiation_.name, optional_set)) > 0;
}

std::vector<Recipe::Slot> Recipe::wanted_outputs(std::string_view closure) const {
  if (!selection_.outputs) return outputs_;
  std::vector<Slot> chosen;
  std::vector<bool> taken(rows_);
  for (const std::string& name : *selection_.outputs) {
    bool known = false;
    const auto wanted = split_prefix(name);
    for (const Slot& slot : outputs_) {
      if (!answers_to(slot, wanted)) continue;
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
  for (const Slot& slot : outputs_) groups[slot.group].push_back(slot.name());
  std::vector<std::string> offers;
  offers.reserve(groups.size());
  for (const auto& [group, columns] : groups) {
    offers.push_back(fmt::format("{} ({})", group, brief_list(columns)));
  }
  refuse("closure {} has no output {}; it gives {}", quote(closure), quote(name),
         fmt::join(offers, ", "));
}

System system_of(const Recipe& closed) {
  System system = {{.lowest = kHighestOrder, .highest = 0}};
  for (int l = 0; l <= kHighestOrder; ++l) {
    const Recipe::Slot* fields = closed.find_output(field_columns(l).front().name);
    if (fields == nullptr) continue;
    system.lowest = std::min(system.lowest, l);
    system.highest = l;
    system.tensors[l] = {fields->row, closed.find_output(flux_columns(l).front().name)->row};
  }
  return system;
}

}  // namespace radclosure
