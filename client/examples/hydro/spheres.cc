// Spheres at rest, in which several sets of fields share the gas.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "problem.h"

namespace hydro {
namespace {

// A star of luminosity 4π lights dust between the radii 0.25 and 1. The dust's optical depth is 3
// for its light, and 400 times less in the infrared.
namespace cloud {

constexpr double kStar = 0.125, kInner = 0.25, kOuter = 1, kEdge = 1.25;
constexpr double kStarChi = 4, kInfraredChi = 0.01;
constexpr double kStarT = 100;

bool is_dusty(double r) { return r > kInner && r < kOuter; }

// Outside the star.
double starlight(double r) {
  return std::exp(-kStarChi * (std::clamp(r, kInner, kOuter) - kInner)) / (r * r);
}

// All that the dust absorbs leaves as infrared, from shells that hardly shade one another.
double infrared(double r) {
  constexpr int kShells = 1999;
  constexpr double kWidth = (kOuter - kInner) / kShells;
  double sum = 0;
  for (int i = 0; i < kShells; ++i) {
    const double shell = kInner + (i + 0.5) * kWidth;
    sum += kStarChi * starlight(shell) * kWidth * shell / (2 * r) *
           std::log((r + shell) / std::max(std::abs(r - shell), kWidth / 6));
  }
  return sum;
}

double temperature(double r) {
  return std::pow(kStarChi / kInfraredChi * starlight(r) + infrared(r), 0.25);
}

Setup set_up(const radclosure::Evaluator& /*evaluator*/, radclosure::Method closure, int cells) {
  closure.options.insert({{"sets", "star,ir"}, {"star.emits", "none"}, {"opacity", "means"}});
  Setup setup = {closure, sphere_of(cells, kEdge), {12}};
  setup.matter = {.freedom = "fixed-velocity"};
  setup.light = [](double, double) { return radclosure::Fields(); };
  setup.gas = [](double, double) { return Gas{1e-4, 0.01}; };
  setup.inputs = [grid = setup.grid](double r, const Gas&) -> radclosure::Fields {
    const int cell = static_cast<int>(kStar / grid.dx);
    const double rate = std::abs(r - grid.x(cell)) < grid.dx / 2 ? 1 / grid.volume(cell) : 0;
    const double dust = is_dusty(r) ? 1 : 0;
    return {{"star.inject_E", rate},           {"star.inject_Fx", rate},
            {"star.inject_T", kStarT},         {"star.chi_E", dust * kStarChi},
            {"star.chi_F", dust * kStarChi},   {"ir.chi_planck", dust * kInfraredChi},
            {"ir.chi_E", dust * kInfraredChi}, {"ir.chi_F", dust * kInfraredChi}};
  };
  return setup;
}

// A column and its exact values, in the dust.
std::pair<Curve, Curve> in_dust(const Run& run, const std::string& column,
                                double (*exact)(double)) {
  std::pair<Curve, Curve> curves = {{run.label, {}, {}}, {"exact", {}, {}, true}};
  const Snapshot& shot = run.shots[0];
  for (std::size_t k = 0; k < shot["x"].size(); ++k) {
    const double r = shot["x"][k];
    if (!is_dusty(r)) continue;
    for (Curve* curve : {&curves.first, &curves.second}) curve->x.push_back(r);
    curves.first.y.push_back(shot[column][k]);
    curves.second.y.push_back(exact(r));
  }
  return curves;
}

constexpr std::array<std::pair<const char*, double (*)(double)>, 3> kProfiles = {
    {{"star.E", starlight}, {"ir.E", infrared}, {"T", temperature}}};

Figures measure(const Run& run) {
  Figures figures;
  for (const auto& [column, exact] : kProfiles) {
    const auto [found, expected] = in_dust(run, column, exact);
    figures.emplace_back(fmt::format("{}_error", column), relative_error(found.y, expected.y));
  }
  const Snapshot& shot = run.shots[0];
  const std::size_t k = shot["x"].size() * 9 / 10;
  const double area = shot["x"][k] * shot["x"][k];
  figures.emplace_back("luminosity", area * (shot["star.Fx"][k] + shot["ir.Fx"][k]));
  figures.emplace_back("infrared", area * shot["ir.Fx"][k]);
  return figures;
}

std::vector<Panel> draw(const std::vector<Run>& runs) {
  std::vector<Panel> panels;
  for (const auto& [column, exact] : kProfiles) {
    panels.push_back({column, {in_dust(runs[0], column, exact).second}});
    for (const Run& run : runs) panels.back().curves.push_back(in_dust(run, column, exact).first);
  }
  return panels;
}

}  // namespace cloud

// Free nucleons of mass 3/2, so that cv is 1, and cold electrons with μ = 8 Ye^(1/3).
namespace core {

constexpr double kBaryonMass = 1.5, kCentralDensity = 90, kFirstYe = 0.35;
constexpr std::array kSpecies = {"nue", "anti", "heavy"};

double electron_mu(double ye) { return 8 * std::cbrt(ye); }
double electron_energy(double ye) { return 0.75 * ye * electron_mu(ye) / kBaryonMass; }

// μ_ν = μ_e + μ_p − μ_n
double eta(const Gas& gas) { return electron_mu(gas.ye) / gas.t + std::log(gas.ye / (1 - gas.ye)); }

Gas first_gas(double r, double /*y*/) {
  const double falling = std::exp(-4 * r * r);
  return {kCentralDensity * falling * falling, 0.3 + 0.9 * falling, 0, 0, kFirstYe};
}

// Absorption goes as ε², on neutrons, on protons, and weakly on both.
radclosure::Fields inputs(double /*r*/, const Gas& gas) {
  const double chi = 2 * gas.rho / kCentralDensity * gas.t * gas.t;
  const double mu = electron_mu(gas.ye);
  return {{"nue.chi_a", chi * (1 - gas.ye)},
          {"anti.chi_a", chi * gas.ye},
          {"heavy.chi_a", chi * 0.01},
          {"eta", eta(gas)},
          {"de_dYe", mu / kBaryonMass},
          {"deta_dT", -mu / (gas.t * gas.t)},
          {"deta_dYe", mu / (3 * gas.ye * gas.t) + 1 / (gas.ye * (1 - gas.ye))}};
}

Setup set_up(const radclosure::Evaluator& /*evaluator*/, radclosure::Method closure, int cells) {
  closure.options.insert({{"sets", fmt::to_string(fmt::join(kSpecies, ","))},
                          {"statistics", "fermion"},
                          {"nue.lepton", "1"},
                          {"anti.lepton", "-1"},
                          {"heavy.multiplicity", "4"},
                          {"psi", "2"},
                          {"baryon-mass", fmt::to_string(kBaryonMass)}});
  Setup setup = {closure, sphere_of(cells, 1.2), {1, 5, 25}};
  setup.matter = {.freedom = "fixed-velocity", .composition_energy = electron_energy};
  setup.light = [](double, double) { return radclosure::Fields(); };
  setup.gas = first_gas;
  setup.inputs = inputs;
  return setup;
}

struct Totals {
  double leptons = 0, energy = 0;

