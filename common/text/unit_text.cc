#include "common/text/unit_text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "common/core/number_text.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// A multiple of g^i cm^j s^k K^l.
struct Unit {
  double size = 1;
  std::array<double, 4> powers = {};

  void multiply(const Unit& other, double power) {
    size *= std::pow(other.size, power);
    for (std::size_t i = 0; i < powers.size(); ++i) powers[i] += power * other.powers[i];
  }
};

constexpr std::array<double, 4> kMass = {1, 0, 0, 0};
constexpr std::array<double, 4> kLength = {0, 1, 0, 0};
constexpr std::array<double, 4> kTime = {0, 0, 1, 0};
constexpr std::array<double, 4> kTemperature = {0, 0, 0, 1};
constexpr std::array<double, 4> kEnergy = {1, 2, -2, 0};

std::optional<Unit> find_symbol(std::string_view symbol) {
  static const std::map<std::string_view, Unit> symbols = {{"g", {1, kMass}},
                                                           {"gram", {1, kMass}},
                                                           {"kilogram", {1e3, kMass}},
                                                           {"solmass", {1.989e33, kMass}},
                                                           {"msun", {1.989e33, kMass}},
                                                           {"m", {100, kLength}},
                                                           {"meter", {100, kLength}},
                                                           {"metre", {100, kLength}},
                                                           {"centimeter", {1, kLength}},
                                                           {"kilometer", {1e5, kLength}},
                                                           {"au", {1.496e13, kLength}},
                                                           {"pc", {3.086e18, kLength}},
                                                           {"rsun", {6.957e10, kLength}},
                                                           {"s", {1, kTime}},
                                                           {"sec", {1, kTime}},
                                                           {"second", {1, kTime}},
                                                           {"yr", {3.156e7, kTime}},
                                                           {"min", {60, kTime}},
                                                           {"day", {86400, kTime}},
                                                           {"hz", {1, {0, 0, -1, 0}}},
                                                           {"k", {1, kTemperature}},
                                                           {"kelvin", {1, kTemperature}},
                                                           {"celsius", {0, kTemperature}},
                                                           {"degc", {0, kTemperature}},
                                                           {"erg", {1, kEnergy}},
                                                           {"ergs", {1, kEnergy}},
                                                           {"j", {1e7, kEnergy}},
                                                           {"joule", {1e7, kEnergy}},
                                                           {"ev", {1.602176634e-12, kEnergy}},
                                                           {"w", {1e7, {1, 2, -3, 0}}},
                                                           {"watt", {1e7, {1, 2, -3, 0}}},
                                                           {"dyn", {1, {1, 1, -2, 0}}},
                                                           {"dyne", {1, {1, 1, -2, 0}}},
                                                           {"pa", {10, {1, -1, -2, 0}}},
                                                           {"bar", {1e6, {1, -1, -2, 0}}},
                                                           {"cc", {1, {0, 3, 0, 0}}},
                                                           {"c", {29979245800.0, {0, 1, -1, 0}}}};
  static const std::map<char, double> prefixes = {
      {'f', 1e-15}, {'n', 1e-9}, {'u', 1e-6}, {'m', 1e-3}, {'c', 1e-2},
      {'C', 1e-2},  {'k', 1e3},  {'K', 1e3},  {'M', 1e6},  {'G', 1e9}};
  const std::string lower = lower_case(symbol);
  if (symbols.contains(lower)) return symbols.at(lower);
  if (!prefixes.contains(symbol.front()) || !symbols.contains(lower.substr(1))) return std::nullopt;
  Unit unit = symbols.at(lower.substr(1));
  unit.size *= prefixes.at(symbol.front());
  return unit;
}

