#include "tests/support/spectra.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numbers>

#include "tests/support/kernel_test.h"
#include "tests/support/mean_opacity.h"

namespace radclosure::test {
namespace {

using std::numbers::pi;

constexpr double kEdge = 5;
constexpr double kLowestFreeFree = 1e-5;

// The light before a step, and the gas.
struct AtRest {
  double colour, dilution, eta;
  bool is_beam;
  double absorption, scattering, heat_capacity;
};

// ∫ εˡ n′ dε, with n′ = (n + a n_eq)/(1 + a)
double after_step(const Law& law, const AtRest& cell, double kt, int l) {
  return over_energies(
      law.cuts(std::min(kt, cell.colour), std::max(kt, cell.colour)), [&](double energy) {
        const double depth = cell.absorption * law.shape(energy, kt);
        return std::pow(energy, l) *
               (cell.dilution * thermal_number(law.statistics(), energy, cell.colour, cell.eta) +
                depth * thermal_number(law.statistics(), energy, kt, cell.eta)) /
               (1 + depth);
      });
}

// The first root of the gas's balance of energy, on the way from kT = 1.
double new_temperature(const Law& law, const AtRest& cell) {
  const auto surplus = [&](double log_kt) {
    const double kt = std::exp(log_kt);
    const double heat = over_energies(
        law.cuts(std::min(kt, cell.colour), std::max(kt, cell.colour)), [&](double energy) {
          const double depth = cell.absorption * law.shape(energy, kt);
          return energy * depth / (1 + depth) *
                 (cell.dilution * thermal_number(law.statistics(), energy, cell.colour, cell.eta) -
                  thermal_number(law.statistics(), energy, kt, cell.eta));
        });
    return heat - cell.heat_capacity * std::expm1(log_kt);
  };
  const double way = surplus(0) > 0 ? 1 : -1;
  double far = way;
  while (way * surplus(far) > 0) far += way;
  const auto is_close = [](double a, double b) { return std::abs(a - b) < 1e-9; };
  return std::exp(boost::math::tools::bisect(surplus, std::min(far, far - way),
                                             std::max(far, far - way), is_close)
                      .first);
}

}  // namespace

Method positive(const std::string& closure, std::map<std::string, std::string> options) {
  options["spectrum-model"] = "positive";
  return natural(closure, options);
}

Table in_bins(Table cells, int bins) {
  for (const std::string stem : {"chi_a", "chi_s"}) {
    for (int bin = 0; bin < bins; ++bin)
      cells.columns[stem + "_" + std::to_string(bin)] = cells.columns.at(stem);
    cells.columns.erase(stem);
  }
  return cells;
}

double over_energies(const std::vector<double>& cuts, const std::function<double(double)>& f) {
  const auto in_logarithm = [&](double x) { return std::exp(x) * f(std::exp(x)); };
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double low = std::log(cuts[i - 1]), high = std::log(cuts[i]);
    const int panels = 1 + static_cast<int>(4 * (high - low));
    for (int panel = 0; panel < panels; ++panel) {
      sum += boost::math::quadrature::gauss<double, 10>::integrate(
          in_logarithm, std::lerp(low, high, 1.0 * panel / panels),
          std::lerp(low, high, (panel + 1.0) / panels));
    }
  }
  return sum;
}

double thermal_number(Statistics statistics, double energy, double kt, double eta) {
  const double x = energy / kt;
  if (statistics == Statistics::kPhoton) return 8 * pi * energy * energy / std::expm1(x);
  const double states = statistics == Statistics::kFermion ? 4 * pi : 8 * pi;
  return states * energy * energy /
         (std::exp(x - eta) + (statistics == Statistics::kFermion ? 1 : 0));
}

exact::Spectrum thermal_moments(Statistics statistics, double kt, double eta) {
  std::vector<double> cuts = {1e-9 * kt};
  for (int step = 1; step < 40 + eta / 3; ++step) cuts.push_back(kt * 3 * step);
  exact::Spectrum moments = {};
  for (int l = 0; l < 3; ++l) {
    moments[l] = over_energies(cuts, [&](double energy) {
      return std::pow(energy, l) * thermal_number(statistics, energy, kt, eta);
    });
  }
  return moments;
}

Law::Law(std::string name) : name_(std::move(name)) {
  if (name_ != "squared" && name_ != "free-free" && name_ != "edge" && name_ != "degenerate")
    throw std::runtime_error("the laws are squared, free-free, edge and degenerate");
}

std::vector<Law> Law::all() {
  return {Law("squared"), Law("free-free"), Law("edge"), Law("degenerate")};
}

Statistics Law::statistics() const {
  return name_ == "degenerate" ? Statistics::kFermion : Statistics::kPhoton;
}

