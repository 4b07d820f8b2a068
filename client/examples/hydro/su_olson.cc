// Su & Olson (1997), with pure absorption: a slab source warms a cold gas whose energy is aT⁴.
#include <fmt/format.h>

#include <numeric>

#include "problem.h"

namespace hydro {
namespace {

constexpr std::array kTimes = {1.0, 3.16228, 10.0};
// Where the paper tabulates its solution.
constexpr std::array kPoints = {0.01, 0.1, 0.17783, 0.31623, 0.45,    0.5,     0.56234,
                                0.75, 1.0, 1.33352, 1.77828, 3.16228, 5.62341, 10.0};
constexpr double kEdge = 12;

double share_in_source(double x, double dx) {
  return std::clamp((0.5 - std::abs(x)) / dx + 0.5, 0.0, 1.0);
}

// The transport equation itself, on rays, by Lax-Wendroff steps between half steps of exchange.
class Transport {
 public:
  Curve at(double end) {
    const auto steps = static_cast<int>(std::ceil((end - time_) / kGrid.dx));
    const double dt = (end - time_) / steps;
    for (int step = 0; step < steps; ++step) {
      exchange(dt / 2);
      stream(dt);
      exchange(dt / 2);
    }
    time_ = end;
    Curve curve = {"transport", {}, {}, true};
    for (int i = 0; i < kGrid.nx; ++i) {
      curve.x.push_back(kGrid.x(i));
      curve.y.push_back(mean(rays_[i]));
    }
    return curve;
  }

 private:
  static constexpr int kRays = 64;
  static constexpr Grid kGrid = {2400, 1, 2 * kEdge / 2400, -kEdge};
  using Rays = std::array<double, kRays>;

  static double mean(const Rays& rays) { return std::reduce(rays.begin(), rays.end()) / kRays; }

  // Exact: E + e grows with the source, E − e decays at the rate 2, and anisotropy at the rate 1.
  void exchange(double dt) {
    const double decay = std::exp(-dt);
    for (int i = 0; i < kGrid.nx; ++i) {
      const double source = share_in_source(kGrid.x(i), kGrid.dx);
      const double light = mean(rays_[i]);
      const double sum = light + heat_[i] + source * dt;
      const double gap = source / 2 + (light - heat_[i] - source / 2) * decay * decay;
      heat_[i] = (sum - gap) / 2;
      for (double& ray : rays_[i]) ray = (sum + gap) / 2 + (ray - light) * decay;
    }
  }

  void stream(double dt) {
    Rays below = rays_[0];
    for (int i = 1; i + 1 < kGrid.nx; ++i) {
      const Rays here = rays_[i];
      for (int ray = 0; ray < kRays; ++ray) {
        const double moved = ((2 * ray + 1.0) / kRays - 1) * dt / kGrid.dx;
        const double above = rays_[i + 1][ray];
        rays_[i][ray] +=
            moved / 2 * (below[ray] - above + moved * (above - 2 * here[ray] + below[ray]));
      }
      below = here;
    }
  }

  double time_ = 0;
  std::vector<Rays> rays_ = std::vector<Rays>(kGrid.nx);
  Field heat_ = Field(kGrid.nx);
};

const std::vector<Curve>& references() {
  static const std::vector<Curve> curves = [] {
    Transport transport;
    return std::vector{transport.at(kTimes[0]), transport.at(kTimes[1]), transport.at(kTimes[2])};
  }();
  return curves;
}

Field at_points(const Field& x, const Field& y) {
  Field values;
  for (const double point : kPoints) {
    const std::size_t i = std::upper_bound(x.begin() + 1, x.end() - 1, point) - x.begin();
    values.push_back(std::lerp(y[i - 1], y[i], (point - x[i - 1]) / (x[i] - x[i - 1])));
  }
  return values;
}

std::string reference_table() {
  std::string text = "time,x,E\n";
  for (std::size_t i = 0; i < kTimes.size(); ++i) {
    const Field values = at_points(references()[i].x, references()[i].y);
    for (std::size_t k = 0; k < kPoints.size(); ++k)
      text += fmt::format("{},{},{:.5f}\n", kTimes[i], kPoints[k], values[k]);
  }
  return text;
}

Setup set_up(const radclosure::Evaluator& evaluator, const radclosure::Method& closure, int cells) {
  const double dx = 2 * kEdge / cells;
  const double cold = std::pow(1e-10, 0.25);
  Setup setup = {closure, {cells, 1, dx, -kEdge}, {kTimes.begin(), kTimes.end()}};
  setup.matter = {.freedom = "fixed-velocity", .cv_power = 3};
  setup.gas = [=](double, double) { return Gas{1, cold}; };
  setup.opacity = [](double, double, double) { return Opacity{1, 0}; };
  setup.light = [light = black_body(evaluator, method_of(setup), cold)](double, double) {
    return light;
  };
  setup.source = [dx, light = black_body(evaluator, method_of(setup), 1)](double x, double) {
    return add({}, share_in_source(x, dx), light);
  };
  return setup;
}

Figures measure(const Run& run) {
  Figures figures;
  for (std::size_t i = 0; i < kTimes.size(); ++i) {
    figures.emplace_back(fmt::format("error_t{:.3g}", kTimes[i]),
                         relative_error(at_points(run.shots[i]["x"], run.shots[i]["E"]),
                                        at_points(references()[i].x, references()[i].y)));
  }
  return figures;
}

std::vector<Panel> draw(const std::vector<Run>& runs) {
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < kTimes.size(); ++i) {
    panels.push_back(
        profiles(fmt::format("E at t = {:.3g}", kTimes[i]), {references()[i]}, runs, i, "E"));
    for (Curve& curve : panels.back().curves) {
      const auto place = [&](double x) {
        return std::ranges::lower_bound(curve.x, x) - curve.x.begin();
      };
      const auto [first, last] = std::pair(place(0), place(1.5 * std::sqrt(kTimes[i])));
      for (Field* values : {&curve.x, &curve.y})
        *values = Field(values->begin() + first, values->begin() + last);
    }
  }
  return panels;
}

}  // namespace

Problem su_olson() { return {"su-olson", 1200, set_up, measure, draw, reference_table}; }

}  // namespace hydro
