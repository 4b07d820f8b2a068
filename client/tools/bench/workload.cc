#include "client/tools/bench/workload.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>

#include "common/core/batch_shape.h"
#include "common/core/columns.h"
#include "common/exact/random_fields.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

auto& values_of(auto& table, const std::string& name) {
  return std::ranges::find(table, name, &NamedColumn::name)->values;
}

// The density that a flux goes with, or null for any other output.
const std::vector<double>* density_of(const Workload& work, const std::string& output) {
  if (work.operation != Operation::kEvaluate || output.find('_') != std::string::npos)
    return nullptr;
  return &values_of(work.inputs, output[0] == 'P' ? "E" : output.substr(0, 1));
}

// The gas must gain the energy that the light lost.
void check_exchange(const Workload& work) {
  const auto of_all_sets = [&](const Table& table) {
    std::vector<double> sum(work.cells);
    for (const auto& [name, values] : table) {
      if (name == "E" || name.ends_with(".E"))
        std::ranges::transform(sum, values, sum.begin(), std::plus());
    }
    return sum;
  };
  const std::vector<double> before = of_all_sets(work.inputs), after = of_all_sets(work.outputs);
  const std::vector<double>& gained = values_of(work.outputs, "dE");
  for (std::size_t cell = 0; cell < work.cells; ++cell) {
    const double error = std::abs(after[cell] + gained[cell] - before[cell]);
    if (error <= 1e-14 * (before[cell] + after[cell])) continue;
    throw std::runtime_error(fmt::format("the implicit step is wrong in cell {}", cell));
  }
}

Table fields_of(std::size_t cells, const std::function<exact::Moments()>& draw) {
  Table table;
  std::vector<int> indices;
  for (int l = 0; l <= 2; ++l) {
    for (const Column& column : field_columns(l)) {
      table.push_back({column.name, std::vector<double>(cells)});
      indices.push_back(exact::Moments::index_of(column.name));
    }
  }
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const exact::Moments moments = draw();
    for (std::size_t i = 0; i < table.size(); ++i) table[i].values[cell] = moments.at(indices[i]);
  }
  return table;
}

using GasValues = std::array<double, 8>;

// `draw` takes a cell's E.
Table with_drawn_gas(Table fields, const std::function<GasValues(double)>& draw) {
  const std::vector<double> energy = values_of(fields, "E");
  const std::size_t first = fields.size();
  for (const char* name : {"rho", "vx", "vy", "vz", "T", "cv", "chi_a", "chi_s"}) {
    fields.push_back({name, std::vector<double>(energy.size())});
  }
  fields.push_back({"dt", {1}});
  for (std::size_t cell = 0; cell < energy.size(); ++cell) {
    const GasValues values = draw(energy[cell]);
    for (std::size_t i = 0; i < values.size(); ++i) fields[first + i].values[cell] = values[i];
  }
  return fields;
}

}  // namespace

Workload::Workload(Operation what, const std::string& closure, Table given,
                   const std::vector<std::string>& wanted,
                   std::map<std::string, std::string> options, TableFiles files)
    : operation(what),
      method{closure, std::move(options)},
      tables(std::move(files)),
      cells(given.front().values.size()),
      inputs(std::move(given)),
      statuses(cells) {
  method.options.emplace("units", "natural");
  for (const ColumnInfo& column :
       open_embedded({1, "", tables})->plan(operation, method, wanted).outputs) {
    outputs.push_back({column.name, std::vector<double>(cells)});
  }
}

Batch Workload::batch() {
  Batch all(cells);
  for (const NamedColumn& column : inputs) all.input(column.name, column.values);
  for (NamedColumn& column : outputs) all.output(column.name, column.values);
  return all.status(statuses);
}

Batch Workload::batch_in(std::span<double> memory, bool as_structs) {
  std::size_t place = 0;
  const auto next_view = [&](std::size_t first, std::size_t columns) {
    return as_structs ? Strided<double>(&memory[first * cells + place++ - first], cells,
                                        static_cast<std::ptrdiff_t>(columns))
                      : Strided<double>(&memory[place++ * cells], cells);
  };
  Batch all(cells);
  for (const NamedColumn& column : inputs) {
    const Strided<double> view = next_view(0, inputs.size());
    for (std::size_t cell = 0; cell < cells; ++cell) view[cell] = column.values[cell];
    all.input(column.name, view);
  }
  for (const NamedColumn& column : outputs) {
    all.output(column.name, next_view(inputs.size(), outputs.size()));
  }
  return all.status(statuses);
}

