#include "common/opacity/processes.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/opacity/bins.h"
#include "common/opacity/given_processes.h"
#include "common/opacity/mean_opacities.h"
#include "common/opacity/model_notes.h"
#include "common/opacity/named_processes.h"
#include "common/opacity/own_rates.h"

namespace radclosure {
namespace {

const std::vector<Process>& processes() {
  static const std::vector<Process> all = [] {
    std::vector<Process> list = given_processes();
    for (const Process& process : named_processes()) list.push_back(process);
    for (const Process& process : own_rate_processes()) list.push_back(process);
    return list;
  }();
  return all;
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kOptionsOfProcesses = {
    {{"psi", "columns"}, {"spectrum", "spectrum"}, {"bin-edges", "bins"}}};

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
  for (const auto& [option, process] : kOptionsOfProcesses) {
    const bool is_given =
        option == "psi" ? options.number(option) != 0 : options.is_given(std::string(option));
    if (is_given && is_idle(option, options.text("opacity"))) {
      refuse("option '{}' is for the process '{}', which option 'opacity' does not list", option,
             process);
    }
  }
  return list;
}

// By default a request gets the polynomial if that can serve it, since older programs count on it.
bool takes_polynomial(const Options& options, const Recipe& recipe, const Medium& medium,
                      std::string obstacle) {
  const std::string& model = options.text("spectrum-model");
  if (asks_for_means(recipe)) obstacle = "the group 'means' or 'spectral_flux'";
  if (recipe.radiation().emits.is_partial() && !medium.spectral.empty())
    obstacle = "a band with an opacity that depends on energy";
  if (model == "polynomial" && !obstacle.empty()) {
    refuse(
        "{} needs the spectrum-model positive, which grad14, grad5 and the closures from E and F "
        "have",
        obstacle);
  }
  if (model == "polynomial") return true;
  return model == "auto" && obstacle.empty() && recipe.radiation().is_ordinary() &&
         !medium.has_rates();
}

// χ_a is Planck's mean, and χ_a + χ_s is Rosseland's.
void average(const Options& options, Recipe& recipe, std::string_view needed_by, Medium& medium) {
  medium.means = add_mean_opacities(recipe, statistics_of(options), medium,
                                    models::layout_of(models::kEnergyFields), 0, needed_by);
  recipe.add_stage(
      [grey = static_cast<const OpacityRows&>(medium), means = *medium.means](Tile& tile) {
        for (std::size_t cell = 0; cell < tile.cells; ++cell) {
          const double planck = tile.at(means + kMeanPlanck, cell);
          tile.at(grey.chi_a, cell) = planck;
          tile.at(grey.chi_s, cell) = tile.at(means + kMeanRosseland, cell) - planck;
        }
      });
  medium.spectral = {};
  medium.sees_temperature = true;
}

}  // namespace

std::vector<OptionInfo> opacity_options(std::vector<std::string> models) {
  const std::string usual = models.front();
  return {
      {"opacity",
       "processes whose terms add, as in thomson,free-free:gaunt=1.2",
       "columns",
       {},
       true},
      {"psi", "absorption is chi_a (energy/kT)^psi; above -2 for photons, else above -3", "0", {}},
      {"spectrum",
       "for the process spectrum, points of energy, absorption and any scattering: e1 chi1,e2 "
       "chi2,...",
       "",
       {},
       true},
      bin_edges_option(),
      {"spectrum-model",
       "the light's spectrum, if the opacity is not grey; auto is polynomial where that can serve",
       usual, std::move(models)}};
}

bool is_idle(std::string_view option, std::string_view opacity) {
  return std::ranges::any_of(kOptionsOfProcesses, [&](const auto& pair) {
    return pair.first == option &&
           std::ranges::none_of(split(opacity, ','), [&](std::string_view process) {
             return split(process, ':').front() == pair.second;
           });
  });
}

bool asks_for_means(const Recipe& recipe) {
  return recipe.names("mean") || recipe.names("spectral_");
}

std::vector<ProcessInfo> describe_processes() {
  std::vector<ProcessInfo> infos;
  for (const Process& process : processes()) {
    ProcessInfo& info =
        infos.emplace_back(ProcessInfo{process.name, process.summary, process.parameters, {}});
    std::vector<const Columns*> inputs = process.inputs;
    if (process.sample_inputs != nullptr) inputs.push_back(process.sample_inputs);
    for (const Columns* columns : inputs) {
      for (const Column& column : *columns)
        info.inputs.push_back(describe(column, group::kExtinction));
    }
  }
  return infos;
}

Medium add_medium(const Options& options, Recipe& recipe, std::string_view needed_by,
                  std::optional<int> order) {
  Medium medium = {{recipe.add_scratch(1), recipe.add_scratch(1)}, {}};
  recipe.add_stage([absorption = medium.chi_a, scattering = medium.chi_s](Tile& tile) {
    tile.rows[absorption] = tile.rows[scattering] = {};
  });
  PolynomialParts polynomial;
  for (const auto& [process, given] : parse_list(options)) {
    const Options parameters("opacity", process->name, given, process->parameters);
    ProcessSite site = {options, parameters, recipe, medium, polynomial, needed_by, {}};
    for (const Columns* columns : process->inputs)
      site.inputs.push_back(recipe.add_inputs(*columns, needed_by));
    const bool others_see = std::exchange(
        medium.sees_temperature, std::ranges::count(process->inputs, &temperature_columns()) > 0);
    process->add(site);
    medium.sees_temperature = medium.sees_temperature || others_see;
  }
  if (!order) {
    if (!medium.spectral.empty()) average(options, recipe, needed_by, medium);
  } else if (takes_polynomial(options, recipe, medium, polynomial.obstacle)) {
    medium.spectral = {};
    for (auto& [absorber, shape] : polynomial.absorbers) {
      if (shape) absorber.law = shared_law(*shape, statistics_of(options), *order);
      medium.absorbers.push_back(absorber);
    }
  }
  if (medium.own) {
    medium.own->band = recipe.radiation().emits;
    medium.own->has_quadratic = order >= 2;
  }
  recipe.use_options({"opacity", "psi", "spectrum", "bin-edges", "spectrum-model", "expand-at"});
  note_spectrum(options, recipe, medium);
  return medium;
}

}  // namespace radclosure