// In ASCII, with a space for each sign of multiplication.
std::string plain(std::string_view text) {
  static const std::vector<std::pair<std::string_view, std::string_view>> changes = {
      {" ** ", "^"},       {"**", "^"},     {"*", " "},      {"\u00b7", " "},
      {"\u207b", "-"},     {"\u00b9", "1"}, {"\u00b2", "2"}, {"\u00b3", "3"},
      {"\u2074", "4"},     {"\xb2", "2"},   {"\xb3", "3"},   {"\u00b5", "u"},
      {"\u00b0C", "degC"}, {"{", ""},       {"}", ""},       {"$", ""}};
  std::string result;
  while (!text.empty()) {
    const auto change =
        std::ranges::find_if(changes, [&](auto& c) { return text.starts_with(c.first); });
    result += change != changes.end() ? change->second : text.substr(0, 1);
    text.remove_prefix(change != changes.end() ? change->first.size() : 1);
  }
  return result;
}

std::string_view take_while(std::string_view& text, std::string_view allowed) {
  const std::string_view front = text.substr(0, text.find_first_not_of(allowed));
  text.remove_prefix(front.size());
  return front;
}

// A symbol or a number, with its power: cm^-3, cm-3, cm3 or 10^9.
std::optional<Unit> take_factor(std::string_view& text) {
  std::optional<Unit> base;
  if (text.front() >= '0' && text.front() <= '9') {
    const std::size_t end = std::min(text.find_first_of(" /^()"), text.size());
    if (const auto number = parse_number(text.substr(0, end))) base = Unit{*number};
    text.remove_prefix(end);
  } else {
    const auto symbol = take_while(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (!symbol.empty()) base = find_symbol(symbol);
  }
  take_while(text, "^");
  const std::string_view digits = take_while(text, "+-0123456789");
  const std::optional<double> power = digits.empty() ? 1 : parse_number(digits);
  if (!base || !power) return std::nullopt;
  Unit unit;
  unit.multiply(*base, *power);
  return unit;
}

// All that follows a / divides, as in "erg/cm2 s" and "erg/(cm^2 s)".
std::optional<Unit> parse_unit(std::string_view written) {
  const std::string text = plain(written);
  std::string_view rest = text;
  Unit unit;
  for (double side = 1;;) {
    if (take_while(rest, " .()/").find('/') != std::string_view::npos) side = -1;
    if (rest.empty()) return unit;
    const std::optional<Unit> factor = take_factor(rest);
    if (!factor) return std::nullopt;
    unit.multiply(*factor, side);
  }
}

// Natural units leave the unit of energy free, and count speeds in c.
bool is_natural(const Unit& unit, std::string_view name) {
  if (name == "1")
    return unit.size == 1 ? unit.powers == Unit().powers : unit.size == find_symbol("c")->size;
  const std::size_t hat = name.find('^');
  Unit energy;
  energy.multiply({1, kEnergy}, hat == std::string_view::npos
                                    ? 1
                                    : parse_number(name.substr(hat + 1)).value_or(0));
  return unit.powers == energy.powers;
}

}  // namespace

bool is_unit_system(std::string_view written) {
  std::string name = lower_case(written);
  if (name.ends_with(" units")) name.resize(name.rfind(' '));
  return name == "cgs" || name == "si" || name == "natural" || name == "code";
}

bool is_known_unit(std::string_view written) {
  const std::optional<Unit> unit = parse_unit(written);
  const bool is_natural_name = written.starts_with("energy");
  return is_unit_system(written) || is_natural_name || (unit && unit->powers != Unit().powers);
}

UnitMatch match_unit(std::string_view written, const std::map<std::string, std::string>& names,
                     const std::string& system) {
  const std::string lower = lower_case(written);
  const auto is_of = [&](const std::pair<const std::string, std::string>& name) {
    return written == name.second || lower == name.first || lower == name.first + " units";
  };
  const auto own = names.find(system);
  if (written.empty() || written == "-" || own == names.end() || is_of(*own))
    return UnitMatch::kAgrees;

  const std::optional<Unit> unit = parse_unit(written);
  if (!unit)
    return std::ranges::any_of(names, is_of) ? UnitMatch::kContradicts : UnitMatch::kUnknown;
  const std::optional<Unit> expected = parse_unit(own->second);
  const bool agrees = system == "natural" ? is_natural(*unit, own->second)
                                          : expected && unit->powers == expected->powers &&
                                                std::abs(unit->size / expected->size - 1) < 1e-9;
  return agrees ? UnitMatch::kAgrees : UnitMatch::kContradicts;
}

}  // namespace radclosure
