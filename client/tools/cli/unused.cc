#include "client/tools/cli/unused.h"

#include <algorithm>

#include "client/tools/cli/messages.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

std::vector<std::string> unused_columns(const EvalCommand& command, const Plan& plan,
                                        const Inputs& inputs,
                                        const std::vector<Heading>& headings) {
  std::vector<std::string> names;
  for (std::size_t place = 0; place < headings.size(); ++place) {
    const Heading& heading = headings[place];
    const bool is_kept = std::ranges::count(command.kept, heading.name) > 0 ||
                         std::ranges::count(command.kept, heading.label) > 0;
    const bool is_overruled =
        command.constants.contains(heading.name) || command.renamed.contains(heading.name);
    const bool is_known =
        std::ranges::count(plan.known_inputs, split_prefix(heading.name).second) > 0;
    if (is_known && !inputs.reads(place) && !is_kept && !is_overruled)
      names.push_back(heading.name);
  }
  return names;
}

bool has_odd_moments(const Plan& plan) {
  const auto is_odd = [](const ColumnInfo& column) { return column.power_of_c != 0; };
  return std::ranges::any_of(plan.inputs, is_odd) || std::ranges::any_of(plan.outputs, is_odd);
}

bool uses_table(const Method& method, const Plan& plan, std::string_view name) {
  std::string opacity;
  for (const auto& [option, value] : method.options) {
    if (split_prefix(option).second == "opacity" &&
        std::ranges::count(plan.unused_options, option) == 0)
      opacity += value + ",";
  }
  const auto names_it = [&](std::string_view part) { return split(part, '=').back() == name; };
  return std::ranges::any_of(split(opacity, ','), [&](std::string_view process) {
    const std::vector<std::string_view> parts = split(process, ':');
    return parts.front() == "table" && std::any_of(parts.begin() + 1, parts.end(), names_it);
  });
}

std::vector<std::string> unused_flags(const EvalCommand& command, const Plan& plan,
                                      const Inputs& inputs) {
  std::vector<std::string> flags;
  for (const auto& [name, value] : command.constants) {
    if (inputs.find(name) == nullptr) flags.push_back("--set " + name);
  }
  for (const auto& [name, column] : command.renamed) {
    if (inputs.find(name) == nullptr) flags.push_back("--map " + name);
  }
  if (command.dimensions < 3 && !inputs.uses_symmetry()) flags.emplace_back("--dims");
  if (command.flux_over_c && !has_odd_moments(plan)) {
    flags.emplace_back("--flux-over-c");
  }
  for (const std::string& name : plan.unused_options) flags.push_back("--" + name);
  for (const auto& [name, path] : command.opacity_tables) {
    if (!uses_table(command.method, plan, name)) flags.push_back("--opacity-table " + name);
  }
  return flags;
}

}  // namespace

void note_unused(const EvalCommand& command, const Plan& plan, const Inputs& inputs,
                 const std::vector<Heading>& headings) {
  const std::vector<std::string> columns = unused_columns(command, plan, inputs, headings);
  if (!columns.empty()) {
    note(fmt::format("these columns have no effect on this request: {}", fmt::join(columns, ", ")));
  }
  const std::vector<std::string> flags = unused_flags(command, plan, inputs);
  if (!flags.empty()) {
    note(fmt::format("these flags have no effect on this request: {}", fmt::join(flags, ", ")));
  }
}

}  // namespace radclosure::cli
