#include <fmt/format.h>

#include <algorithm>

#include "client/tools/cli/commands.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

// Neighbours that differ only in name share a line. So do all the Jacobian's.
void print_columns(const std::vector<ColumnInfo>& columns, const std::string& units) {
  for (auto column = columns.begin(); column != columns.end();) {
    const ColumnInfo& first = *column;
    const auto is_related = [&](const ColumnInfo& c) {
      return c.meaning == first.meaning && c.group == first.group;
    };
    const auto is_alike = [&](const ColumnInfo& c) {
      return is_related(c) && c.units == first.units && c.default_value == first.default_value;
    };
    const auto last_alike = std::find_if_not(column, columns.end(), is_alike);
    const auto last_related = std::find_if_not(column, columns.end(), is_related);
    const bool mixed = first.group == "jacobian";
    std::vector<std::string> names;
    for (; column != (mixed ? last_related : last_alike); ++column) names.push_back(column->name);
    fmt::print("    {:<12} {} [{}]: {}{}\n", first.group.empty() ? "always" : first.group,
               brief_list(names), mixed ? "various" : first.units.at(units), first.meaning,
               first.default_value ? fmt::format(" (default {})", *first.default_value) : "");
  }
}

void print_options(const std::vector<OptionInfo>& options, const char* before, char between) {
  for (const OptionInfo& option : options) {
    const std::string values = option.is_text ? "TEXT"
                               : option.choices.empty()
                                   ? "NUMBER"
                                   : fmt::to_string(fmt::join(option.choices, "|"));
    fmt::print("    {}{}{}{}{}\n        {}\n", before, option.name, between, values,
               option.default_value.empty() ? "" : " (default " + option.default_value + ")",
               option.meaning);
  }
}

std::vector<ColumnInfo> not_among(std::vector<ColumnInfo> columns,
                                  const std::vector<ColumnInfo>& known) {
  std::erase_if(columns, [&](const ColumnInfo& column) {
    return std::ranges::count(known, column.name, &ColumnInfo::name) > 0;
  });
  return columns;
}

// An older server names none.
void print_fluxes(const std::vector<ColumnInfo>& inputs) {
  if (inputs.front().fluxes.empty()) return;
  fmt::print("  fields, their fluxes along x, y and z, and the factors on those and on -G\n");
  for (const ColumnInfo& field : inputs) {
    if (field.fluxes.empty()) continue;
    fmt::print("    {:<12} {:<9} {}\n", field.name, fmt::join(field.fluxes, " "),
               field.takes_c_squared ? "c^2, c^2" : "1, c");
  }
}

void print_over_c(const Plan& plan) {
  std::vector<std::string> names;
  for (const ColumnInfo& column : plan.outputs) {
    if (column.power_of_c != 0 && column.group != "jacobian") names.push_back(column.name);
  }
  if (!names.empty())
    fmt::print("  outputs that --flux-over-c divides by c\n    {}\n", fmt::join(names, " "));
}

void print_closure(const ClosureInfo& closure, const std::string& units) {
  fmt::print("\n{}: {}\n  {}\n  options\n", closure.name, closure.summary, closure.reference);
  print_options(closure.options, "--", ' ');
  fmt::print("  inputs, and when they are needed\n");
  print_columns(closure.columns.inputs, units);
  fmt::print("  outputs, by group\n");
  print_columns(closure.columns.outputs, units);
  print_fluxes(closure.columns.inputs);
  print_over_c(closure.columns);
  if (closure.relax_columns.inputs.empty()) return;
  fmt::print("  further inputs and outputs of relax\n");
  print_columns(not_among(closure.relax_columns.inputs, closure.columns.inputs), units);
  print_columns(not_among(closure.relax_columns.outputs, closure.columns.outputs), units);
}

// An older server has none.
void print_sets(const Evaluator& evaluator, const ClosureInfo& closure, const std::string& units) {
  if (std::ranges::count(closure.options, "sets", &OptionInfo::name) == 0) return;
  Plan plan = evaluator.plan(Operation::kRelax, {closure.name, {{"sets", "SET"}, {"lepton", "1"}}},
                             {"gas", "exchange"});
  fmt::print("\nfurther inputs and outputs of relax, with --sets SET --option SET.lepton=1\n");
  for (std::vector<ColumnInfo>* columns : {&plan.inputs, &plan.outputs}) {
    std::erase_if(*columns, [&](const ColumnInfo& column) {
      const std::string_view name = split_prefix(column.name).second;
      return column.optional_set == "shared" ||
             std::ranges::count(closure.relax_columns.inputs, name, &ColumnInfo::name) +
                     std::ranges::count(closure.relax_columns.outputs, name, &ColumnInfo::name) >
                 0;
    });
    print_columns(*columns, units);
  }
}

// The columns that other values of these options bring. An older server has none.
void print_spaces(const Evaluator& evaluator, const ClosureInfo& closure,
                  const std::string& units) {
  if (std::ranges::count(closure.options, "coordinates", &OptionInfo::name) == 0) return;
  const auto plan = [&](Operation operation, const char* option, const char* value,
                        const char* wanted) {
    fmt::print("\nfurther columns with --{} {}\n", option, value);
    return evaluator.plan(operation, {closure.name, {{option, value}}}, {wanted});
  };
  print_columns(not_among(plan(Operation::kEvaluate, "coordinates", "spherical", "geometry").inputs,
                          closure.columns.inputs),
                units);
  print_columns(not_among(plan(Operation::kRelax, "gas-variables", "conserved", "gas").inputs,
                          closure.relax_columns.inputs),
                units);
  print_columns(plan(Operation::kEvaluate, "components", "covariant", "mixed_flux").outputs, units);
}

}  // namespace

void run_describe(const Evaluator& evaluator, const std::string& closure,
                  const std::string& units) {
  const Description description = evaluator.describe();
  // This refuses a wrong name before any output. Code units have the same names whatever their
  // size.
  evaluator.plan({closure, {{"units", units == "code" ? "natural" : units}}}, {});
  fmt::print("radclosure {}, with {} kernels. Units are {}.\n", description.version,
             description.simd_target, units);
  for (const ClosureInfo& info : description.closures) {
    if (closure.empty() || closure == info.name) print_closure(info, units);
  }
  print_sets(evaluator, description.closures.front(), units);
  print_spaces(evaluator, description.closures.front(), units);
  fmt::print("\nprocesses for --opacity\n");
  for (const ProcessInfo& process : description.processes) {
    fmt::print("  {}: {}\n", process.name, process.summary);
    print_options(process.parameters, ":", '=');
    print_columns(process.inputs, units);
  }
  fmt::print("\nopacity tables: {}\n",
             description.opacity_tables.empty()
                 ? "none"
                 : fmt::to_string(fmt::join(description.opacity_tables, " ")));
  for (const TableInfo& table : description.tables) {
    fmt::print("  {}: {}\n", table.name, table.summary);
    for (const RangeInfo& range : table.ranges)
      fmt::print("    {:<12} {:.4g} to {:.4g} [{}]\n", range.name, range.lowest, range.highest,
                 range.unit);
  }
  if (!description.notes.empty()) fmt::print("\nnotes that a request can get\n");
  for (const NoteInfo& note : description.notes) fmt::print("  {}: {}\n", note.name, note.text);
  fmt::print("\nstatuses\n");
  for (const StatusInfo& status : description.statuses) {
    fmt::print("  {:>3} {:<15} {}\n", status.mask, status.name, status.meaning);
  }
}

}  // namespace radclosure::cli
