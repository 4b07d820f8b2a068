// Where the opacity follows T, backward Euler can have several roots. In cgs.
#include <fmt/format.h>

#include <cmath>

#include "tests/support/mean_opacity.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

// κ against T.
using Curve = std::map<double, double>;

std::string table_of(const Curve& curve) {
  std::string text = "T,rho,kappaP\n";
  for (const auto& [t, kappa] : curve) text += fmt::format("{0},1e-20,{1}\n{0},1,{1}\n", t, kappa);
  return text;
}

double kappa_on(const Curve& curve, double t) {
  const auto above = curve.upper_bound(t);
  if (above == curve.begin()) return above->second;
  const auto [low_t, low] = *std::prev(above);
  if (above == curve.end()) return low;
  return low * std::pow(above->second / low, std::log(t / low_t) / std::log(above->first / low_t));
}

struct Roots {
  double first;
  int count;
};

// For a gas at rest, from a scan between the old temperature and the light's that meets each kink.
Roots scan_for_roots(const Cell& cell, const std::function<double(double)>& kappa,
                     const Curve& kinks) {
  constexpr int kSteps = 2000;
  const double old = cell.at("T");
  const double energy = cell.at("E");
  const double colour = std::pow(energy / kRadiationConstant, 0.25);
  const double column = cell.at("rho") * kCgs.c * cell.at("dt");
  const double capacity = cell.at("rho") * cell.at("cv");
  const auto t_at = [&](double share) { return old * std::pow(colour / old, share); };
  const auto is_past = [&](double share) {
    const double t = t_at(share);
    const double z = kappa(t) * column;
    return capacity * std::abs(t - old) >
           z / (1 + z) * std::abs(energy - kRadiationConstant * std::pow(t, 4));
  };
  std::vector<double> shares;
  for (int step = 0; step <= kSteps; ++step) shares.push_back(static_cast<double>(step) / kSteps);
  for (const auto& [t, value] : kinks) {
    shares.push_back(std::clamp(std::log(t / old) / std::log(colour / old), 0.0, 1.0));
  }
  std::ranges::sort(shares);
  Roots roots = {0, 0};
  for (std::size_t step = 1; step < shares.size(); ++step) {
    double low = shares[step - 1];
    double high = shares[step];
    if (is_past(high) == (roots.count % 2 == 1) || ++roots.count > 1) continue;
    for (int i = 0; i < 50; ++i) (is_past((low + high) / 2) ? high : low) = (low + high) / 2;
    roots.first = t_at(low);
  }
  return roots;
}

// Returns how many cells had several roots, among those that heat and those that cool.
std::array<int, 2> expect_first_roots(const Evaluator& evaluator, const std::string& opacity,
                                      const std::function<double(double)>& kappa,
                                      const Curve& kinks = {}) {
  RandomFields random(1);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  std::array<int, 2> several = {};
  Table cells;
  std::vector<double> expected;
  for (int i = 0; i < 600; ++i) {
    const Cell cell = with(black_body(evaluator, {"grad14"}, power_of_ten(2, 4.5)),
                           {{"rho", power_of_ten(-18, -10)},
                            {"T", power_of_ten(1.5, 4.5)},
                            {"cv", 5e7},
                            {"dt", power_of_ten(-2, 7)}});
    const Roots roots = scan_for_roots(cell, kappa, kinks);
    several[roots.first < cell.at("T") ? 1 : 0] += roots.count > 1 ? 1 : 0;
    cells.add(cell);
    expected.push_back(roots.first);
  }
  for (const char* closure : {"m1", "grad14"}) {
    const Table after = relax(evaluator, {closure, {{"opacity", opacity}}}, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      EXPECT_EQ(after.statuses[i], kOk) << closure << i;
      EXPECT_NEAR(after.columns.at("T")[i] / expected[i], 1, 1e-8) << closure << i;
    }
  }
  return several;
}

Curve evaporating_dust() {
  return {{10, 1}, {1200, 1}, {2000, 1e-4}, {4000, 1e-4}, {6000, 1}, {8000, 1e3}, {1e5, 1e3}};
}

ON_EVERY_TARGET(FirstRoot);

TEST_P(FirstRoot, StopsWhereTheDustEvaporates) {
  const auto evaluator = open_with_table(table_of(evaporating_dust()), GetParam());
  const Result after = relax_one(*evaluator, {"m1", {{"opacity", "table:t"}}},
                                 {{"E", 75.66},
                                  {"Fx", 0},
                                  {"Fy", 0},
                                  {"Fz", 0},
                                  {"rho", 1e-12},
                                  {"T", 30},
                                  {"cv", 5e7},
                                  {"dt", 1}});
  EXPECT_NEAR(after["T"], 1454, 0.5);
}

TEST_P(FirstRoot, IsTakenInATableWithGaps) {
  Curve narrow = evaporating_dust();
  narrow.insert({{500, 1}, {505, 1e-6}, {510, 1}, {9000, 1e3}, {9100, 1e-5}, {9200, 1e3}});
  Curve rough;
  RandomFields random(2);
  for (int i = 0; i <= 200; ++i)
    rough[std::pow(10, 1 + i / 50.0)] = std::pow(10, random.uniform(-4, 1));
  for (const Curve& curve : {evaporating_dust(), narrow, rough}) {
    const auto [heating, cooling] = expect_first_roots(
        *open_with_table(table_of(curve), GetParam()), "table:t",
        [&](double t) { return kappa_on(curve, t); }, curve);
    EXPECT_GT(heating, 4);
    EXPECT_GT(cooling, 4);
  }
}

TEST_P(FirstRoot, IsTakenBetweenTwoPowerLaws) {
  const auto [heating, cooling] = expect_first_roots(
      kernels(), "power-law:chi=1e33:phi=-12,power-law:chi=1e-38:phi=10",
      [](double t) { return 1e33 * std::pow(t, -12) + 1e-38 * std::pow(t, 10); });
  EXPECT_GT(heating, 4);
  EXPECT_GT(cooling, 4);
}

}  // namespace
}  // namespace radclosure::test