  void add(const Gas& gas, double volume) {
    leptons += volume * gas.rho * gas.ye / kBaryonMass;
    energy += volume * gas.rho * (gas.t + electron_energy(gas.ye));
  }
  // `prefix` tells what is in the cell from what has passed it.
  void add(const Snapshot& shot, const std::string& prefix, std::size_t k, double volume) {
    leptons += volume * (shot[prefix + "nue.N"][k] - shot[prefix + "anti.N"][k]);
    for (const char* set : kSpecies) energy += volume * shot[prefix + set + ".E"][k];
  }
};

Figures measure(const Run& run) {
  const Snapshot& shot = run.shots.back();
  Totals first, now, gone;
  for (int i = 0; i < shot.grid.nx; ++i) {
    const double volume = shot.grid.volume(i);
    first.add(first_gas(shot.grid.x(i), 0), volume);
    now.add({shot["rho"][i], shot["T"][i], 0, 0, shot["Ye"][i]}, volume);
    now.add(shot, "", i, volume);
  }
  gone.add(shot, "passed_", shot.grid.nx - 1, 1);

  // The neutrinos at the centre, over those of β-equilibrium with its gas.
  const Snapshot& early = run.shots[1];
  const Gas centre = {0, early["T"][0], 0, 0, early["Ye"][0]};
  constexpr double kStates = 7.5 / 97.409091034002437;  // half of 15/π⁴
  constexpr double kStep = 0.01;
  double equilibrium = 0;
  for (int i = 0; i < 6000; ++i) {
    const double xi = (i + 0.5) * kStep;
    equilibrium +=
        kStates * std::pow(centre.t, 3) * xi * xi * kStep / (std::exp(xi - eta(centre)) + 1);
  }
  return {{"leptons_gone", gone.leptons / first.leptons},
          {"energy_gone", gone.energy / first.energy},
          {"lepton_error", std::abs((now.leptons + gone.leptons) / first.leptons - 1)},
          {"energy_error", std::abs((now.energy + gone.energy) / first.energy - 1)},
          {"central_Ye", shot["Ye"][0]},
          {"central_T", shot["T"][0]},
          {"equilibrium", early["nue.N"][0] / equilibrium}};
}

std::vector<Panel> draw(const std::vector<Run>& runs) {
  std::vector<Panel> panels;
  for (const std::string column : {"Ye", "T", "nue.N"}) {
    Panel& panel = panels.emplace_back(Panel{fmt::format("{}, by {}", column, runs[0].label)});
    for (const Snapshot& shot : runs[0].shots)
      panel.curves.push_back({fmt::format("t = {}", shot.time), shot["x"], shot[column]});
  }
  return panels;
}

}  // namespace core
}  // namespace

Problem dusty_cloud() { return {"cloud", 200, cloud::set_up, cloud::measure, cloud::draw}; }
Problem cooling_core() { return {"core", 48, core::set_up, core::measure, core::draw}; }

}  // namespace hydro
