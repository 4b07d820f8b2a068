#include "common/opacity/processes.h"

#include <algorithm>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/opacity/given_processes.h"
#include "common/opacity/named_processes.h"

namespace radclosure {
namespace {

constexpr std::size_t kMostProcesses = 16;

const std::vector<Process>& processes() {
  static const std::vector<Process> all = [] {
    std::vector<Process> list = given_processes();
    for (const Process& process : named_processes()) list.push_back(process);
    return list;
  }();
  return all;
}

struct Listed {
  const Process* process;
  Options::Given parameters;
};

// name:key=value:key=value. A first value with no key is that of the first parameter.
Listed parse_process(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const auto process = std::ranges::find(processes(), parts.front(), &Process::name);
  if (process == processes().end()) {
    refuse("opacity {} is unknown; the processes are {}", quote(parts.front()),
           names_of(processes()));
  }
  Listed listed = {&*process, {}};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    std::vector<std::string_view> pair = split(parts[i], '=');
    if (i == 1 && pair.size() == 1 && !process->parameters.empty()) {
      pair.insert(pair.begin(), process->parameters.front().name);
    }
    if (pair.size() != 2 || !listed.parameters.emplace(pair[0], pair[1]).second) {
      refuse("opacity {} has the parameter {}; give each once, as name=value", quote(process->name),
             quote(parts[i]));
    }
  }
  return listed;
}

std::vector<Listed> parse_list(const Options& options) {
  std::vector<Listed> list;
  for (const std::string_view text : split(options.text("opacity"), ',')) {
    if (list.size() == kMostProcesses)
      refuse("option 'opacity' lists over {} processes", kMostProcesses);
    list.push_back(parse_process(text));
  }
  const auto require = [&](const char* option, const char* name) {
    if (std::ranges::any_of(list, [&](const Listed& l) { return l.process->name == name; })) return;
    refuse("option '{}' is for the process '{}', which option 'opacity' does not list", option,
           name);
  };
  if (options.number("psi") != 0) require("psi", "columns");
  if (options.is_given("spectrum")) require("spectrum", "spectrum");
  return list;
}

}  // namespace

OptionInfo opacity_option() {
  return {"opacity",
          "processes whose terms add, as in thomson,free-free:gaunt=1.2",
          "columns",
          {},
          true};
}

OptionInfo spectrum_option() {
  return {"spectrum",
          "for the process spectrum, pairs of energy and absorption: e1 chi1,e2 chi2,...",
          "",
          {},
          true};
}

std::vector<ProcessInfo> describe_processes() {
  std::vector<ProcessInfo> infos;
  for (const Process& process : processes()) {
    ProcessInfo& info =
        infos.emplace_back(ProcessInfo{process.name, process.summary, process.parameters, {}});
    for (const Columns* columns : process.inputs) {
      for (const Column& column : *columns)
        info.inputs.push_back(describe(column, group::kExtinction));
    }
  }
  return infos;
}

Medium add_medium(const Options& options, Recipe& recipe, std::string_view needed_by,
                  std::optional<int> order) {
  Medium medium = {{recipe.add_scratch(1), recipe.add_scratch(1)}};
  recipe.add_stage([absorption = medium.chi_a, scattering = medium.chi_s](Tile& tile) {
    tile.rows[absorption] = tile.rows[scattering] = {};
  });
  for (const auto& [process, given] : parse_list(options)) {
    const Options parameters("opacity", process->name, given, process->parameters);
    ProcessSite site = {options, parameters, recipe, medium, order, {}};
    for (const Columns* columns : process->inputs)
      site.inputs.push_back(recipe.add_inputs(*columns, needed_by));
    process->add(site);
  }
  return medium;
}

}  // namespace radclosure
