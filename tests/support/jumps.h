// A search for places where the implicit step's result is not continuous.
#pragma once

#include <map>
#include <utility>

#include "tests/support/table.h"

namespace radclosure::test {

struct Jumps {
  std::size_t paths = 0;
  std::size_t above_a_millionth = 0;
  double worst = 0;
  std::size_t worst_cell = 0;
};

/// Takes each cell from a hundredth of its dt to a hundred times it, and narrows that path to 10⁻¹¹
/// of its length: where the status changes, or else where the result changes most. What is left is
/// the jump in dE and dM, over the larger of them. By the statuses on its two sides.
std::map<std::pair<Status, Status>, Jumps> find_jumps(const Evaluator& evaluator,
                                                      const Method& method, const Table& cells);

}  // namespace radclosure::test
