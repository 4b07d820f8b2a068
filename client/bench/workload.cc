#include "client/bench/workload.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "common/core/columns.h"
#include "common/exact/random_fields.h"

namespace radclosure::bench {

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

void check_outputs(const Workload& workload, const Table& expected, const std::string& path) {
  constexpr double kTolerance = 1e-9;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const NamedColumn& got = workload.outputs[i];
    const std::string density = got.name[0] == 'P' ? "E" : got.name.substr(0, 1);
    const auto& size = std::ranges::find(workload.inputs, density, &NamedColumn::name)->values;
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
