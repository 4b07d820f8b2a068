#include "client/tools/cli/flux_over_c.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/core/units.h"

namespace radclosure::cli {
namespace {

// How a unit's symbol enters a speed.
int power_in_speed(std::string_view symbol) {
  if (symbol == "cm" || symbol == "m" || symbol == "length") return 1;
  return symbol == "s" || symbol == "time" ? -1 : 0;
}

}  // namespace

double light_speed(const Method& method) {
  const std::vector<OptionInfo> declared = units_options();
  Options::Given given = method.options;
  std::erase_if(given, [&](const auto& option) {
    return std::ranges::count(declared, option.first, &OptionInfo::name) == 0;
  });
  return units_of(Options("closure", method.closure, given, declared)).c;
}

// Natural units count speeds in c. In the others, these columns have a length already.
std::map<std::string, std::string> units_over_c(std::map<std::string, std::string> units,
                                                int power) {
  for (auto& [system, unit] : units) {
    if (system == "natural") continue;
    const std::string time = system == "code" ? " time" : " s";
    if (unit.find(time) == std::string::npos) unit += time + "^0";
    std::vector<std::string> factors;
    for (const std::string_view factor : words(unit)) {
      const std::vector<std::string_view> parts = split(factor, '^');
      const int own = parts.size() > 1 ? std::stoi(std::string(parts[1])) : 1;
      const int left = own - power * power_in_speed(parts[0]);
      if (left != 0)
        factors.push_back(left == 1 ? std::string(parts[0]) : fmt::format("{}^{}", parts[0], left));
    }
    unit = factors.empty() ? "1" : fmt::to_string(fmt::join(factors, " "));
  }
  return units;
}

void divide_units_by_c(Plan& plan) {
  if (plan.known_inputs.empty()) {
    refuse(
        "this server is too old to say which columns --flux-over-c divides; use one of this "
        "program's release, or leave out --server");
  }
  for (std::vector<ColumnInfo>* columns : {&plan.inputs, &plan.outputs}) {
    for (ColumnInfo& column : *columns) {
      if (column.power_of_c != 0) column.units = units_over_c(column.units, column.power_of_c);
    }
  }
}

}  // namespace radclosure::cli
