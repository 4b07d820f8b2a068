// Beams in vacuum, where each goes straight on.
#include <fmt/format.h>

#include "problem.h"

namespace hydro {
namespace {

using radclosure::Evaluator;
using radclosure::Fields;
using radclosure::Method;
using Brightness = std::function<double(double x, double y, double time)>;

struct Beam {
  double temperature;
  std::array<double, 3> direction;
  Brightness energy;
};
using Beams = std::vector<Beam>;

// 1 within `half_width`, with soft edges.
double band(double offset, double half_width) {
  return std::exp(-std::pow(offset / half_width, 4));
}

Setup shine(const Evaluator& evaluator, Setup setup, const Beams& beams) {
  std::vector<Fields> units;
  for (const Beam& one : beams)
    units.push_back(beam(evaluator, method_of(setup), 1, one.temperature, one.direction));
  const Fields night = black_body(evaluator, method_of(setup), 1, {}, 1e-10);
  const bool is_plane = setup.grid.axes() == 2;
  setup.light = [=](double x, double y) {
    // A plane starts dark, and is lit by its ghosts.
    Fields light = night;
    if (is_plane && x > 0 && std::abs(y) < 0.5) return light;
    for (std::size_t i = 0; i < beams.size(); ++i)
      light = add(light, beams[i].energy(x, y, 0), units[i]);
    return light;
  };
  return setup;
}

Field exact_energy(const Snapshot& shot, const Beams& beams) {
  return sample(shot, [&](double x, double y) {
    double sum = 0;
    for (const Beam& one : beams) sum += one.energy(x, y, shot.time);
    return sum;
  });
}

double error_of(const Snapshot& shot, const Beams& beams) {
  return relative_error(shot["E"], exact_energy(shot, beams));
}

double mean_energy(const Snapshot& shot, const std::function<double(double, double)>& weight) {
  const Field weights = sample(shot, weight);
  double sum = 0;
  double total = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    sum += weights[k] * shot["E"][k];
    total += weights[k];
  }
  return sum / total;
}

std::vector<Panel> maps(const std::vector<Run>& runs, const Beams& beams, double brightest) {
  const Snapshot& any = runs[0].shots[0];
  std::vector<Panel> panels = {{"E, exact", {}, any.grid, exact_energy(any, beams), brightest}};
  for (const Run& run : runs)
    panels.push_back({"E, " + run.label, {}, any.grid, run.shots[0]["E"], brightest});
  return panels;
}

Grid unit_square(int cells) { return {cells, cells, 1.0 / cells, 0, -0.5}; }

}  // namespace

// Two slabs of unlike colour and brightness, whose light is oblique to x and to each other.
Problem slabs() {
  static const Beams beams = {
      {1, {0.8, 0.6, 0}, [](double x, double, double t) { return band(x + 0.4 - 0.8 * t, 0.15); }},
      {1.3, {-0.6, 0, 0.8}, [](double x, double, double t) {
         return 0.6 * band(x - 0.3 + 0.6 * t, 0.15);
       }}};
  return {"slabs", 400,
          [](const Evaluator& evaluator, const Method& closure, int cells) {
            return shine(evaluator, {closure, {cells, 1, 2.0 / cells, -1}, {0.1, 0.5, 1.1}}, beams);
          },
          [](const Run& run) {
            return Figures{{"error", error_of(run.shots.back(), beams)}};
          },
          [](const std::vector<Run>& runs) {
            std::vector<Panel> panels;
            for (const Snapshot& shot : runs[0].shots) {
              panels.push_back(profiles(fmt::format("E at t = {}", shot.time),
                                        {{"exact", shot["x"], exact_energy(shot, beams), true}},
                                        runs, panels.size(), "E"));
            }
            return panels;
          }};
}

// Two beams enter from the left, and meet at the centre.
Problem crossing_beams() {
  static constexpr double kSlope = 0.6;
  static const Beams beams = {
      {1,
       {1, kSlope, 0},
       [](double x, double y, double) { return band(y - kSlope * (x - 0.5), 0.09); }},
      {1, {1, -kSlope, 0}, [](double x, double y, double) {
         return band(y + kSlope * (x - 0.5), 0.09);
       }}};
  return {"crossing", 128,
          [](const Evaluator& evaluator, const Method& closure, int cells) {
            return shine(evaluator, {closure, unit_square(cells), {2}}, beams);
          },
          [](const Run& run) {
            const auto between = [](double x, double y) {
              return x > 0.85 && x < 0.95 && std::abs(y) < 0.05 ? 1 : 0;
            };
            return Figures{{"error", error_of(run.shots[0], beams)},
                           {"E_between", mean_energy(run.shots[0], between)}};
          },
          [](const std::vector<Run>& runs) { return maps(runs, beams, 2); }};
}

// A broad beam falls on a cold disc whose diameter has an optical depth of 300.
Problem shadow() {
  static constexpr double kCentre = 0.3;
  static constexpr double kRadius = 0.15;
  static constexpr double kOpacity = 1000;
  static const Beams beams = {
      {1, {1, 0, 0}, [](double x, double y, double) {
         const double half = std::sqrt(std::max(kRadius * kRadius - y * y, 0.0));
         return std::exp(-kOpacity * std::clamp(x - kCentre + half, 0.0, 2 * half));
       }}};
  return {"shadow", 128,
          [](const Evaluator& evaluator, const Method& closure, int cells) {
            Setup setup = shine(evaluator, {closure, unit_square(cells), {2}}, beams);
            setup.opacity = [](double x, double y, double) {
              return Opacity{std::hypot(x - kCentre, y) < kRadius ? kOpacity : 0, 0};
            };
            return setup;
          },
          [](const Run& run) {
            const auto behind = [](double x, double y) {
              return x > kCentre + kRadius && std::abs(y) < kRadius / 2 ? 1 : 0;
            };
            return Figures{{"error", error_of(run.shots[0], beams)},
                           {"E_shadow", mean_energy(run.shots[0], behind)}};
          },
          [](const std::vector<Run>& runs) { return maps(runs, beams, 1.3); }};
}

}  // namespace hydro
