#include "tests/support/jumps.h"

#include <algorithm>
#include <cmath>

#include "tests/support/fields.h"

namespace radclosure::test {
namespace {

struct PathPoint {
  double exponent;  // of the factor on dt
  Status status;
  Eigen::Vector4d exchange;
  double rounding;
};

std::vector<PathPoint> points_at(const Evaluator& evaluator, const Method& method, Table cells,
                                 const std::vector<double>& exponents) {
  for (std::size_t i = 0; i < cells.size(); ++i)
    cells.columns["dt"][i] *= std::pow(10, exponents[i]);
  const Table after = relax(evaluator, method, cells);
  std::vector<PathPoint> points(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto value = [&](const char* name) { return after.columns.at(name)[i]; };
    points[i] = {exponents[i],
                 after.statuses[i],
                 {value("dE"), value("dMx"), value("dMy"), value("dMz")},
                 1e-6 * value("E")};
  }
  return points;
}

double distance_between(const PathPoint& a, const PathPoint& b) {
  return (a.exchange - b.exchange).norm() /
         std::max({a.exchange.norm(), b.exchange.norm(), a.rounding});
}

}  // namespace

std::map<std::pair<Status, Status>, Jumps> find_jumps(const Evaluator& evaluator,
                                                      const Method& method, const Table& cells) {
  constexpr int kHalvings = 37;
  const std::size_t count = cells.size();
  std::vector<PathPoint> low = points_at(evaluator, method, cells, std::vector(count, -2.0));
  std::vector<PathPoint> high = points_at(evaluator, method, cells, std::vector(count, 2.0));
  std::vector<double> exponents(count);
  for (int halving = 0; halving < kHalvings; ++halving) {
    for (std::size_t i = 0; i < count; ++i) exponents[i] = (low[i].exponent + high[i].exponent) / 2;
    const std::vector<PathPoint> middle = points_at(evaluator, method, cells, exponents);
    for (std::size_t i = 0; i < count; ++i) {
      const bool is_below =
          middle[i].status != low[i].status ||
          (middle[i].status == high[i].status &&
           distance_between(low[i], middle[i]) > distance_between(middle[i], high[i]));
      (is_below ? high : low)[i] = middle[i];
    }
  }
  std::map<std::pair<Status, Status>, Jumps> found;
  for (std::size_t i = 0; i < count; ++i) {
    Jumps& jumps = found[std::minmax(low[i].status, high[i].status)];
    const double jump = distance_between(low[i], high[i]);
    ++jumps.paths;
    jumps.above_a_millionth += jump <= 1e-6 ? 0 : 1;
    if (jump <= jumps.worst || std::isnan(jumps.worst)) continue;
    jumps.worst = jump;
    jumps.worst_cell = i;
  }
  return found;
}

}  // namespace radclosure::test
