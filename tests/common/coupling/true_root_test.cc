// A cell that is ok has solved its equations, however stiff they are. In cgs, and at rest.
#include <fmt/format.h>

#include <cmath>

#include "tests/support/mean_opacity.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

constexpr double kEvaporation = 1280;

// Dust that is gone above kEvaporation, a gap in which κ is 0, and then a gas.
std::string table_with_gap() {
  std::string text = "T,rho,log10kappaP,log10kappaR\n";
  for (const auto& [t, planck] : std::vector<std::pair<double, double>>{{1, -1},
                                                                        {1150, 0.2},
                                                                        {kEvaporation, -40},
                                                                        {2500, -40},
                                                                        {3000, -3},
                                                                        {2e4, 2},
                                                                        {1e9, -1}}) {
    for (const double rho : {1e-30, 1e10})
      text += fmt::format("{},{},{},{}\n", t, rho, planck, planck - 0.3);
  }
  return text;
}

Cell at_rest(double energy, double rho, double t, double dt) {
  return {{"E", energy}, {"Fx", 0}, {"Fy", 0},      {"Fz", 0},
          {"rho", rho},  {"T", t},  {"cv", 1.25e8}, {"dt", dt}};
}

ON_EVERY_TARGET(TrueRoot);

TEST_P(TrueRoot, AGasThatEvaporatesItsDustStopsAtTheEdge) {
  const auto evaluator = open_with_table(table_with_gap(), GetParam());
  Table cells;
  for (int decade = 8; decade <= 28; ++decade) {
    for (double t = 1200; t < kEvaporation; t += 7)
      cells.add(at_rest(0.15, 1e-11, t, std::pow(10, decade)));
  }
  const Table after = relax(*evaluator, {"m1", {{"opacity", "table:t"}}}, cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const double heat = 1e-11 * 1.25e8 * (kEvaporation - cells.columns.at("T")[i]);
    EXPECT_EQ(after.statuses[i], kOk) << i;
    EXPECT_NEAR(after.columns.at("T")[i], kEvaporation, 1e-4) << i;
    EXPECT_NEAR(after.columns.at("E")[i], 0.15 - heat, 1e-7) << i;
  }
}

TEST_P(TrueRoot, ComptonWithFreeFreeEndsAtTheBlackBody) {
  const Method method = {"grad14", {{"opacity", "free-free,compton"}}};
  const Fields light = black_body(kernels(), method, 1.4e7);
  Table cells;
  for (int decade = 0; decade <= 20; ++decade) {
    cells.add(with({light.begin(), light.end()},
                   {{"rho", 100}, {"T", 1.5e7}, {"cv", 2e8}, {"dt", std::pow(10, decade)}}));
  }
  const Table after = relax(kernels(), method, cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Fields thermal = black_body(kernels(), method, after.columns.at("T")[i]);
    EXPECT_EQ(after.statuses[i], kOk) << i;
    for (const char* name : {"N", "E", "Q"})
      EXPECT_NEAR(after.columns.at(name)[i] / thermal.at(name), 1, 1e-9) << name << i;
  }
}

TEST_P(TrueRoot, FaintSetsGiveWhatDarkOnesDo) {
  const Method method = {"grad14", {{"sets", "star,ir"}, {"star.emits", "none"}}};
  const Fields beam = black_body(kernels(), {"grad14"}, 5800, {2.9e10, 0, 0});
  const Fields glow = black_body(kernels(), {"grad14"}, 100);
  Table cells;
  for (const double energy : {0.0, 1e-100, 1e-200, 1e-250}) {
    Cell cell = {{"rho", 1e-12}, {"T", 100},       {"cv", 1e8}, {"chi_a", 1e-12},
                 {"vy", 1e5},    {"chi_s", 1e-12}, {"dt", 1e4}};
    for (const auto& [name, value] : beam) cell["star." + name] = value / beam.at("E") * energy;
    for (const auto& [name, value] : glow) cell["ir." + name] = value / glow.at("E") * energy;
    cells.add(cell);
  }
  const Table after = relax(kernels(), method, cells);
  for (std::size_t i = 1; i < cells.size(); ++i) {
    EXPECT_EQ(after.statuses[i], kOk) << i;
    EXPECT_NEAR(after.columns.at("T")[i], after.columns.at("T")[0], 1e-11) << i;
    const double left = after.columns.at("star.E")[i] / cells.columns.at("star.E")[i];
    EXPECT_NEAR(left * (1 + 1e-8 * kCgs.c), 1, 1e-6) << i;
  }
}

TEST_P(TrueRoot, AnEmptyTransparentSetChangesNothing) {
  Table one, two;
  for (double dt = 0.178; dt < 0.18; dt += 1e-4) {
    const Cell gas = {{"vx", -0.1}, {"T", 0}, {"dt", dt}};
    one.add(with(gas, {{"E", 1}, {"Fx", 0.99}, {"Fy", 0}, {"Fz", 0}, {"chi_a", 1}}));
    Cell both = gas;
    for (const char* name : {"E", "Fx", "Fy", "Fz", "chi_a"}) {
      both[std::string("a.") + name] = one.columns.at(name).back();
      both[std::string("b.") + name] = 0;
    }
    two.add(both);
  }
  const Table alone = relax(kernels(), natural("eddington", {{"gas", "fixed"}}), one);
  const Table beside =
      relax(kernels(),
            natural("eddington", {{"gas", "fixed"}, {"sets", "a,b"}, {"b.emits", "none"}}), two);
  EXPECT_EQ(alone.statuses.front(), kOk);
  EXPECT_EQ(alone.statuses.back(), kFallback);
  EXPECT_EQ(beside.statuses, alone.statuses);
  for (std::size_t i = 0; i < one.size(); ++i)
    EXPECT_NEAR(beside.columns.at("a.Fx")[i], alone.columns.at("Fx")[i], 1e-12) << i;
}

