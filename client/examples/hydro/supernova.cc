// Neutrinos leave a static star, whose file also has the answer. The ghosts below 21 km hold the
// file's light, and the rest starts dark. After a closure, "bands=N" makes a set for each of N
// bands, and "bins=N" gives one set their opacities.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <memory>

#include "problem.h"
#include "star_file.h"

namespace hydro {
namespace {
namespace neutrinos {

using radclosure::Fields;

constexpr double kInner = 21, kNear = 150, kOuter = 410;

// The bins from `first` up to `last`.
struct Band {
  std::string prefix;
  int first, last;
};

std::vector<Band> bands_of(const Star& star, int count) {
  std::vector<Band> bands;
  bands.reserve(count);
  for (int i = 0; i < count; ++i)
    bands.push_back(
        {fmt::format("b{}.", i), star.bins() * i / count, star.bins() * (i + 1) / count});
  return bands;
}

struct Spectrum {
  std::vector<Band> bands;
  bool has_sets;
};

// Turns this problem's options into radclosure's.
Spectrum take_spectrum(const Star& star, radclosure::Method& closure) {
  auto& options = closure.options;
  const bool has_sets = options.contains("bands");
  const auto given = options.extract(has_sets ? "bands" : "bins");
  const long count = given ? std::strtol(given.mapped().c_str(), nullptr, 10) : star.bins();
  if (count < 1 || count > star.bins())
    throw std::runtime_error(fmt::format("give 1 to {} {}", star.bins(), given.key()));
  const std::vector<Band> bands = bands_of(star, static_cast<int>(count));
  Field edges = {star.bin_edges.front()};
  std::vector<std::string> sets;
  for (const Band& band : bands) {
    edges.push_back(star.bin_edges[band.last]);
    sets.push_back(band.prefix.substr(0, band.prefix.size() - 1));
    if (has_sets)
      options[band.prefix + "emits"] =
          fmt::format("{}:{}", star.bin_edges[band.first], edges.back());
  }
  options["statistics"] = "fermion";
  if (has_sets) {
    options["sets"] = fmt::to_string(fmt::join(sets, ","));
  } else {
    options.insert({{"opacity", "bins"}, {"bin-edges", fmt::to_string(fmt::join(edges, ","))}});
  }
  return {bands, has_sets};
}

Grid grid_of(const Star& star) {
  const int first = star.cell_at(kInner), last = star.cell_at(kOuter);
  if (first < Grid::kGhosts || last + Grid::kGhosts >= std::ssize(star.r_edges) ||
      last < first + 16) {
    throw std::runtime_error(fmt::format(
        "the star needs 16 cells from {} to {} km, and two more on each side", kInner, kOuter));
  }
  Grid grid = {last - first, 1, 1, star.r_edges[first]};
  grid.is_radial = true;
  grid.faces = std::span(star.r_edges).subspan(first - Grid::kGhosts);
  return grid;
}

Fields light_in(const Star& star, const std::vector<Band>& bands, int cell) {
  Fields light;
  for (const Band& band : bands) {
    const auto moment = [&](int l, int k) {
      return star.moment(cell, l, k, band.first, band.last);
    };
    for (const auto& [name, value] : Fields{{"N", moment(0, 0)},
                                            {"E", moment(1, 0)},
                                            {"Fx", moment(1, 1)},
                                            {"Q", moment(2, 0)},
                                            {"Qx", moment(2, 1)},
                                            {"Qxx", moment(2, 2)},
                                            {"Qyy", (moment(2, 0) - moment(2, 2)) / 2}}) {
      light[band.prefix + name] = value;
    }
  }
  return light;
}

// A band has the mean opacity of the file's bins.
Fields opacity_in(const Star& star, const Spectrum& spectrum, int cell) {
  Fields inputs = {{"eta", star.eta[cell]}};
  for (std::size_t i = 0; i < spectrum.bands.size(); ++i) {
    const Band& band = spectrum.bands[i];
    for (const auto& [stem, chi] : {std::pair("chi_a", &star.chi_a), {"chi_s", &star.chi_s}}) {
      double& mean = inputs[spectrum.has_sets ? band.prefix + stem : fmt::format("{}_{}", stem, i)];
      for (int bin = band.first; bin < band.last; ++bin)
        mean += (*chi)[cell * star.bins() + bin] / (band.last - band.first);
    }
  }
  return inputs;
}

// A time of 1 is the crossing of each cell.
Setup set_up(const std::shared_ptr<const Star>& star, radclosure::Method closure) {
  const Spectrum spectrum = take_spectrum(*star, closure);
  const std::vector<Band> bands =
      spectrum.has_sets ? spectrum.bands : std::vector{Band{"", 0, star->bins()}};
  const Grid grid = grid_of(*star);
  Setup setup = {closure, grid, {8.0 * grid.nx, 10.0 * grid.nx}};
  setup.gas = [star](double r, double) { return Gas{1, star->kt[star->cell_at(r)]}; };
  setup.light = [=](double r, double) {
    return r < grid.left ? light_in(*star, bands, star->cell_at(r)) : Fields();
  };
  setup.inputs = [=](double r, const Gas&) {
    return opacity_in(*star, spectrum, star->cell_at(r));
  };
  return setup;
}

// The fluxes of energy and of number.
struct Outflow {
  Field energy, number;
};

Outflow reference(const Star& star, const Snapshot& shot) {
  const auto flux = [&](int l) {
    return sample(
        shot, [&](double r, double) { return star.moment(star.cell_at(r), l, 1, 0, star.bins()); });
  };
  return {flux(1), flux(0)};
}

// A band's particles have its middle energy. One set without N has no such flux.
Outflow outflow(const Star& star, const Snapshot& shot) {
  int count = 0;
  while (shot.columns.contains(fmt::format("b{}.E", count))) ++count;
  if (count == 0) return {shot["Fx"], shot.columns.contains("Nx") ? shot["Nx"] : Field()};
  Outflow sums = {Field(shot["x"].size()), Field(shot["x"].size())};
  for (const Band& band : bands_of(star, count)) {
    const double middle = (star.bin_edges[band.first] + star.bin_edges[band.last]) / 2;
    for (std::size_t k = 0; k < sums.energy.size(); ++k) {
      sums.energy[k] += shot[band.prefix + "Fx"][k];
      sums.number[k] += shot[band.prefix + "Fx"][k] / middle;
    }
  }
  return sums;
}

Figures measure(const Star& star, const Run& run) {
  const Outflow found = outflow(star, run.shots[1]), exact = reference(star, run.shots[1]);
  const std::size_t far = found.energy.size() - 4;
  const std::size_t near =
      std::ranges::lower_bound(run.shots[1]["x"], kNear) - run.shots[1]["x"].begin();
  Figures figures = {{"luminosity", found.energy[far] / exact.energy[far]}};
  for (const auto& [name, k] : {std::pair("mean_energy", far), {"mean_energy_150km", near}}) {
    if (!found.number.empty())
      figures.emplace_back(name,
                           found.energy[k] / found.number[k] * exact.number[k] / exact.energy[k]);
  }
  figures.emplace_back("drift",
                       std::abs(outflow(star, run.shots[0]).energy[far] / found.energy[far] - 1));
  return figures;
}

// Near the inner edge the flux is a small difference, and mostly the reference's noise.
std::vector<Panel> draw(const Star& star, const std::vector<Run>& runs) {
  constexpr double kShown = 30;
  const Snapshot& any = runs[0].shots[1];
  const Field& r = any["x"];
  const Outflow exact = reference(star, any);
  std::vector<Panel> panels = {{"luminosity, over the file's last"}, {"mean energy, in MeV"}};
  const auto add_curves = [&](const std::string& label, const Outflow& flow, bool is_reference) {
    Curve luminosity = {label, {}, {}, is_reference}, mean = luminosity;
    for (std::size_t k = std::ranges::lower_bound(r, kShown) - r.begin(); k + 3 < r.size(); ++k) {
      luminosity.x.push_back(r[k]);
      luminosity.y.push_back(flow.energy[k] / exact.energy.back() * std::pow(r[k] / r.back(), 2));
      if (flow.number.empty()) continue;
      mean.x.push_back(r[k]);
      mean.y.push_back(flow.energy[k] / flow.number[k]);
    }
    panels[0].curves.push_back(luminosity);
    panels[1].curves.push_back(mean);
  };
  add_curves("the file", exact, true);
  for (const Run& run : runs) add_curves(run.label, outflow(star, run.shots[1]), false);
  return panels;
}

}  // namespace neutrinos
}  // namespace

Problem supernova(const std::string& path) {
  const auto star = std::make_shared<const Star>(path);
  const int bands = std::min(star->bins(), 20);
  return {.name = "supernova",
          .cells = 0,
          .setup = [star](const radclosure::Evaluator&, const radclosure::Method& closure,
                          int) { return neutrinos::set_up(star, closure); },
          .measure = [star](const Run& run) { return neutrinos::measure(*star, run); },
          .draw = [star](const std::vector<Run>& runs) { return neutrinos::draw(*star, runs); },
          .closures = {"grad14", fmt::format("grad14:bins={}", bands), "m1",
                       fmt::format("m1:bands={}", bands)}};
}

}  // namespace hydro
