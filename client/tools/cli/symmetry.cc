#include "client/tools/cli/symmetry.h"

#include <algorithm>

namespace radclosure::cli {

std::optional<SymmetryRule> symmetry_rule(const std::string& name,
                                          const std::vector<ColumnInfo>& inputs, int dimensions) {
  // A component's name ends in its indices, and it has a sibling with only x's.
  const std::string stem = name.substr(0, name.find_last_not_of("xyz") + 1);
  const std::string indices = name.substr(stem.size());
  const auto along_x = [&](std::size_t count) {
    return count == 0 && stem.ends_with('_') ? stem.substr(0, stem.size() - 1)
                                             : stem + std::string(count, 'x');
  };
  const auto exists = [&](const std::string& other) {
    return std::ranges::count(inputs, other, &ColumnInfo::name) > 0;
  };
  if (dimensions == 3 || !exists(along_x(indices.size()))) return std::nullopt;

  const auto x = static_cast<std::size_t>(std::ranges::count(indices, 'x'));
  const auto y = static_cast<std::size_t>(std::ranges::count(indices, 'y'));
  const std::size_t z = indices.size() - x - y;
  if (z % 2 == 1 || (dimensions == 1 && y % 2 == 1)) return SymmetryRule();
  if (dimensions == 2 || y == 0 || !exists(along_x(x))) return std::nullopt;
  // Around the axis, n_y² averages to (1 − n_x²)/2 and n_y⁴ to 3(1 − n_x²)²/8.
  if (y == 2) return SymmetryRule{{{along_x(x), 0.5}, {along_x(x + 2), -0.5}}};
  return SymmetryRule{{{along_x(x), 0.375}, {along_x(x + 2), -0.75}, {along_x(x + 4), 0.375}}};
}

}  // namespace radclosure::cli
