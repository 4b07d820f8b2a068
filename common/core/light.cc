#include "radclosure/light.h"

#include "common/core/refuse.h"

namespace radclosure {
namespace {

Fields one_cell(const Evaluator& evaluator, Method method, const std::string& light,
                const Fields& inputs, std::string_view rules) {
  method.options["light"] = light;
  Batch batch(1);
  for (const auto& [name, value] : inputs) batch.constant(name, value);
  Fields fields;
  for (const ColumnInfo& column :
       evaluator.plan(Operation::kInitialize, method, {"state"}).outputs) {
    batch.output(column.name, {&fields[column.name], 1});
  }
  if (evaluator.initialize(method, batch).not_ok == 0) return fields;
  std::string given;
  for (const auto& [name, value] : inputs) given += fmt::format(" {} = {}", name, value);
  refuse("there is no {} with{}; it needs {}, and fields that do not overflow", light, given,
         rules);
}

}  // namespace

Fields black_body(const Evaluator& evaluator, const Method& method, double temperature,
                  const std::array<double, 3>& velocity, double dilution) {
  const auto [x, y, z] = velocity;
  return one_cell(evaluator, method, "black-body",
                  {{"T", temperature}, {"vx", x}, {"vy", y}, {"vz", z}, {"dilution", dilution}},
                  "T >= 0, dilution >= 0, a speed below c");
}

Fields beam(const Evaluator& evaluator, const Method& method, double energy_density,
            double temperature, const std::array<double, 3>& direction) {
  const auto [x, y, z] = direction;
  return one_cell(
      evaluator, method, "beam",
      {{"E", energy_density}, {"T", temperature}, {"ray_x", x}, {"ray_y", y}, {"ray_z", z}},
      "E >= 0, T > 0, a direction that is not 0");
}

}  // namespace radclosure