Method Law::method(const std::string& closure) const {
  Method method = positive(closure, {{"psi", "2"}});
  if (name_ == "degenerate") method.options["statistics"] = "fermion";
  if (name_ == "edge")
    method = positive(closure, {{"opacity", "spectrum,columns"}, {"spectrum", "5 1,5e10 1e-30"}});
  if (name_ == "free-free") {
    method = with_table(positive(closure));
    method.options["opacity"] = "free-free,columns";
  }
  return method;
}

Table Law::applied_to(Table cells) const {
  std::vector<double>&chi_a = cells.columns.at("chi_a"), &chi_s = cells.columns.at("chi_s");
  if (name_ == "degenerate" && !cells.columns.contains("eta")) {
    RandomFields random(13);
    for (std::size_t i = 0; i < cells.size(); ++i)
      cells.columns["eta"].push_back(random.uniform(-5, 30));
  }
  if (name_ == "edge")
    cells.columns["spectrum_scale"] = std::exchange(chi_a, std::vector<double>(cells.size()));
  if (name_ != "free-free") return cells;

  // The density fixes its strength, so the length of the step makes the depth.
  const Cell dark = {{"E", 0}, {"Fx", 0}, {"Fy", 0}, {"Fz", 0}, {"T", 1}, {"rho", 1}, {"chi_a", 0}};
  const double strength = evaluate_one(method("m1"), {"mean_planck"}, dark)["mean_planck"] *
                          std::pow(pi, 4) / 15 / std::exp(-kLowestFreeFree);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const double dt =
        std::max(chi_a[i], 1e-30) / (strength * std::pow(cells.columns.at("rho")[i], 2));
    cells.columns.at("dt")[i] = dt;
    chi_a[i] = 0;
    chi_s[i] /= dt;
  }
  return cells;
}

double Law::shape(double energy, double kt) const {
  if (name_ == "edge") return energy > kEdge ? std::pow(kEdge / energy, 3) : 0;
  if (name_ != "free-free") return energy * energy;
  return energy > kLowestFreeFree
             ? -std::expm1(-energy / kt) / (std::pow(energy, 3) * std::sqrt(kt))
             : 0;
}

std::vector<double> Law::cuts(double coldest, double hottest) const {
  std::vector<double> cuts = {1e-9 * coldest, 200 * hottest};
  for (const double cut : {kLowestFreeFree, kEdge, kEdge + 10 * coldest, kEdge + 50 * coldest}) {
    if (cut > cuts[0] && cut < cuts[1]) cuts.push_back(cut);
  }
  std::ranges::sort(cuts);
  return cuts;
}

Audit::Worst error_at_rest(const Evaluator& evaluator, const Law& law, std::size_t cells) {
  RandomFields random(17);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  const SweepRange range = {};
  std::vector<AtRest> drawn;
  Table before;
  for (std::size_t i = 0; i < cells; ++i) {
    AtRest& cell = drawn.emplace_back();
    cell.colour = power_of_ten(-range.colour_ratio, range.colour_ratio);
    cell.dilution = std::min(power_of_ten(-6, 6), 1.0);
    cell.eta = law.name() == "degenerate" ? random.uniform(-5, 30) : 0;
    cell.is_beam = i % 2 == 0;
    cell.absorption = power_of_ten(range.thinnest, range.thickest);
    cell.scattering = i % 4 < 2 ? 0 : power_of_ten(-3, 3);
    const exact::Spectrum moments = thermal_moments(law.statistics(), cell.colour, cell.eta);
    const Moments light = cell.dilution * (cell.is_beam ? exact::star(moments, {1, 0, 0}, 0)
                                                        : exact::isotropic(moments));
    cell.heat_capacity = light["E"] * power_of_ten(-range.energy_ratio, range.energy_ratio);
    before.add(with(with(fields(light), gas({0, 0, 0}, 1, cell.absorption, cell.scattering)),
                    {{"rho", 1}, {"cv", cell.heat_capacity}, {"dt", 1}, {"eta", cell.eta}}));
  }
  Method method = law.method();
  method.options["gas"] = "fixed-velocity";
  const Table after = relax(evaluator, method, law.applied_to(before));

  Audit::Worst worst;
  for (std::size_t i = 0; i < cells; ++i) {
    const AtRest& cell = drawn[i];
    const Cell found = after.row(i);
    const double kt = new_temperature(law, cell);
    worst.see(found.at("T") / kt - 1, i);
    for (int l = 0; l < 3; ++l)
      worst.see(found.at(std::string(1, "NEQ"[l])) / after_step(law, cell, kt, l) - 1, i);
    const double flux = over_energies(law.cuts(cell.colour, cell.colour), [&](double energy) {
      return energy * cell.dilution *
             thermal_number(law.statistics(), energy, cell.colour, cell.eta) /
             (1 + cell.scattering + cell.absorption * law.shape(energy, kt));
    });
    worst.see((found.at("Fx") - (cell.is_beam ? flux : 0)) / found.at("E"), i);
  }
  return worst;
}

}  // namespace radclosure::test
