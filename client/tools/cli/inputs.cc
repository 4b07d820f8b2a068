#include "client/tools/cli/inputs.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "client/tools/cli/flux_over_c.h"
#include "client/tools/cli/messages.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/unit_text.h"

namespace radclosure::cli {

std::string unit_system(const Method& method) {
  return method.options.contains("units") ? method.options.at("units") : "cgs";
}

bool is_covariant(const Method& method) {
  return method.options.contains("components") && method.options.at("components") == "covariant";
}

void check_unit(const files::TableReader& reader, const Heading& heading,
                const std::map<std::string, std::string>& units, const std::string& system) {
  const UnitMatch match = match_unit(heading.unit, units, system);
  if (match == UnitMatch::kContradicts) {
    reader.fail(fmt::format("column {} is in {}, but with --units {} it must be in {}",
                            quote(heading.name), quote(heading.unit), system,
                            quote(units.at(system))));
  }
  if (match == UnitMatch::kUnknown) {
    note(fmt::format("cannot check the unit {} of column {}; it is taken as {}",
                     quote(heading.unit), quote(heading.name), quote(units.at(system))));
  }
}

// Beside code units, a comment on cgs or SI is most likely about their scales.
bool warn_of_hint(const Heading& heading, const std::map<std::string, std::string>& units,
                  const std::string& system) {
  const bool is_system = is_unit_system(heading.hinted_unit);
  if ((is_system && (system == "code" || !heading.unit.empty())) ||
      match_unit(heading.hinted_unit, units, system) != UnitMatch::kContradicts) {
    return false;
  }
  warn(fmt::format(
      "the file suggests that column {} is in {}, but with --units {} it is taken as {}",
      quote(heading.name), quote(heading.hinted_unit), system, quote(units.at(system))));
  return true;
}

std::vector<std::string> names_in_file(const std::vector<ColumnInfo>& columns,
                                       const EvalCommand& command) {
  std::vector<std::string> names;
  for (const ColumnInfo& column : columns) {
    const auto renamed = command.renamed.find(column.name);
    names.push_back(renamed != command.renamed.end() ? renamed->second : column.name);
  }
  return names;
}

bool has_required_columns(const std::vector<Heading>& headings,
                          const std::vector<ColumnInfo>& needed, const EvalCommand& command) {
  const std::vector<std::string> known = names_in_file(needed, command);
  const auto is_there = [&](const std::string& name) {
    return std::ranges::any_of(headings, [&](const Heading& heading) {
      return heading.name == name || heading.label == name ||
             (lower_case(heading.name) == lower_case(name) &&
              std::ranges::count(known, heading.name) == 0);
    });
  };
  const auto is_given = [&](const std::string& name) {
    return command.constants.contains(name) ||
           is_there(command.renamed.contains(name) ? command.renamed.at(name) : name);
  };
  return std::ranges::all_of(needed, [&](const ColumnInfo& info) {
    if (is_given(info.name)) return true;
    if (command.renamed.contains(info.name)) return false;
    return info.default_value || (info.name == "dt" && command.dt) ||
           is_given(std::string(split_prefix(info.name).second)) ||
           symmetry_rule(info.name, needed, command.dimensions);
  });
}

Inputs::Inputs(const std::vector<ColumnInfo>& needed, const std::vector<ColumnInfo>& optional,
               const EvalCommand& command, const files::TableReader& reader)
    : command_(command),
      reader_(reader),
      flux_scale_(command.flux_over_c ? light_speed(command.method) : 1) {
  std::vector<ColumnInfo> all = needed;
  all.insert(all.end(), optional.begin(), optional.end());
  known_ = names_in_file(all, command);
  for (const ColumnInfo& info : all) take(info, all);
  if (!matched_by_case_.empty()) {
    note(fmt::format("by letter case alone, {}; if that is wrong, use --map or --set",
                     fmt::join(matched_by_case_, ", ")));
  }
  if (command.operation == Operation::kRelax) take_step();
  refuse_missing(needed);
  note_defaults(needed);
}

void Inputs::take(const ColumnInfo& info, const std::vector<ColumnInfo>& all) {
  const std::string system = unit_system(command_.method);
  Input input = {{.name = info.name, .unit = info.units.at(system), .units = info.units},
                 info.power_of_c};
  if (command_.constants.contains(info.name)) {
    input.constant = command_.constants.at(info.name);
    inputs_.push_back(input);
    return;
  }
  const std::string name = names_in_file({info}, command_).front();
  try {
    input.column.place = find_heading(reader_.headings(), name, known_);
  } catch (const Error& error) {
    reader_.fail(error.what());
  }
  if (input.column.place) {
    const Heading& heading = reader_.headings()[*input.column.place];
    check_units(heading, info);
    input.column.label = heading.label;
    if (heading.name != name && heading.label != name) {
      matched_by_case_.push_back(
          fmt::format("{} is taken as {}", quote(heading.name), quote(info.name)));
    }
  } else if (name != info.name) {
    reader_.fail(fmt::format("there is no column {}, which --map gives for {}{}", quote(name),
                             quote(info.name), suggestion(name)));
  } else if (const auto rule = symmetry_rule(name, all, command_.dimensions);
             rule && !is_shared(name)) {
    // An absent metric stays absent, which is faster.
    if (!info.optional_set.empty()) return;
    input.rule = *rule;
    uses_symmetry_ = true;
    if (rule->terms.empty()) input.constant = 0;
  } else {
    return;
  }
  inputs_.push_back(input);
}

void Inputs::check_units(const Heading& heading, const ColumnInfo& info) {
  const std::string system = unit_system(command_.method);
  const int power = command_.flux_over_c ? -info.power_of_c : info.power_of_c;
  if (power != 0 && !has_warned_of_units_ &&
      match_unit(heading.unit, info.units, system) != UnitMatch::kAgrees &&
      match_unit(heading.unit, units_over_c(info.units, power), system) == UnitMatch::kAgrees) {
    warn(fmt::format("the unit of column {} is that of {} --flux-over-c", quote(heading.name),
                     command_.flux_over_c ? "F and not F/c; leave out" : "F/c; give"));
    has_warned_of_units_ = true;
  }
  check_unit(reader_, heading, info.units, system);
  if (!has_warned_of_units_) has_warned_of_units_ = warn_of_hint(heading, info.units, system);
}

// Whether a set's column is there with no prefix.
bool Inputs::is_shared(const std::string& name) const {
  const auto [set, own] = split_prefix(name);
  const std::string shared(own);
  return !set.empty() &&
         (command_.constants.contains(shared) || command_.renamed.contains(shared) ||
          std::ranges::count(reader_.headings(), shared, &Heading::name) > 0);
}

void Inputs::take_step() {
  if (find("dt") != nullptr) {
    if (command_.dt) note("the column dt is used, and not --dt");
  } else if (!command_.dt) {
    reader_.fail("the length of the step is missing; give --dt, or a column 'dt'");
  }
}

std::string Inputs::suggestion(const std::string& name) const {
  std::vector<std::string> near = near_headings(reader_.headings(), name, known_);
  if (near.empty()) return "";
  near.resize(std::min<std::size_t>(near.size(), 3));
  for (std::string& one : near) one = quote(one);
  return fmt::format(" (is it {}?)", fmt::join(near, " or "));
}

void Inputs::refuse_missing(const std::vector<ColumnInfo>& needed) const {
  std::vector<std::string> missing;
  bool symmetry_helps = false;
  for (const ColumnInfo& info : needed) {
    if (info.default_value || info.name == "dt" || find_for_set(info.name) != nullptr) continue;
    missing.push_back(quote(info.name) + suggestion(info.name));
    symmetry_helps = symmetry_helps || symmetry_rule(info.name, needed, 1);
  }
  if (missing.empty()) return;
  std::vector<std::string> present;
  for (const Heading& heading : reader_.headings()) present.push_back(quote(heading.name));
  reader_.fail(
      fmt::format("missing column{}: {}. It has {}. Use --map NAME=COLUMN for another name, {}or "
                  "--set NAME=VALUE for a constant",
                  missing.size() > 1 ? "s" : "", fmt::join(missing, ", "),
                  present.empty() ? "none" : brief_list(present),
                  symmetry_helps ? "--dims for what symmetry fixes, " : ""));
}

// An optional set that is wholly absent, such as the metric, is not worth a note.
void Inputs::note_defaults(const std::vector<ColumnInfo>& needed) const {
  const auto optional_set_of = [](const ColumnInfo& info) {
    return info.optional_set.empty() ? ""
                                     : prefixed(split_prefix(info.name).first, info.optional_set);
  };
  std::set<std::string> in_use = {""};
  for (const ColumnInfo& info : needed) {
    if (find(info.name) != nullptr) in_use.insert(optional_set_of(info));
  }
  in_use.erase("shared");
  std::vector<std::string> defaults;
  for (const ColumnInfo& info : needed) {
    if (info.default_value && in_use.contains(optional_set_of(info)) &&
        find_for_set(info.name) == nullptr) {
      defaults.push_back(
          fmt::format("{} = {}{}", info.name, *info.default_value, suggestion(info.name)));
    }
  }
  // Bins can be hundreds.
  const auto is_bin = [](const std::string& text) {
    const std::string_view name = split_prefix(words(text).front()).second;
    return name.starts_with("chi_a_") || name.starts_with("chi_s_");
  };
  if (const auto first = std::ranges::find_if(defaults, is_bin); first != defaults.end()) {
    const std::string all = first->substr(0, first->find(' ')) + " and the other bins = 0";
    std::erase_if(defaults, is_bin);
    defaults.push_back(all);
  }
  if (!defaults.empty())
    note(fmt::format("absent columns are taken as {}", fmt::join(defaults, ", ")));
}

std::vector<files::Column*> Inputs::from_file() {
  std::vector<files::Column*> columns;
  for (Input& input : inputs_) {
    if (input.column.place) columns.push_back(&input.column);
  }
  return columns;
}

void Inputs::complete(std::size_t rows) {
  for (Input& input : inputs_) {
    if (!input.column.place) input.column.values.assign(rows, input.constant.value_or(0));
  }
  const files::Column* const gxx = find("gxx");
  const files::Column* const gyy = find("gyy");
  const bool is_lowered = is_covariant(command_.method);
  for (Input& input : inputs_) {
    const std::vector<SymmetryRule::Term>& terms = input.rule.terms;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const std::vector<double>& term = find_for_set(terms[k].name)->values;
      for (std::size_t i = 0; i < rows; ++i) {
        const double along = gxx != nullptr ? std::pow(gxx->values[i], k) : 1;
        const double across = gyy != nullptr ? std::pow(gyy->values[i], terms.size() - 1) : 1;
        input.column.values[i] +=
            terms[k].factor * (is_lowered ? across / along : along / across) * term[i];
      }
    }
  }
}

