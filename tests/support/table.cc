#include "tests/support/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace radclosure::test {
namespace {

std::string tensor_of(const std::string& column) {
  const std::string stem = column.substr(0, column.find_last_not_of("xyz_") + 1);
  return stem == "G_F" ? "G_E" : stem;
}

}  // namespace

Cell with(Cell a, const Cell& b) {
  for (const auto& [name, value] : b) a[name] = value;
  return a;
}

Cell only(const Cell& cell, const Cell& names) {
  Cell part;
  for (const auto& [name, unused] : names) part[name] = cell.at(name);
  return part;
}

Cell scaled(Cell cell, double factor) {
  for (auto& [name, value] : cell) value *= factor;
  return cell;
}

double worst_of(std::initializer_list<double> errors) {
  const auto* const undefined =
      std::ranges::find_if(errors, [](double e) { return std::isnan(e); });
  return undefined != errors.end() ? *undefined : std::max(errors);
}

Table::Table(const std::vector<Cell>& cells) {
  for (const Cell& cell : cells) add(cell);
}

void Table::add(const Cell& cell) {
  for (const auto& [name, value] : cell) columns[name].push_back(value);
  statuses.push_back(kOk);
}

Cell Table::row(std::size_t i) const {
  Cell cell;
  for (const auto& [name, values] : columns) cell[name] = values.at(i);
  return cell;
}

double share_with(const Table& table, Status bits) {
  const auto has_bits = [&](Status status) { return (status & bits) != 0; };
  return static_cast<double>(std::ranges::count_if(table.statuses, has_bits)) /
         static_cast<double>(table.size());
}

Batch batch_of(const Table& inputs, Table& outputs) {
  Batch batch(inputs.size());
  for (const auto& [name, values] : inputs.columns) batch.input(name, values);
  for (auto& [name, values] : outputs.columns) batch.output(name, values);
  return batch.status(outputs.statuses);
}

Table room_for(const Evaluator& evaluator, const Method& method,
               const std::vector<std::string>& wanted, std::size_t cells, Operation operation) {
  Table room;
  for (const ColumnInfo& column : evaluator.plan(operation, method, wanted).outputs) {
    room.columns[column.name].assign(cells, -777);
  }
  room.statuses.assign(cells, 777);
  return room;
}

Table evaluate(const Evaluator& evaluator, const Method& method,
               const std::vector<std::string>& wanted, const Table& inputs) {
  Table outputs = room_for(evaluator, method, wanted, inputs.size());
  evaluator.evaluate(method, batch_of(inputs, outputs));
  return outputs;
}

Table relax(const Evaluator& evaluator, const Method& method, const Table& inputs) {
  Table outputs =
      room_for(evaluator, method, {"state", "gas", "exchange"}, inputs.size(), Operation::kRelax);
  evaluator.relax(method, batch_of(inputs, outputs));
  outputs.columns.insert(inputs.columns.begin(), inputs.columns.end());
  return outputs;
}

testing::AssertionResult agrees(const Cell& got, const Cell& expected, double tolerance) {
  if (expected.empty()) return testing::AssertionFailure() << "nothing is expected";
  std::map<std::string, double> sizes;
  for (const auto& [name, value] : expected) {
    if (!std::isfinite(value)) return testing::AssertionFailure() << name << " should be " << value;
    double& size = sizes[tensor_of(name)];
    size = std::max(size, std::abs(value));
  }
  for (const auto& [name, value] : expected) {
    const double size = sizes[tensor_of(name)];
    if (std::abs(got.at(name) - value) <= tolerance * size) continue;
    return testing::AssertionFailure()
           << fmt::format("{} is {} instead of {}: off by {:.1e} of its tensor", name, got.at(name),
                          value, std::abs(got.at(name) - value) / size);
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult identical(const Table& a, const Table& b) {
  if (a.columns.empty()) return testing::AssertionFailure() << "there are no columns";
  if (a.statuses != b.statuses) return testing::AssertionFailure() << "the statuses differ";
  if (a.columns.size() != b.columns.size()) return testing::AssertionFailure() << "other columns";
  for (const auto& [name, values] : a.columns) {
    const std::vector<double>& others = b.columns.at(name);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::bit_cast<std::uint64_t>(values[i]) == std::bit_cast<std::uint64_t>(others[i])) {
        continue;
      }
      return testing::AssertionFailure()
             << fmt::format("{} in cell {} is {} against {}", name, i, values[i], others[i]);
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace radclosure::test
