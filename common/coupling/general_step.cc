#include "common/coupling/general_step.h"

#include <algorithm>

#include "common/coupling/cell_equations.h"

namespace radclosure {
namespace {

using Opacity = CellEquations::Opacity;

// Follows the root from the guess's grey absorption, in strides that shrink where one fails.
std::optional<Eigen::VectorXd> solve_with_means(CellEquations& equations) {
  constexpr int kMostStrides = 16;
  Eigen::VectorXd root = equations.guess();
  double reached = 0;
  double stride = 1;
  for (int tries = 0; tries < kMostStrides; ++tries) {
    const double goal = std::min(reached + stride, 1.0);
    equations.use(Opacity::kMeans, goal);
    Eigen::VectorXd trial = root;
    if (!solve_by_newton(equations, trial)) {
      stride = (goal - reached) / 3;
      continue;
    }
    if (goal == 1) return trial;
    root = trial;
    reached = goal;
    stride *= 2;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Status> solve_general(Tile& tile, std::size_t cell, const GeneralRows& step) {
  CellEquations equations(tile, cell, step);
  if (equations.is_dark()) return kOk;
  Eigen::VectorXd as_given = equations.guess();
  const bool has_root = solve_by_newton(equations, as_given);
  if (const std::optional<Status> flags = has_root ? equations.accept(as_given) : std::nullopt) {
    return flags;
  }
  if (!step.medium.response) return std::nullopt;

  // The equations with means are the tamer, and their root is a better start for the others.
  const std::optional<Eigen::VectorXd> with_means = solve_with_means(equations);
  if (!with_means) return std::nullopt;
  as_given = *with_means;
  equations.use(Opacity::kAsGiven);
  if (!has_root && solve_by_newton(equations, as_given)) {
    if (const std::optional<Status> flags = equations.accept(as_given)) return flags;
  }
  equations.use(Opacity::kMeans);
  return equations.accept(*with_means);
}

}  // namespace radclosure
