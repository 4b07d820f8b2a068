#pragma once

#include <memory>

#include "radclosure/embedded.h"
#include "tests/support/table.h"

namespace radclosure::test {

/// A method in natural units.
inline Method natural(const std::string& closure, std::map<std::string, std::string> options = {}) {
  options["units"] = "natural";
  return {closure, options};
}

inline Method with_scale(const std::string& scale) { return natural("grad14", {{"scale", scale}}); }

inline std::vector<std::string> every_group() { return {"state", "flux", "frame", "extinction"}; }

/// Between them, these reach every kernel.
inline std::vector<Method> every_kind_of_method() {
  return {natural("grad14"), natural("grad14", {{"scale", "grey"}, {"psi", "2"}}),
          natural("grad14", {{"scale", "spectral"}, {"psi", "-1.5"}, {"statistics", "fermion"}}),
          natural("chan14", {{"psi", "1"}}), natural("m1")};
}

struct Result {
  double operator[](const std::string& column) const { return values.at(column); }

  Cell values;
  Status status;
};

inline Result evaluate_one(const Evaluator& evaluator, const Method& method,
                           const std::vector<std::string>& wanted, const Cell& cell) {
  const Table outputs = evaluate(evaluator, method, wanted, Table({cell}));
  return {outputs.row(0), outputs.statuses[0]};
}

/// On the best instruction set.
inline Result evaluate_one(const Method& method, const std::vector<std::string>& wanted,
                           const Cell& cell) {
  static const auto evaluator = open_embedded();
  return evaluate_one(*evaluator, method, wanted, cell);
}

/// A test that runs once for each instruction set that this machine has.
class KernelTest : public testing::TestWithParam<std::string> {
 protected:
  const Evaluator& kernels() const { return *kernels_; }

  /// Every output for one cell, with extinction if it has a gas.
  Result close(const Cell& cell, const Method& method = natural("grad14")) const {
    std::vector<std::string> wanted = every_group();
    if (!cell.contains("T")) wanted.pop_back();
    return one(method, wanted, cell);
  }

  Result one(const Method& method, const std::vector<std::string>& wanted, const Cell& cell) const {
    return evaluate_one(*kernels_, method, wanted, cell);
  }

 private:
  std::unique_ptr<Evaluator> kernels_ = open_embedded({.simd_target = GetParam()});
};

}  // namespace radclosure::test

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define ON_EVERY_TARGET(Suite)                                             \
  using Suite = KernelTest;                                                \
  INSTANTIATE_TEST_SUITE_P(Simd, Suite, testing::ValuesIn(simd_targets()), \
                           [](const auto& target) { return target.param; })
// NOLINTEND(bugprone-macro-parentheses)
