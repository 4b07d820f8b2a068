// Smooth pulses of light in a gas that is held fixed.
#include "problem.h"

namespace hydro {
namespace {

using radclosure::Evaluator;
using radclosure::Method;

constexpr double kSpeed = 0.02;
constexpr double kDepthOfCell = 100;
constexpr double kFirstWidth = 0.04;
constexpr double kStart = 0.2;

// The Gaussian that solves the diffusion equation in the gas's frame, as the lab sees it.
double diffused(double x, double time, double dx) {
  const double gamma = 1 / std::sqrt(1 - kSpeed * kSpeed);
  const double offset = gamma * (x - kStart - kSpeed * time);
  const double variance = kFirstWidth * kFirstWidth +
                          2 * dx / (3 * kDepthOfCell) * gamma * (time - kSpeed * (x - kStart));
  return kFirstWidth / std::sqrt(variance) * std::exp(-offset * offset / (2 * variance));
}

Field exact_pulse(const Snapshot& shot) {
  return sample(shot, [&](double x, double) { return diffused(x, shot.time, shot.grid.dx); });
}

// The mean and the variance of x.
std::array<double, 2> spread(const Field& x, const Field& weights) {
  std::array<double, 3> sums = {};
  for (std::size_t k = 0; k < x.size(); ++k) {
    for (int power = 0; power < 3; ++power) sums[power] += weights[k] * std::pow(x[k], power);
  }
  return {sums[1] / sums[0], sums[2] / sums[0] - std::pow(sums[1] / sums[0], 2)};
}

Figures measure_pulse(const Run& run) {
  const Snapshot& shot = run.shots.back();
  const auto [centre, variance] = spread(shot["x"], shot["E"]);
  const auto [exact_centre, exact_variance] = spread(shot["x"], exact_pulse(shot));
  const double first = kFirstWidth * kFirstWidth;
  return {{"speed_ratio", (centre - kStart) / (exact_centre - kStart)},
          {"width_ratio", std::sqrt(variance / exact_variance)},
          {"diffusion_ratio", (variance - first) / (exact_variance - first)},
          {"error", relative_error(shot["E"], exact_pulse(shot))}};
}

std::vector<Panel> draw_pulse(const std::vector<Run>& runs,
                              const std::function<Field(const Snapshot&)>& exact) {
  std::vector<Panel> panels;
  for (const Snapshot& shot : runs[0].shots) {
    panels.push_back(profiles(panels.empty() ? "E at the start" : "E at the end",
                              {{"exact", shot["x"], exact(shot), true}}, runs, panels.size(), "E"));
  }
  return panels;
}

double faded(double x, double time) {
  return std::exp(-3 * time - std::pow((x - 0.3 - time) / 0.08, 2));
}

Field exact_fading(const Snapshot& shot) {
  return sample(shot, [&](double x, double) { return faded(x, shot.time); });
}

}  // namespace

// A moving gas scatters the pulse and carries it along.
Problem diffusing_pulse() {
  return {"pulse", 256,
          [](const Evaluator& evaluator, const Method& closure, int cells) {
            const double dx = 1.0 / cells;
            Setup setup = {closure, {cells, 1, dx, 0}, {0, 0.5 / kSpeed}};
            setup.gas = [](double, double) { return Gas{1, 0, kSpeed}; };
            setup.opacity = [dx](double, double, double) { return Opacity{0, kDepthOfCell / dx}; };
            setup.light = [dx, light = black_body(evaluator, method_of(setup), 1, {kSpeed, 0, 0})](
                              double x, double) {
              return add({}, (1e-10 + diffused(x, 0, dx)) / light.at("E"), light);
            };
            return setup;
          },
          measure_pulse,
          [](const std::vector<Run>& runs) { return draw_pulse(runs, exact_pulse); }};
}

// A pulse of a beam fades in a thin, cold gas. This shows the order of the whole scheme.
Problem fading_pulse() {
  return {
      "fading", 400,
      [](const Evaluator& evaluator, const Method& closure, int cells) {
        Setup setup = {closure, {cells, 1, 1.0 / cells, 0}, {0, 0.4}};
        setup.opacity = [](double, double, double) { return Opacity{3, 0}; };
        setup.light = [light = beam(evaluator, method_of(setup), 1, 1, {1, 0, 0})](
                          double x, double) { return add({}, faded(x, 0), light); };
        return setup;
      },
      [](const Run& run) {
        return Figures{{"error", relative_error(run.shots[1]["E"], exact_fading(run.shots[1]))}};
      },
      [](const std::vector<Run>& runs) { return draw_pulse(runs, exact_fading); }};
}

}  // namespace hydro
