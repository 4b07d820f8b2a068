#include "common/exact/random_fields.h"

#include <cmath>
#include <numbers>

namespace radclosure::exact {

// Each draw is a statement of its own, and none uses a library's distribution, so that a seed
// gives the same fields with every compiler.

double RandomFields::uniform(double low, double high) {
  return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
}

Vector3d RandomFields::direction() {
  const double z = uniform(-1, 1);
  const double azimuth = uniform(0, 2 * std::numbers::pi);
  const double across = std::sqrt(1 - z * z);
  return {across * std::cos(azimuth), across * std::sin(azimuth), z};
}

Vector3d RandomFields::velocity(double fastest) {
  const double speed = uniform(0, fastest);
  return speed * direction();
}

Spectrum RandomFields::spectrum(double coldest, double hottest) {
  const double kt = uniform(coldest, hottest);
  const double cube = kt * kt * kt;
  return {unit_spectrum_[0] * cube, unit_spectrum_[1] * cube * kt,
          unit_spectrum_[2] * cube * kt * kt};
}

Moments RandomFields::black_body(double spread, double fastest) {
  const Spectrum colour = spectrum(1 - spread, 1 + spread);
  return isotropic(colour, velocity(fastest));
}

Moments RandomFields::near_equilibrium() {
  const double share = uniform(0, 0.1);
  const Moments main = black_body(0.1, 0.3);
  return (1 - share) * main + share * black_body(0.1, 0.3);
}

Moments RandomFields::away_from_equilibrium() {
  Moments sum;
  for (int i = 0; i < 3; ++i) sum = sum + (1.0 / 3) * black_body(0.3, 0.7);
  return sum;
}

Moments RandomFields::far_from_equilibrium() {
  Moments sum;
  for (int left = uniform(0, 1) < 0.5 ? 2 : 3; left > 0; --left) {
    const Spectrum colour = spectrum(0.7, 1.3);
    const double half_angle = uniform(0.02, 0.5);
    const double dilution = (1 - std::cos(half_angle)) / 2;
    sum = sum + dilution * star(colour, direction(), half_angle);
  }
  return sum;
}

Moments RandomFields::mixed() {
  const double kind = uniform(0, 3);
  if (kind < 1) return near_equilibrium();
  return kind < 2 ? away_from_equilibrium() : far_from_equilibrium();
}

}  // namespace radclosure::exact
