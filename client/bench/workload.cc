#include "client/bench/workload.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "common/core/columns.h"
#include "common/exact/random_fields.h"

namespace radclosure::bench {
namespace {

const std::vector<double>& values_of(const Table& table, const std::string& name) {
  return std::ranges::find(table, name, &NamedColumn::name)->values;
}

}  // namespace

Workload::Workload(std::size_t count) : cells(count), statuses(count) {
  std::vector<int> indices;
  for (int l = 0; l <= 2; ++l) {
    for (const Column& column : field_columns(l)) {
      inputs.push_back({column.name, std::vector<double>(cells)});
      indices.push_back(exact::Moments::index_of(column.name));
    }
    for (const Column& column : flux_columns(l)) {
      outputs.push_back({column.name, std::vector<double>(cells)});
    }
  }
  exact::RandomFields fields(2009);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const exact::Moments moments = fields.mixed();
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i].values[cell] = moments.at(indices[i]);
  }
}

Batch Workload::batch() {
  Batch all(cells);
  for (const NamedColumn& column : inputs) all.input(column.name, column.values);
  for (NamedColumn& column : outputs) all.output(column.name, column.values);
  return all.status(statuses);
}

void Workload::spoil_outputs() {
  for (NamedColumn& column : outputs) {
    std::ranges::fill(column.values, std::numeric_limits<double>::quiet_NaN());
  }
}

// The gas moves at up to 0.3c, and has half to twice the light's temperature and 0.01 to 100 times
// its energy. Its heat is 10⁻⁶ to 10⁻² of its rest mass. χ c dt is 10⁻² to 10⁴, and absorption is a
// thousandth to all of it.
RelaxWorkload::RelaxWorkload(const Workload& fields) : light(fields), statuses(fields.cells) {
  for (const char* name : {"rho", "vx", "vy", "vz", "T", "cv", "chi_a", "chi_s"}) {
    gas.push_back({name, std::vector<double>(light.cells)});
  }
  for (const NamedColumn& column : light.inputs)
    outputs.push_back({column.name, std::vector<double>(light.cells)});
  for (const char* name : {"rho", "vx", "vy", "vz", "T", "dE", "dMx", "dMy", "dMz"}) {
    outputs.push_back({name, std::vector<double>(light.cells)});
  }
  exact::RandomFields random(1997);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  const std::vector<double>& energy = values_of(light.inputs, "E");
  for (std::size_t cell = 0; cell < light.cells; ++cell) {
    const exact::Vector3d v = random.velocity(0.3);
    const double kt = power_of_ten(-0.3, 0.3);
    const double heat = energy[cell] * power_of_ten(-2, 2);
    const double rho = heat * power_of_ten(2, 6);
    const double chi = power_of_ten(-2, 4);
    const double chi_a = chi * power_of_ten(-3, 0);
    const std::array values = {rho, v.x(), v.y(), v.z(), kt, heat / (rho * kt), chi_a, chi - chi_a};
    for (std::size_t i = 0; i < values.size(); ++i) gas[i].values[cell] = values[i];
  }
}

Batch RelaxWorkload::batch() {
  Batch all(light.cells);
  for (const NamedColumn& column : light.inputs) all.input(column.name, column.values);
  for (const NamedColumn& column : gas) all.input(column.name, column.values);
  for (NamedColumn& column : outputs) all.output(column.name, column.values);
  return all.constant("dt", 1).status(statuses);
}

void RelaxWorkload::check() const {
  const std::vector<double>& before = values_of(light.inputs, "E");
  const std::vector<double>& after = values_of(outputs, "E");
  const std::vector<double>& gained = values_of(outputs, "dE");
  for (std::size_t cell = 0; cell < light.cells; ++cell) {
    const double error = std::abs(after[cell] + gained[cell] - before[cell]);
    if ((statuses[cell] & kFailed) == 0 && error <= 1e-14 * (before[cell] + after[cell])) continue;
    throw std::runtime_error(fmt::format("the implicit step is wrong in cell {}", cell));
  }
}

void check_outputs(const Workload& workload, const Table& expected, const std::string& path) {
  constexpr double kTolerance = 1e-9;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const NamedColumn& got = workload.outputs[i];
    const std::string density = got.name[0] == 'P' ? "E" : got.name.substr(0, 1);
    const auto& size = values_of(workload.inputs, density);
    for (std::size_t cell = 0; cell < workload.cells; ++cell) {
      if (std::abs(got.values[cell] - expected[i].values[cell]) <= kTolerance * size[cell])
        continue;
      throw std::runtime_error(fmt::format("{} gave {} = {} in cell {}, instead of {}", path,
                                           got.name, got.values[cell], cell,
                                           expected[i].values[cell]));
    }
  }
}

}  // namespace radclosure::bench
