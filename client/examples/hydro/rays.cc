#include "rays.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <numbers>

namespace hydro {
namespace {

using Groups = std::array<double, kGroups>;

// Gauss's rule of eight points, for each hemisphere.
constexpr std::array kOffsets = {0.1834346424956498, 0.525532409916329, 0.7966664774136267,
                                 0.9602898564975363};
constexpr std::array kWeights = {0.362683783378362, 0.3137066458778873, 0.2223810344533745,
                                 0.1012285362903763};

struct Ray {
  double cosine;
  /// Its share of isotropic light. The beam has none.
  double weight;
  /// Its energy in each cell, with two ghosts at either end.
  std::vector<Groups> cells;
};

class SpectralTransport {
 public:
  SpectralTransport(const LitSlab& slab, int cells)
      : slab_(slab), grid_{cells, 1, slab.width / cells, 0}, t_(cells, slab.first_t) {
    step_ = std::log(slab.hottest / slab.coldest) / kGroups;
    for (int g = 0; g < kGroups; ++g) {
      energies_[g] = slab.coldest * std::exp((g + 0.5) * step_);
      absorption_[g] = slab.spectrum.at(energies_[g], &Spectrum::Point::absorption);
      scattering_[g] = slab.spectrum.at(energies_[g], &Spectrum::Point::scattering);
    }
    for (int ray = 0; ray < kRays; ++ray) {
      const double cosine = (1 + (ray % 2 == 0 ? 1 : -1) * kOffsets[ray / 4]) / 2;
      const double weight = kWeights[ray / 4] / 4;
      add_ray(ray / 2 % 2 == 0 ? cosine : -cosine, weight, slab.beam > 0 ? 0 : weight);
    }
    if (slab.beam > 0) add_ray(1, 0, slab.beam);
  }

  Profile at(double end) {
    const auto steps = static_cast<int>(std::ceil((end - time_) / grid_.dx));
    const double dt = (end - time_) / steps;
    for (int step = 0; step < steps; ++step) {
      for (Ray& ray : rays_) stream(ray, dt);
      for (int i = 0; i < grid_.nx; ++i) exchange(i, dt);
    }
    time_ = end;
    Profile profile = {{}, t_, {}};
    for (int i = 0; i < grid_.nx; ++i) {
      profile.x.push_back(grid_.x(i));
      profile.energy.push_back(0);
      for (const double energy : light_in(i)) profile.energy.back() += energy;
    }
    return profile;
  }

 private:
  // A group's energy if each of its modes held one photon.
  double modes_of(int g) const {
    const double squared = energies_[g] * energies_[g] / (std::numbers::pi * std::numbers::pi);
    return 15 * step_ * squared * squared;
  }

  Groups black_body(double t, double factor = 1) const {
    Groups energy;
    for (int g = 0; g < kGroups; ++g)
      energy[g] = factor * modes_of(g) / std::expm1(std::min(energies_[g] / t, 200.0));
    return energy;
  }

  void add_ray(double cosine, double weight, double entering) {
    Ray& ray =
        rays_.emplace_back(Ray{cosine, weight, {grid_.size(), black_body(slab_.first_t, weight)}});
    if (cosine > 0 && entering > 0) ray.cells[0] = ray.cells[1] = black_body(1, entering);
  }

  Groups light_in(int i) const {
    Groups sum = {};
    for (const Ray& ray : rays_) {
      for (int g = 0; g < kGroups; ++g) sum[g] += ray.cells[i + Grid::kGhosts][g];
    }
    return sum;
  }

  // Lax and Wendroff's step, with van Leer's limiter. It goes downstream.
  void stream(Ray& ray, double dt) const {
    const int way = ray.cosine > 0 ? 1 : -1;
    const int first = way > 0 ? 1 : grid_.nx + 2, last = way > 0 ? grid_.nx + 1 : 2;
    const double moved = std::abs(ray.cosine) * dt / grid_.dx;
    ray.cells[last + way] = ray.cells[last];
    Groups upstream = ray.cells[first], entering = upstream;
    for (int i = first + way; i != last + way; i += way) {
      Groups& here = ray.cells[i];
      const Groups& downstream = ray.cells[i + way];
      for (int g = 0; g < kGroups; ++g) {
        const double below = here[g] - upstream[g], above = downstream[g] - here[g];
        const double slope = (below * std::abs(above) + above * std::abs(below)) /
                             (std::abs(below) + std::abs(above) + 1e-300);
        const double leaving = here[g] + (1 - moved) / 2 * slope;
        upstream[g] = here[g];
        here[g] += moved * (entering[g] - leaving);
        entering[g] = leaving;
      }
    }
  }

  // Backward Euler, by Newton's method for T.
  void exchange(int i, double dt) {
    const Groups light = light_in(i);
    double t = t_[i];
    Groups thermal;
    for (double change = t; std::abs(change) > 1e-6 * t; t += change) {
      thermal = black_body(t);
      double surplus = slab_.rho * (t_[i] - t), capacity = slab_.rho;
      Groups slopes;
      for (int g = 0; g < kGroups; ++g) {
        const double share = absorption_[g] * dt / (1 + absorption_[g] * dt);
        slopes[g] = thermal[g] * energies_[g] / (t * t) * (1 + thermal[g] / modes_of(g));
        surplus += share * (light[g] - thermal[g]);
        capacity += share * slopes[g];
      }
      change = std::min(surplus / capacity, t);
      for (int g = 0; g < kGroups; ++g) thermal[g] += change * slopes[g];
    }
    t_[i] = t;
    Groups source, kept;
    for (int g = 0; g < kGroups; ++g) {
      const double a = absorption_[g] * dt, s = scattering_[g] * dt;
      source[g] = a * thermal[g] + s * (light[g] + a * thermal[g]) / (1 + a);
      kept[g] = 1 / (1 + a + s);
    }
    for (Ray& ray : rays_) {
      Groups& here = ray.cells[i + Grid::kGhosts];
      for (int g = 0; g < kGroups; ++g) here[g] = (here[g] + ray.weight * source[g]) * kept[g];
    }
  }

  const LitSlab& slab_;
  Grid grid_;
  Field t_;
  double step_;  ///< in ln ε
  Groups energies_, absorption_, scattering_;
  std::vector<Ray> rays_;
  double time_ = 0;
};

}  // namespace

double Spectrum::at(double energy, double Point::*chi) const {
  const auto high = std::ranges::upper_bound(points, energy, {}, &Point::energy);
  if (high == points.begin() || high == points.end()) return 0;
  const Point& low = high[-1];
  if (low.energy * low.*chi * (*high).*chi == 0)
    return std::lerp(low.*chi, (*high).*chi, (energy - low.energy) / (high->energy - low.energy));
  return low.*chi * std::pow((*high).*chi / low.*chi,
                             std::log(energy / low.energy) / std::log(high->energy / low.energy));
}

std::string Spectrum::text() const {
  std::vector<std::string> words;
  words.reserve(points.size());
  for (const Point& p : points)
    words.push_back(fmt::format("{} {} {}", p.energy, p.absorption, p.scattering));
  return fmt::to_string(fmt::join(words, ","));
}

std::vector<Profile> transport(const LitSlab& slab, int cells) {
  SpectralTransport rays(slab, cells);
  std::vector<Profile> profiles;
  profiles.reserve(slab.times.size());
  for (const double time : slab.times) profiles.push_back(rays.at(time));
  return profiles;
}

}  // namespace hydro
