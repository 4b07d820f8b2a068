// The four steady radiative shocks of Farris, Li, Liu & Shapiro (2008).
#include <fmt/format.h>

#include "problem.h"

namespace hydro {
namespace {

struct Side {
  double rho, pressure, four_velocity, comoving_energy;

  Gas gas() const { return {rho, pressure / rho, four_velocity / std::hypot(1, four_velocity)}; }
};

struct Shock {
  double gamma, kappa;
  Side left, right;
  double end;            ///< long enough to settle
  double upstream = 20;  ///< more than the paper's, if the precursor is longer than that
};

constexpr std::array<Shock, 4> kShocks = {{
    {5.0 / 3, 0.4, {1, 3e-5, 0.015, 1e-8}, {2.4, 1.61e-4, 6.25e-3, 2.51e-7}, 5000},
    {5.0 / 3, 0.2, {1, 4e-3, 0.25, 2e-5}, {3.11, 0.04512, 0.0804, 3.46e-3}, 1000},
    {2, 0.3, {1, 60, 10, 2}, {8, 2340, 1.25, 1140}, 200},
    {5.0 / 3, 0.08, {1, 6e-3, 0.69, 0.18}, {3.65, 0.0359, 0.189, 1.3}, 1000, 80},
}};

Setup set_up_shock(const Shock& shock, const radclosure::Evaluator& evaluator,
                   const radclosure::Method& closure, int cells) {
  Setup setup = {closure,
                 {cells, 1, (shock.upstream + 20) / cells, -shock.upstream},
                 {0.9 * shock.end, shock.end}};
  setup.radiation_constant = shock.left.comoving_energy / std::pow(shock.left.gas().t, 4);
  setup.matter = {"free", shock.gamma};
  setup.gas = [&shock](double x, double) { return (x < 0 ? shock.left : shock.right).gas(); };
  setup.opacity = [&shock](double, double, double rho) { return Opacity{shock.kappa * rho, 0}; };
  const auto light_of = [&](const Side& side) {
    return black_body(evaluator, method_of(setup),
                      std::pow(side.comoving_energy / setup.radiation_constant, 0.25),
                      {side.gas().vx, 0, 0});
  };
  setup.light = [left = light_of(shock.left), right = light_of(shock.right)](double x, double) {
    return x < 0 ? left : right;
  };
  return setup;
}

// The largest departure of the total fluxes of mass, energy and momentum from the published ones
// upstream. A cell inside a captured jump of the gas holds no real state, so those are left out.
double flux_variation(const Shock& shock, const Snapshot& shot) {
  const Matter matter = {"free", shock.gamma};
  const Field& rho = shot["rho"];
  Conserved upstream = matter.flux(shock.left.gas(), 0);
  const double u = shock.left.four_velocity;
  upstream[1] += 4.0 / 3 * shock.left.comoving_energy * u * std::hypot(1, u);
  upstream[2] += shock.left.comoving_energy * (4 * u * u + 1) / 3;
  double worst = 0;
  for (std::size_t k = 2; k + 2 < rho.size(); ++k) {
    if (std::abs(rho[k + 2] - rho[k - 2]) > 0.25 * (shock.right.rho - shock.left.rho)) continue;
    Conserved flux = matter.flux({rho[k], shot["T"][k], shot["vx"][k]}, 0);
    flux[1] += shot["Fx"][k];
    flux[2] += shot["Pxx"][k];
    for (int i = 0; i < 3; ++i) worst = std::max(worst, std::abs(flux[i] / upstream[i] - 1));
  }
  return worst;
}

Figures measure_shock(const Shock& shock, const Run& run) {
  const Snapshot& last = run.shots[1];
  double ends = 0;
  for (const auto& [side, k] : {std::pair(shock.left, 0), {shock.right, last.grid.nx - 1}}) {
    ends = std::max({ends, std::abs(last["rho"][k] / side.rho - 1),
                     std::abs(last["vx"][k] / side.gas().vx - 1),
                     std::abs(last["T"][k] / side.gas().t - 1)});
  }
  return {{"flux_variation", flux_variation(shock, last)},
          {"error_at_ends", ends},
          {"late_change", relative_error(run.shots[0]["rho"], last["rho"])}};
}

}  // namespace

Problem farris_shock(int number) {
  const Shock& shock = kShocks.at(number - 1);
  return {
      fmt::format("farris{}", number), number == 1 ? 200 : 400,
      std::bind_front(set_up_shock, std::cref(shock)),
      std::bind_front(measure_shock, std::cref(shock)), [&shock](const std::vector<Run>& runs) {
        const auto states = [&](double left, double right) {
          return Curve{
              "published states", {-shock.upstream, 0, 0, 20}, {left, left, right, right}, true};
        };
        return std::vector{
            profiles("density", {states(shock.left.rho, shock.right.rho)}, runs, 1, "rho"),
            profiles("gas temperature", {states(shock.left.gas().t, shock.right.gas().t)}, runs, 1,
                     "T"),
            profiles("E in the lab", {}, runs, 1, "E")};
      }};
}

}  // namespace hydro
