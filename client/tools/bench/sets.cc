#include "client/tools/bench/sets.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "client/tools/bench/workload.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

constexpr std::size_t kSetCells = 2048;

using SetOptions = std::map<std::string, std::string>;

// Each set has the light and the opacity of another cell, at 1/count of its energy.
Table split_into(int count, const Table& cells, const Table& fields) {
  Table all;
  for (const auto& [name, values] : cells) {
    const bool is_field = std::ranges::count(fields, name, &NamedColumn::name) > 0;
    if (!is_field && !name.starts_with("chi")) {
      all.push_back({name, values});
      continue;
    }
    for (int set = 0; set < count; ++set) {
      std::vector<double> own = values;
      std::rotate(own.begin(), own.begin() + 31L * set, own.end());
      for (double& value : own) value /= is_field ? count : 1;
      all.push_back({fmt::format("s{}.{}", set, name), own});
    }
  }
  return all;
}

// The sets divide the gas's emission between them: evenly, or in bands from kT to 8 kT.
SetOptions sharing(int count, bool in_bands) {
  std::vector<std::string> names;
  SetOptions options;
  if (!in_bands) options["multiplicity"] = fmt::to_string(1.0 / count);
  const auto edge = [&](int i) {
    return i == 0 ? 0 : i == count ? HUGE_VAL : std::pow(8, (i - 0.5) / (count - 1));
  };
  for (int set = 0; set < count; ++set) {
    names.push_back(fmt::format("s{}", set));
    if (in_bands) options[names.back() + ".emits"] = fmt::format("{}:{}", edge(set), edge(set + 1));
  }
  options["sets"] = fmt::to_string(fmt::join(names, ","));
  return options;
}

SetOptions neutrinos(int count) {
  SetOptions options = sharing(count, false);
  options.insert({{"statistics", "fermion"}, {"s0.lepton", "1"}, {"baryon-mass", "100"}});
  if (count > 1) options["s1.lepton"] = "-1";
  return options;
}

Table with_composition(Table cells) {
  const std::size_t count = cells.front().values.size();
  for (const auto& [name, value] : {std::pair("Ye", 0.3), {"eta", 1}, {"deta_dYe", 20}})
    cells.push_back({name, std::vector(count, value)});
  return cells;
}

void add_against_one(const Evaluator& evaluator, const Table& fields, const Table& cells,
                     const std::string& suffix, Figures& figures) {
  Contest contest(evaluator);
  const Table three = split_into(3, cells, fields);
  contest.add_step("one", cells, {});
  contest.add_step("three", three, sharing(3, false));
  SetOptions middle = sharing(1, false);
  middle["emits"] = sharing(3, true).at("s1.emits");
  contest.add_step("band", split_into(1, cells, fields), middle);
  contest.add_step("bands", three, sharing(3, true));
  contest.add_step("neutrino", with_composition(split_into(1, cells, fields)), neutrinos(1));
  contest.add_step("neutrinos", with_composition(three), neutrinos(3));
  contest.add_step("many", split_into(64, cells, fields), sharing(64, false));
  Table scattering = cells;
  std::ranges::find(scattering, "chi_s", &NamedColumn::name)->name = "chi_compton";
  contest.add_step("compton", scattering, {{"opacity", "columns,kompaneets:1000"}});

  const auto ns = contest.ns_per_cell();
  const auto report = [&](const char* key, const char* path, const char* base,
                          const char* meaning) {
    figures.push_back({key + suffix, ns.at(path) / ns.at(base),
                       suffix.empty() ? meaning : "the same in a slow gas"});
  };
  report("three_sets_vs_one", "three", "one", "the grey step of three sets");
  report("sets_64_vs_one", "many", "one", "that of 64");
  report("band_vs_one", "band", "one", "one set in a band, over one that takes all emission");
  report("three_bands_vs_band", "bands", "band", "three bands, over that set");
  report("lepton_vs_one", "neutrino", "one", "one set with a lepton number, over one without");
  report("three_nus_vs_lepton", "neutrinos", "neutrino", "three neutrinos, over that set");
  report("compton_vs_one", "compton", "one", "one set with Compton scattering");
}

}  // namespace

Workload step_of_many_sets() {
  constexpr int kSets = 60;
  const Table fields = energy_fields(drifting_fields(kSetCells));
  Table cells = split_into(kSets, with_slow_gas(fields), fields);
  for (NamedColumn& column : cells) column.values.resize(512);
  const SetOptions options = {
      {"sets", sharing(kSets, false).at("sets")}, {"emits", "none"}, {"psi", "1"}};
  return {Operation::kRelax, "m1", std::move(cells), {"state", "T", "exchange"}, options};
}

Figures measure_sets(simd::Target target) {
  const auto evaluator = open_embedded({1, std::string(target.name)});
  Figures figures;
  const Table mixed = mixed_fields(kSetCells), drifting = drifting_fields(kSetCells);
  add_against_one(*evaluator, mixed, with_gas(mixed), "", figures);
  add_against_one(*evaluator, drifting, with_slow_gas(drifting), "_slow", figures);
  return figures;
}

}  // namespace radclosure::bench
