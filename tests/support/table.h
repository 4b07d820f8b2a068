#pragma once

#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure::test {

/// One cell's values, by column.
using Cell = std::map<std::string, double>;

/// `a` with the columns of `b` added or replaced.
Cell with(Cell a, const Cell& b);
/// The columns of `cell` that `names` has.
Cell only(const Cell& cell, const Cell& names);
Cell scaled(Cell cell, double factor);

/// The greatest, or NaN if any is. std::max would drop a NaN that does not come first.
double worst_of(std::initializer_list<double> errors);

/// Many cells, as columns.
struct Table {
  Table() = default;
  explicit Table(const std::vector<Cell>& cells);

  void add(const Cell& cell);
  Cell row(std::size_t i) const;
  std::size_t size() const { return statuses.size(); }

  std::map<std::string, std::vector<double>> columns;
  std::vector<Status> statuses;
};

/// Of its cells, those that have any of these bits.
double share_with(const Table& table, Status bits);

/// A batch that reads `inputs`, and writes the columns and statuses of `outputs`.
Batch batch_of(const Table& inputs, Table& outputs);
/// Room for the `wanted` outputs or groups.
Table room_for(const Evaluator& evaluator, const Method& method,
               const std::vector<std::string>& wanted, std::size_t cells,
               Operation operation = Operation::kEvaluate);
Table evaluate(const Evaluator& evaluator, const Method& method,
               const std::vector<std::string>& wanted, const Table& inputs);
/// The inputs after one step, with the exchange and the statuses.
Table relax(const Evaluator& evaluator, const Method& method, const Table& inputs);

/// Each expected value is met, within `tolerance` times the largest one of the same tensor.
/// There must be some, and they must be finite.
testing::AssertionResult agrees(const Cell& got, const Cell& expected, double tolerance);
/// The same columns and statuses, bit for bit. There must be some columns.
testing::AssertionResult identical(const Table& a, const Table& b);

}  // namespace radclosure::test
