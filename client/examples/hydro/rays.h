// The transport equation itself in a slab, on many rays and energies, as a reference.
#pragma once

#include <string>

#include "grid.h"

namespace hydro {

/// Power laws between points, and straight lines from a 0. Beyond the last there is nothing.
struct Spectrum {
  struct Point {
    double energy, absorption, scattering;
  };

  double at(double energy, double Point::*chi) const;
  /// As radclosure's option "spectrum".
  std::string text() const;

  std::vector<Point> points;
};

/// A gas at rest between x = 0 and `width`, with the energy ρT. Light enters at the left, and at
/// the right only the gas's first black body does. c and the radiation constant are 1.
struct LitSlab {
  Spectrum spectrum;
  double width, rho, first_t;
  /// A black body at T = 1 from all directions, or else a beam of that colour and this energy.
  double beam = 0;
  double coldest, hottest;  ///< the energies that matter
  std::vector<double> times;
};

struct Profile {
  Field x, t, energy;
};

inline constexpr int kRays = 16, kGroups = 80;

/// One for each of the slab's times.
std::vector<Profile> transport(const LitSlab& slab, int cells);

}  // namespace hydro
