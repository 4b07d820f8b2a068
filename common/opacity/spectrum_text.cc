#include "common/opacity/spectrum_text.h"

#include <algorithm>
#include <cmath>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// These keep the work of building a law's table bounded.
constexpr double kWidestEnergies = 1e15;
constexpr double kMostFoldings = 20'000;

struct Point {
  double energy, chi;
};

std::vector<Point> parse_points(std::string_view text) {
  std::vector<Point> points;
  for (const std::string_view pair : split(text, ',')) {
    const std::vector<std::string_view> numbers = words(pair);
    const std::optional<double> energy =
        numbers.size() == 2 ? parse_number(numbers[0]) : std::nullopt;
    const std::optional<double> chi = energy ? parse_number(numbers[1]) : std::nullopt;
    if (!chi || !(*energy > 1e-100 && *energy < 1e100 && *chi >= 0 && *chi < 1e100)) {
      refuse(
          "point {} of option 'spectrum' is {}; give a positive energy, a space, and an absorption "
          "that is not negative",
          points.size() + 1, quote(pair));
    }
    if (!points.empty() && *energy < points.back().energy) {
      refuse("point {} of option 'spectrum' has a lower energy than the one before; sort them",
             points.size() + 1);
    }
    if (points.size() == kMostSpectrumPoints)
      refuse("option 'spectrum' has over {} points", kMostSpectrumPoints);
    points.push_back({*energy, *chi});
  }
  if (points.back().energy > kWidestEnergies * points.front().energy) {
    refuse("the energies of option 'spectrum' span over a factor of {}", kWidestEnergies);
  }
  return points;
}

struct Segment {
  Point low, high;
  double power;

  double operator()(double energy) const {
    if (low.chi > 0 && high.chi > 0) return low.chi * std::pow(energy / low.energy, power);
    return std::lerp(low.chi, high.chi,
                     std::clamp((energy - low.energy) / (high.energy - low.energy), 0.0, 1.0));
  }
};

}  // namespace

Shape parse_spectrum(std::string_view text) {
  const std::vector<Point> points = parse_points(text);
  Shape shape;
  std::vector<Segment> segments;
  double foldings = 0;
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    const Point low = points[i];
    const Point high = points[i + 1];
    if (high.energy == low.energy || (segments.empty() && low.chi + high.chi == 0)) continue;
    const double width = std::log(high.energy / low.energy);
    const double rise = low.chi > 0 && high.chi > 0 ? std::log(high.chi) - std::log(low.chi) : 0;
    foldings += std::abs(rise);
    if (foldings > kMostFoldings) {
      refuse("option 'spectrum' rises and falls by over {} e-foldings in all; smooth it",
             kMostFoldings);
    }
    // A steep segment is cut into pieces over which it changes by at most e².
    const int pieces = 1 + static_cast<int>(std::abs(rise) / 2);
    for (int piece = 0; piece < pieces; ++piece) {
      shape.knots.push_back(low.energy * std::exp(width * piece / pieces));
      segments.push_back({low, high, rise / width});
    }
  }
  if (segments.empty())
    refuse("option 'spectrum' needs two energies, with some absorption between them");
  shape.knots.push_back(points.back().energy);
  shape.tau = [segments](std::size_t piece, double energy) { return segments[piece](energy); };
  return shape;
}

}  // namespace radclosure