// Black bodies within a factor 10 of the gas's T, for steps over 20 decades.
Table stiff_cells(const Evaluator& evaluator, std::size_t count, std::uint64_t seed) {
  RandomFields random(seed);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  Table cells;
  while (cells.size() < count) {
    const double t = power_of_ten(2.8, 7);
    const Fields light = black_body(evaluator, {"grad14"}, t * power_of_ten(-1, 1));
    const double rho = kRadiationConstant * t * t * t / 1.25e8 * power_of_ten(-3, 4);
    cells.add(with(at_rest(0, rho, t, power_of_ten(-6, 14) / (rho * kCgs.c)),
                   {light.begin(), light.end()}));
  }
  return cells;
}

// The same cells, with T times this and the light's energy unchanged.
Table warmed(Table cells, double factor) {
  for (double& t : cells.columns.at("T")) t *= factor;
  return cells;
}

Table in_si(Table cells) {
  for (auto& [name, values] : cells.columns) {
    const double factor = name == "N"      ? 1e6
                          : name == "E"    ? 0.1
                          : name[0] == 'Q' ? 1e-8
                          : name == "rho"  ? 1e3
                          : name == "cv"   ? 1e-4
                                           : 1;
    for (double& value : values) value *= factor;
  }
  return cells;
}

// E − E₀ + c dt G changes its sign within 10⁻⁶ of a true root, on the line that conserves energy.
// No depth, however great, can hide the lack of that. Returns the cells that it has looked at.
std::size_t expect_roots(const Evaluator& evaluator, const Method& method, const Table& before,
                         const Table& after) {
  std::array<std::vector<double>, 2> residuals;
  for (int side = 0; side < 2; ++side) {
    Table moved;
    for (std::size_t i = 0; i < after.size(); ++i) {
      Cell cell = only(after.row(i), before.row(i));
      const double capacity = cell["rho"] * cell["cv"];
      const double heat = (side == 0 ? -1e-6 : 1e-6) * std::min(cell["E"], capacity * cell["T"]);
      moved.add(with(cell, {{"E", cell["E"] - heat}, {"T", cell["T"] + heat / capacity}}));
    }
    const Table terms = evaluate(evaluator, method, {"G_E"}, moved);
    for (std::size_t i = 0; i < after.size(); ++i) {
      const double heat =
          after.columns.at("dE")[i] + after.columns.at("E")[i] - moved.columns.at("E")[i];
      residuals[side].push_back(kCgs.c * before.columns.at("dt")[i] * terms.columns.at("G_E")[i] -
                                heat);
    }
  }
  std::size_t seen = 0;
  for (std::size_t i = 0; i < after.size(); ++i) {
    // Compton's growing mode is not a step of backward Euler.
    const bool may_grow =
        method.options.at("opacity").find("compton") != std::string::npos &&
        before.columns.at("E")[i] < kRadiationConstant * std::pow(before.columns.at("T")[i], 4);
    if (may_grow) continue;
    ++seen;
    EXPECT_TRUE(residuals[0][i] >= 0 && residuals[1][i] <= 0) << i;
  }
  return seen;
}

std::vector<std::string> pairs_of_processes() {
  const std::vector<std::string> all = {"thomson",   "compton",
                                        "free-free", "bound-free",
                                        "table:t",   "power-law:chi=1e15:rho=1:phi=-3.5"};
  std::vector<std::string> pairs = {"table:t", "table:t:above=t:from=1200:to=2800"};
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t k = i + 1; k < all.size(); ++k) pairs.push_back(all[i] + "," + all[k]);
  }
  return pairs;
}

TEST(TrueRoots, AreFoundForEveryPairOfProcessesInAnyUnits) {
  const auto evaluator = open_with_table(table_with_gap());
  const Table before = stiff_cells(*evaluator, 300, 21);
  for (const std::string& opacity : pairs_of_processes()) {
    for (const std::string closure : {"m1", "grad14"}) {
      Method method = {closure, {{"opacity", opacity}}};
      if (closure == "grad14") method.options["spectrum-model"] = "positive";
      SCOPED_TRACE(label(method));
      const Table after = relax(*evaluator, method, before);
      EXPECT_EQ(share_with(after, kFallback | kFailed | kInvalid), 0);
      if (closure == "m1") {
        EXPECT_GT(expect_roots(*evaluator, method, before, after), before.size() / 3);
      }
      const Table warmer = relax(*evaluator, method, warmed(before, 1 + 1e-6));
      if (opacity.find("power-law") == std::string::npos) method.options["units"] = "si";
      const bool is_si = method.options.contains("units");
      const Table other = is_si ? relax(*evaluator, method, in_si(before)) : in_si(after);
      for (std::size_t i = 0; i < before.size(); ++i) {
        const double t = after.columns.at("T")[i], energy = after.columns.at("E")[i];
        EXPECT_NEAR(other.columns.at("T")[i] / t, 1, 1e-6) << i;
        EXPECT_NEAR(10 * other.columns.at("E")[i] / energy, 1, 1e-6) << i;
        EXPECT_NEAR(warmer.columns.at("T")[i] / t, 1, 1e-4) << i;
        EXPECT_NEAR(warmer.columns.at("E")[i] / energy, 1, 1e-3) << i;
        // The radiation cannot end with more than a black body at the hotter of the two has.
        const double thermal = kRadiationConstant * std::pow(before.columns.at("T")[i], 4);
        EXPECT_LT(energy, 1.001 * std::max(thermal, before.columns.at("E")[i])) << i;
      }
    }
  }
}

}  // namespace
}  // namespace radclosure::test