void Workload::check(const Evaluator& evaluator, const Batch& batch) const {
  constexpr std::size_t kBlock = 4096;
  constexpr double kTolerance = 1e-9;  // of a flux's density, or else of the cell's largest output
  for (const Batch::Output& output : batch.outputs()) {
    for (std::size_t i = 0; i < cells; ++i) output.values[i] = std::numeric_limits<double>::max();
  }
  if ((evaluator.run(operation, method, batch).seen & (kInvalid | kFailed)) != 0) {
    throw std::runtime_error("a cell of the benchmark has failed");
  }
  if (operation == Operation::kRelax) check_exchange(*this);
  std::vector<const std::vector<double>*> densities(outputs.size());
  std::ranges::transform(outputs, densities.begin(),
                         [&](const NamedColumn& one) { return density_of(*this, one.name); });
  const auto reference = open_embedded({1, simd_targets().back(), tables});
  std::vector<double> expected(kBlock * outputs.size());
  for (std::size_t first = 0; first < cells; first += kBlock) {
    const Batch got = part_of(batch, first, std::min(kBlock, cells - first));
    Batch again(got.cells());
    for (const Batch::Input& input : got.inputs()) again.input(input.name, input.values());
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      again.output(outputs[k].name, {&expected[k], got.cells(), std::ssize(outputs)});
    }
    reference->run(operation, method, again);
    for (std::size_t i = 0; i < got.cells(); ++i) {
      const std::span<const double> cell(&expected[i * outputs.size()], outputs.size());
      const double largest = std::max(std::ranges::max(cell), -std::ranges::min(cell));
      for (std::size_t k = 0; k < cell.size(); ++k) {
        const double value = got.outputs()[k].values[i];
        const double size = densities[k] != nullptr ? (*densities[k])[first + i] : largest;
        if (std::abs(value - cell[k]) <= kTolerance * size) continue;
        throw std::runtime_error(fmt::format("the benchmark got {} = {} in cell {}, instead of {}",
                                             outputs[k].name, value, first + i, cell[k]));
      }
    }
  }
}

void Contest::add(const std::string& name, Operation operation, Table inputs,
                  const std::vector<std::string>& wanted,
                  std::map<std::string, std::string> options) {
  Workload given(operation, "grad14", std::move(inputs), wanted, std::move(options), tables_);
  Workload& work = workloads_.emplace(name, std::move(given)).first->second;
  work.check(evaluator_, work.batch());
  paths_[name] = [&evaluator = evaluator_, &work, batch = work.batch()] {
    evaluator.run(work.operation, work.method, batch);
  };
}

void Contest::add_step(const std::string& name, Table inputs,
                       const std::map<std::string, std::string>& options) {
  add(name, Operation::kRelax, std::move(inputs), {"state", "T", "exchange"}, options);
}

std::map<std::string, Samples> Contest::ns_per_cell() const {
  std::map<std::string, Samples> ns = time_paths(paths_, 1);
  for (auto& [name, samples] : ns) {
    for (double& value : samples.values) value /= static_cast<double>(workloads_.at(name).cells);
  }
  return ns;
}

Table mixed_fields(std::size_t cells) {
  exact::RandomFields random(2009);
  return fields_of(cells, [&] { return random.mixed(); });
}

Table drifting_fields(std::size_t cells) {
  exact::RandomFields random(2009);
  const auto black_body = [&] {
    const exact::Spectrum spectrum = random.spectrum(0.7, 1);
    return exact::isotropic(spectrum, random.velocity(0.35));
  };
  return fields_of(cells, [&] {
    const exact::Moments first = black_body();
    return first + black_body();
  });
}

Table energy_fields(Table fields) {
  std::erase_if(fields, [](const NamedColumn& one) { return one.name[0] > 'F'; });
  return fields;
}

// The gas moves at up to 0.3c, and has half to twice the light's temperature and 0.01 to 100 times
// its energy. Its heat is 10⁻⁶ to 10⁻² of its rest mass. χ c dt is 10⁻² to 10⁴, and absorption is a
// thousandth to all of it.
Table with_gas(Table fields) {
  exact::RandomFields random(1997);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  return with_drawn_gas(std::move(fields), [&](double energy) -> GasValues {
    const exact::Vector3d v = random.velocity(0.3);
    const double kt = power_of_ten(-0.3, 0.3);
    const double heat = energy * power_of_ten(-2, 2);
    const double rho = heat * power_of_ten(2, 6);
    const double chi = power_of_ten(-2, 4);
    const double chi_a = chi * power_of_ten(-3, 0);
    return {rho, v.x(), v.y(), v.z(), kt, heat / (rho * kt), chi_a, chi - chi_a};
  });
}

// The gas moves at up to 500 km/s, and its rest mass is 10⁵ to 10⁸ times the light's energy. It
// only absorbs, with χ c dt from 10⁻² to 10⁴.
Table with_slow_gas(Table fields) {
  exact::RandomFields random(1997);
  return with_drawn_gas(std::move(fields), [&](double energy) -> GasValues {
    const exact::Vector3d v = random.velocity(1.7e-3);
    const double rho = energy * std::pow(10, random.uniform(5, 8));
    const double kt = random.uniform(0.8, 1.2);
    return {rho, v.x(), v.y(), v.z(), kt, 1.5e-6, std::pow(10, random.uniform(-2, 4)), 0};
  });
}

Table with_damage(Table fields) {
  exact::RandomFields random(1984);
  for (std::size_t cell = 0; cell < fields.front().values.size(); ++cell) {
    const double lot = random.uniform(0, 20);
    if (lot >= 2) continue;
    const auto at = [&](const char* name) -> double& { return values_of(fields, name)[cell]; };
    if (lot < 1) {
      at("Fx") = 1.01 * at("E");
    } else {
      at("Qxx") = at("Qx") * at("Qx") / at("Q") - 0.01 * at("Q");
    }
  }
  return fields;
}

}  // namespace radclosure::bench
