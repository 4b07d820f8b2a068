#pragma once

#include <cstdint>
#include <random>

#include "common/exact/moments.h"

namespace radclosure::exact {

/// Seeded radiation fields of several kinds, in natural units with kT near 1.
class RandomFields {
 public:
  explicit RandomFields(std::uint64_t seed, Statistics statistics = Statistics::kPhoton)
      : engine_(seed), unit_spectrum_(thermal_spectrum(statistics, 1)) {}

  double uniform(double low, double high);
  Vector3d direction();
  Vector3d velocity(double fastest);
  /// A black body's spectrum, with kT between the bounds.
  Spectrum spectrum(double coldest, double hottest);

  /// A black body below 0.3c, with up to a tenth of another.
  Moments near_equilibrium();
  /// Three black bodies of different temperatures, each below 0.7c.
  Moments away_from_equilibrium();
  /// Two or three stars of different sizes and colours, whose light crosses.
  Moments far_from_equilibrium();
  /// One of those three, with equal chances.
  Moments mixed();

 private:
  Moments black_body(double spread, double fastest);

  std::mt19937_64 engine_;
  Spectrum unit_spectrum_;
};

}  // namespace radclosure::exact
