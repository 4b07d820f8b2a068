#include "client/tools/bench/geometry.h"

#include <algorithm>

#include "client/tools/bench/workload.h"
#include "radclosure/cell.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

constexpr std::size_t kGeometryCells = 4096;

// Each optional input of these sets gets a column. Its value does not change the cost.
Table with_defaults(Table cells, const Plan& plan, const std::vector<std::string>& sets) {
  for (const ColumnInfo& column : plan.inputs) {
    if (std::ranges::count(sets, column.optional_set) > 0)
      cells.push_back({column.name, std::vector(kGeometryCells, column.default_value.value_or(0))});
  }
  return cells;
}

Table with_conserved_gas(Table cells) {
  const auto at = [&](const char* name, std::size_t i) {
    return std::ranges::find(cells, name, &NamedColumn::name)->values[i];
  };
  Table gas = {{"D", {}}, {"Mx", {}}, {"My", {}}, {"Mz", {}}, {"tau", {}}};
  for (std::size_t i = 0; i < kGeometryCells; ++i) {
    const auto u = cell::conserved<double>(
        {at("rho", i), {at("vx", i), at("vy", i), at("vz", i)}, at("T", i)}, {at("cv", i)});
    auto column = gas.begin();
    for (const double value : {u.D, u.M.x, u.M.y, u.M.z, u.tau})
      (column++)->values.push_back(value);
  }
  cells.insert(cells.end(), gas.begin(), gas.end());
  return cells;
}

}  // namespace

Figures measure_geometry(simd::Target target) {
  const auto evaluator = open_embedded({1, std::string(target.name)});
  Contest contest(*evaluator);
  const Plan plan = evaluator->plan({}, {"geometry"});
  const Table light = mixed_fields(kGeometryCells),
              metric = with_defaults(light, plan, {"metric", "sqrt_g"});
  Table sphere = light;
  for (const char* name : {"r", "theta"})
    sphere.push_back({name, std::vector(kGeometryCells, 1.0)});
  const std::map<std::string, std::string> covariant = {{"components", "covariant"}};
  contest.add("flux", Operation::kEvaluate, light, {"flux"}, {});
  contest.add("spherical", Operation::kEvaluate, sphere, {"geometry"},
              {{"coordinates", "spherical"}});
  contest.add("metric", Operation::kEvaluate, metric, {"flux"}, {});
  contest.add("covariant", Operation::kEvaluate, metric, {"mixed_flux"}, covariant);
  contest.add("spacetime", Operation::kEvaluate,
              with_defaults(metric, plan, {"lapse and shift", "lapse gradient", "spacetime"}),
              {"geometry"}, covariant);
  const Table gas = with_gas(light);
  contest.add("relax", Operation::kRelax, gas, {"state", "T", "exchange"}, {});
  contest.add("conserved", Operation::kRelax, with_conserved_gas(gas), {"state", "tau", "exchange"},
              {{"gas-variables", "conserved"}});
  const auto ns = contest.ns_per_cell();
  const auto against_flux = [&](const std::string& name, const char* meaning) {
    return Figure{name + "_vs_flux", ns.at(name) / ns.at("flux"), meaning};
  };
  return {against_flux("spherical", "grad14's geometry from r and theta, over its flat fluxes"),
          against_flux("spacetime", "its geometry from a whole 3+1 spacetime"),
          against_flux("metric", "its fluxes with a metric and sqrt_g"),
          against_flux("covariant", "its 42 mixed fluxes with those"),
          {"conserved_vs_primitive", ns.at("conserved") / ns.at("relax"),
           "its step from D, M and tau"}};
}

}  // namespace radclosure::bench
