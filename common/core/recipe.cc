#include "common/core/recipe.h"

#include <algorithm>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

void append(std::vector<Recipe::Slot>& slots, const Columns& columns, RowIndex first,
            std::string_view group) {
  for (const Column& column : columns) slots.push_back({&column, first++, group});
}

bool answers_to(const Recipe::Slot& slot, std::string_view name) {
  return slot.column->name == name || slot.group == name;
}

}  // namespace

Recipe::Recipe(simd::Target target, const Units& units,
               std::optional<std::vector<std::string>> wanted)
    : target_(target), units_(units), wanted_(std::move(wanted)) {}

RowIndex Recipe::add_scratch(std::size_t rows) { return std::exchange(rows_, rows_ + rows); }

RowIndex Recipe::add_inputs(const Columns& columns, std::string_view needed_by) {
  append(inputs_, columns, rows_, needed_by);
  return add_scratch(columns.size());
}

RowIndex Recipe::add_outputs(const Columns& columns, std::string_view group) {
  append(outputs_, columns, rows_, group);
  return add_scratch(columns.size());
}

RowIndex Recipe::add_fields(const Columns& columns) {
  append(outputs_, columns, rows_, group::kState);
  return add_inputs(columns, group::kAlways);
}

bool Recipe::wants(std::string_view group) const {
  if (!wanted_) return true;
  return std::ranges::any_of(outputs_, [&](const Slot& slot) {
    return slot.group == group && std::ranges::any_of(*wanted_, [&](const std::string& name) {
             return answers_to(slot, name);
           });
  });
}

std::vector<Recipe::Slot> Recipe::wanted_outputs(std::string_view closure) const {
  if (!wanted_) return outputs_;
  std::vector<Slot> chosen;
  std::vector<bool> taken(rows_);
  for (const std::string& name : *wanted_) {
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
  std::map<std::string_view, std::vector<std::string_view>> groups;
  for (const Slot& slot : outputs_) groups[slot.group].emplace_back(slot.column->name);
  std::vector<std::string> offers;
  offers.reserve(groups.size());
  for (const auto& [group, columns] : groups) {
    offers.push_back(fmt::format("{} ({})", group, fmt::join(columns, " ")));
  }
  refuse("closure {} has no output {}; it gives {}", quote(closure), quote(name),
         fmt::join(offers, ", "));
}

}  // namespace radclosure
