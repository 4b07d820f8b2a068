#include "client/tools/bench/spectra.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>

#include "client/tools/bench/workload.h"
#include "common/core/columns.h"
#include "common/core/units.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

constexpr std::size_t kCells = 4096;
constexpr int kBins = 20;

using Options = std::map<std::string, std::string>;

std::vector<double> take(Table& table, const std::string& name) {
  const auto column = std::ranges::find(table, name, &NamedColumn::name);
  std::vector<double> values = std::move(column->values);
  table.erase(column);
  return values;
}

// Each bin has the opacity of its middle, as energy², from 0.2 kT to 40 kT.
Table with_bins(Table cells, Options& options) {
  std::vector<double> edges = {0};
  for (int bin = 0; bin < kBins; ++bin) edges.push_back(0.2 * std::pow(200, bin / (kBins - 1.0)));
  options["opacity"] = "bins";
  options["bin-edges"] = fmt::to_string(fmt::join(edges, ","));
  for (const char* stem : {"chi_a", "chi_s"}) {
    const std::vector<double> grey = take(cells, stem);
    for (int bin = 0; bin < kBins; ++bin) {
      cells.push_back({fmt::format("{}_{}", stem, bin), grey});
      for (double& chi : cells.back().values) chi *= std::pow((edges[bin] + edges[bin + 1]) / 8, 2);
    }
  }
  return cells;
}

constexpr int kPoints = 400;
constexpr double kKelvin = 1e7, kThomson = 0.34;

// In kT. A file of dust's is as long.
double energy_of(int point) { return 1e-3 * std::pow(1e5, point / (kPoints - 1.0)); }

Table a_few_of(Table cells) {
  for (NamedColumn& column : cells) column.values.resize(kCells / 32);
  return cells;
}

// Absorption as energy², in a file that lasts as long as this does.
class TableOfPoints {
 public:
  TableOfPoints() {
    std::string text = "energy,kappa_a,kappa_s\n";
    for (int point = 0; point < kPoints; ++point) {
      text += fmt::format("{},{},{}\n", energy_of(point) * kCgs.k * kKelvin,
                          0.1 * kThomson * std::pow(energy_of(point) / 4, 2), 0.9 * kThomson);
    }
    if (!file_ || std::fputs(text.c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0)
      throw std::runtime_error("the benchmark cannot write a temporary file");
  }

  TableFiles files() const {
    return {{"points", fmt::format("/proc/self/fd/{}", fileno(file_.get()))}};
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), &std::fclose};
};

// The same absorption, as the process "spectrum".
Table with_points(Table cells, Options& options) {
  std::vector<std::string> points(kPoints);
  for (int point = 0; point < kPoints; ++point)
    points[point] = fmt::format("{} {}", energy_of(point), std::pow(energy_of(point) / 4, 2));
  options = {{"opacity", "spectrum,columns"},
             {"spectrum-model", "positive"},
             {"spectrum", fmt::to_string(fmt::join(points, ","))}};
  std::ranges::find(cells, "chi_a", &NamedColumn::name)->name = "spectrum_scale";
  return cells;
}

// The same cells in cgs, at about 10⁷ K. Each keeps its depth for Thomson scattering.
Table as_plasma(Table cells, Options& options) {
  const double kt = kCgs.k * kKelvin;
  const double number = std::pow(kt / (kCgs.h * kCgs.c), 3);
  const std::vector<double> absorption = take(cells, "chi_a"), scattering = take(cells, "chi_s");
  take(cells, "dt");
  const double c_squared = kCgs.c * kCgs.c;
  std::map<std::string, double> units = {{"T", kKelvin},
                                         {"rho", number * kt / c_squared},
                                         {"cv", c_squared / kKelvin},
                                         {"vx", kCgs.c},
                                         {"vy", kCgs.c},
                                         {"vz", kCgs.c}};
  for (int l = 0; l <= 2; ++l) {
    for (const Column& field : field_columns(l))
      units[field.name] = number * std::pow(kt, l) * std::pow(kCgs.c, field.dimension.speed);
  }
  for (NamedColumn& column : cells) {
    for (double& value : column.values) value *= units.at(column.name);
  }
  std::vector<double> dt = std::ranges::find(cells, "rho", &NamedColumn::name)->values;
  for (std::size_t i = 0; i < dt.size(); ++i)
    dt[i] = (absorption[i] + scattering[i]) / (kThomson * dt[i] * kCgs.c);
  cells.push_back({"dt", dt});
  options["units"] = "cgs";
  options["opacity"] = "free-free,thomson";
  return cells;
}

Figures against_grey(const Evaluator& evaluator, const TableFiles& tables, const Table& cells,
                     const std::string& suffix, const char* meaning) {
  Contest contest(evaluator, tables);
  contest.add_step("grey", cells, {});
  contest.add_step("psi2", cells, {{"spectrum-model", "positive"}, {"psi", "2"}});
  Options plasma = {{"spectrum-model", "positive"}}, bins, points, table;
  contest.add_step("free_free", as_plasma(cells, plasma), plasma);
  contest.add_step("bins", with_bins(cells, bins), bins);
  contest.add_step("points", a_few_of(with_points(cells, points)), points);
  const Table in_cgs = a_few_of(as_plasma(cells, table));
  table["opacity"] = "table:points";
  contest.add_step("table", in_cgs, table);
  const auto ns = contest.ns_per_cell();
  Figures figures;
  for (const char* name : {"psi2", "free_free", "bins", "points", "table"})
    figures.push_back(
        {fmt::format("{}{}_vs_grey", name, suffix), ns.at(name) / ns.at("grey"), meaning});
  figures.push_back(
      {fmt::format("grey{}_ns", suffix), ns.at("grey"), "ns per cell, the grey step"});
  return figures;
}

}  // namespace

Figures measure_spectra(simd::Target target) {
  const TableOfPoints table;
  const auto evaluator = open_embedded({1, std::string(target.name), table.files()});
  Figures figures = against_grey(*evaluator, table.files(), with_gas(mixed_fields(kCells)), "",
                                 "the step under the positive spectrum");
  for (const Figure& figure :
       against_grey(*evaluator, table.files(), with_slow_gas(drifting_fields(kCells)), "_slow",
                    "the same in a slow gas"))
    figures.push_back(figure);
  return figures;
}

}  // namespace radclosure::bench
