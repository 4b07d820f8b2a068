#include "common/core/units.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>
#include <vector>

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

}  // namespace

double Units::to_kernel(const Dimension& dimension) const {
  return std::pow(k, dimension.temperature) * std::pow(inverse_speed(c), dimension.speed);
}

double Units::from_kernel(const Dimension& dimension) const {
  return std::pow(c, dimension.speed) / std::pow(k, dimension.temperature);
}

OptionInfo units_option() {
  return {"units",
          "the units of every column; natural has c = h = k = 1",
          "cgs",
          {"cgs", "si", "natural"}};
}

Units units_of(const Options& options) {
  const std::string& name = options.text("units");
  if (name == "cgs") return kCgs;
  return name == "si" ? kSi : Units{};
}

std::map<std::string, std::string> unit_names(const Dimension& d) {
  // With hc = 1, a length is an inverse energy.
  return {{"cgs", metric_name(d, "erg", "cm", "g")},
          {"si", metric_name(d, "J", "m", "kg")},
          {"natural", product({{"energy", d.energy + d.mass + d.temperature - d.length}})}};
}

}  // namespace radclosure