const files::Column* Inputs::find(const std::string& name) const {
  const auto found =
      std::ranges::find_if(inputs_, [&](const Input& i) { return i.column.name == name; });
  return found == inputs_.end() ? nullptr : &found->column;
}

const files::Column* Inputs::find_for_set(const std::string& name) const {
  const files::Column* const own = find(name);
  return own != nullptr ? own : find(std::string(split_prefix(name).second));
}

bool Inputs::reads(std::size_t place) const {
  return std::ranges::any_of(inputs_, [&](const Input& i) { return i.column.place == place; });
}

void Inputs::add_to(Batch& batch) {
  for (auto& [column, power_of_c, constant, rule, times_c] : inputs_) {
    const double scale = std::pow(flux_scale_, power_of_c);
    if (constant) {
      batch.constant(column.name, *constant * scale);
    } else if (scale == 1) {
      batch.input(column.name, column.values);
    } else {
      times_c = column.values;
      for (double& value : times_c) value *= scale;
      batch.input(column.name, times_c);
    }
  }
  if (command_.dt && find("dt") == nullptr) batch.constant("dt", *command_.dt);
}

// A field that did not change comes back bit for bit, which x c / c need not.
void Inputs::to_file_units(files::Column& result, int power_of_c) const {
  const double scale = std::pow(flux_scale_, power_of_c);
  if (scale == 1) return;
  const files::Column* const input = find(result.name);
  for (std::size_t i = 0; i < result.values.size(); ++i) {
    double& value = result.values[i];
    value =
        input != nullptr && value == input->values[i] * scale ? input->values[i] : value / scale;
  }
}

}  // namespace radclosure::cli
