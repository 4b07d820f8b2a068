#include <fmt/format.h>

#include "client/cli/commands.h"

namespace radclosure::cli {
namespace {

bool are_alike(const ColumnInfo& a, const ColumnInfo& b) {
  return a.meaning == b.meaning && a.units == b.units && a.group == b.group &&
         a.default_value == b.default_value;
}

// Neighbours that differ only in name share a line.
void print_columns(const std::vector<ColumnInfo>& columns, const std::string& units) {
  for (auto column = columns.begin(); column != columns.end();) {
    const ColumnInfo& first = *column;
    std::vector<std::string> names;
    for (; column != columns.end() && are_alike(first, *column); ++column) {
      names.push_back(column->name);
    }
    fmt::print("    {:<11} {} [{}]: {}{}\n", first.group.empty() ? "always" : first.group,
               fmt::join(names, " "), first.units.at(units), first.meaning,
               first.default_value ? fmt::format(" (default {})", *first.default_value) : "");
  }
}

void print_closure(const ClosureInfo& closure, const std::string& units) {
  fmt::print("\n{}: {}\n  {}\n  options\n", closure.name, closure.summary, closure.reference);
  for (const OptionInfo& option : closure.options) {
    const std::string values =
        option.choices.empty() ? "NUMBER" : fmt::to_string(fmt::join(option.choices, "|"));
    fmt::print("    --{} {} (default {})\n        {}\n", option.name, values, option.default_value,
               option.meaning);
  }
  fmt::print("  inputs, and when they are needed\n");
  print_columns(closure.columns.inputs, units);
  fmt::print("  outputs, by group\n");
  print_columns(closure.columns.outputs, units);
}

}  // namespace

void run_describe(const Evaluator& evaluator, const std::string& closure,
                  const std::string& units) {
  const Description description = evaluator.describe();
  evaluator.plan({closure, {{"units", units}}}, {});  // refuses a wrong name before any output
  fmt::print("radclosure {}, with {} kernels. Units are {}.\n", description.version,
             description.simd_target, units);
  for (const ClosureInfo& info : description.closures) {
    if (closure.empty() || closure == info.name) print_closure(info, units);
  }
  fmt::print("\nstatuses\n");
  for (const StatusInfo& status : description.statuses) {
    fmt::print("  {:>3} {:<11} {}\n", status.mask, status.name, status.meaning);
  }
}

}  // namespace radclosure::cli
