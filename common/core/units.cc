#include "common/core/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

// 1/c, rounded so that a gas that moves at exactly c does not become slower than light.
double inverse_speed(double c) {
  const double inverse = 1 / c;
  return c * inverse < 1 ? std::nextafter(inverse, 2 * inverse) : inverse;
}

std::string product(const std::vector<std::pair<const char*, int>>& powers) {
  std::vector<std::string> factors;
  for (const auto& [unit, power] : powers) {
    if (power != 0) factors.push_back(power == 1 ? unit : fmt::format("{}^{}", unit, power));
  }
  return factors.empty() ? "1" : fmt::format("{}", fmt::join(factors, " "));
}

std::string metric_name(const Dimension& d, const char* energy, const char* length,
                        const char* mass) {
  return product({{energy, d.energy},
                  {mass, d.mass},
                  {length, d.length + d.speed},
                  {"s", -d.speed},
                  {"K", d.temperature}});
}

// A density holds one power of the code's energy. Any other power is a particle's: a temperature.
std::string code_name(const Dimension& d) {
  const int bulk = d.mass < 0 || (d.mass == 0 && d.length <= -3) ? 1 : 0;
  return product({{"energy", bulk},
                  {"mass", d.mass},
                  {"length", d.length + d.speed},
                  {"time", -d.speed},
                  {"temperature", d.temperature + d.energy - bulk}});
}

constexpr std::array kScales = {"unit-length", "unit-time", "unit-mass", "unit-temperature"};
constexpr std::array kConstants = {"light-speed", "radiation-constant"};

double positive(const Options& options, const char* name) {
  if (!options.is_given(name)) {
    refuse("code units lack the option '{}'; give all of {}, or both {}", name,
           fmt::join(kScales, ", "), fmt::join(kConstants, " and "));
  }
  const double value = options.number(name);
  if (value <= 0) refuse("option '{}' is {}; it must be positive", name, value);
  return value;
}

Units from_scales(const Options& options) {
  const double length = positive(options, "unit-length");
  const double time = positive(options, "unit-time");
  const double mass = positive(options, "unit-mass");
  const double particle_energy = kCgs.k * positive(options, "unit-temperature");
  return {.c = kCgs.c * time / length,
          .h = kCgs.h / (particle_energy * time),
          .erg = 1 / particle_energy,
          .cm = 1 / length,
          .gram = 1 / mass,
          .quantum = particle_energy / mass * std::pow(time / length, 2)};
}

// a = 8π⁵k⁴/(15 h³c³)
Units from_constants(const Options& options) {
  const double c = positive(options, "light-speed");
  const double a = positive(options, "radiation-constant");
  return {.c = c, .h = std::cbrt(8 * std::pow(std::numbers::pi, 5) / (15 * a)) / c};
}

}  // namespace

double Units::to_kernel(const Dimension& dimension) const {
  return std::pow(k, dimension.temperature) * std::pow(inverse_speed(c), dimension.speed);
}

double Units::from_kernel(const Dimension& dimension) const {
  return std::pow(c, dimension.speed) / std::pow(k, dimension.temperature);
}

std::vector<OptionInfo> units_options() {
  return {{"units",
           "the units of every column; natural has c = h = k = 1, and code is your own",
           "cgs",
           {"cgs", "si", "natural", "code"}},
          {"unit-length", "code units as scales: the unit of length, in cm", "", {}},
          {"unit-time", "code units as scales: the unit of time, in s", "", {}},
          {"unit-mass", "code units as scales: the unit of mass, in g", "", {}},
          {"unit-temperature", "code units as scales: the unit of temperature, in K", "", {}},
          {"light-speed", "code units as constants: the value of c", "", {}},
          {"radiation-constant", "code units as constants: a in the photons' E = a T^4", "", {}}};
}

Units units_of(const Options& options) {
  const std::string& name = options.text("units");
  const auto is_given = [&](const char* option) { return options.is_given(option); };
  const auto* const scale = std::ranges::find_if(kScales, is_given);
  const auto* const constant = std::ranges::find_if(kConstants, is_given);
  const bool has_scale = scale != kScales.end();
  const bool has_constant = constant != kConstants.end();
  if (name != "code") {
    if (has_scale || has_constant) {
      refuse("option '{}' defines code units, but option 'units' is {}; set that to code",
             has_scale ? *scale : *constant, quote(name));
    }
    return name == "cgs" ? kCgs : name == "si" ? kSi : Units{};
  }
  if (has_scale && has_constant) {
    refuse("options '{}' and '{}' both define the code units; give scales or constants", *scale,
           *constant);
  }
  const Units units = has_scale ? from_scales(options) : from_constants(options);
  if (!std::isnormal(units.c * units.c) ||
      !std::isnormal(units.quantum / std::pow(units.h * units.c, 3))) {
    refuse("these code units put c or the radiation constant beyond the range of a double");
  }
  return units;
}

std::map<std::string, std::string> unit_names(const Dimension& d) {
  // With hc = 1, a length is an inverse energy.
  return {{"cgs", metric_name(d, "erg", "cm", "g")},
          {"si", metric_name(d, "J", "m", "kg")},
          {"code", code_name(d)},
          {"natural", product({{"energy", d.energy + d.mass + d.temperature - d.length}})}};
}

}  // namespace radclosure
