// States on which the implicit steps of other codes have stalled, drifted or aborted. In cgs.
#include <cmath>

#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

constexpr double kC = kCgs.c;
constexpr double kProton = 1.67262192e-24;
constexpr double kHydrogenCv = 1.5 * kCgs.k / kProton;

double thermal_energy(double t) { return kRadiationConstant * std::pow(t, 4); }

Cell matter(double rho, double t, double chi_a, double dt, const Vector3d& v = Vector3d::Zero()) {
  return with(gas(v, t, chi_a, 0),
              {{"rho", rho}, {"cv", kHydrogenCv}, {"dt", dt}, {"occupancy", 0}});
}

// The root of a function that rises, to the last bit.
double bisect(const std::function<long double(long double)>& f, long double low, long double high) {
  for (int i = 0; i < 200; ++i) (f((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
  return static_cast<double>(low);
}

// Backward Euler for a gas at rest, with E′ eliminated.
double exact_temperature(const Cell& cell) {
  const double z = cell.at("chi_a") * kC * cell.at("dt");
  return bisect(
      [&](long double t) {
        return cell.at("rho") * cell.at("cv") * (t - cell.at("T")) -
               z / (1 + z) * (cell.at("E") - kRadiationConstant * std::pow(t, 4));
      },
      0, 1e9);
}

// With F/c for F, and likewise for each field that has an odd number of indices.
Cell over_c(Cell fields) {
  for (int l = 1; l <= kHighestOrder; ++l) {
    for (const Column& field : field_columns(l)) {
      if (fields.contains(field.name) && field.indices.size() % 2 == 1) fields[field.name] /= kC;
    }
  }
  return fields;
}

Options default_options(const std::string& closure) {
  static const Options::Given none;
  return {"closure", closure, none, find_closure(closure).options};
}

ON_EVERY_TARGET(HardCase);

TEST_P(HardCase, AStiffEquilibriumStaysWhereItIs) {
  for (const std::string& closure : relaxing_closures()) {
    const Fields light = black_body(kernels(), {closure}, 3e6);
    Cell cell = with(light, matter(1e-3, 3e6, 1, 1e5 / kC));
    const Cell first = cell;
    for (int step = 0; step < 50; ++step) {
      const Result after = relax_one(kernels(), {closure}, cell);
      ASSERT_EQ(after.status, kOk) << closure;
      cell = only(after.values, cell);
    }
    EXPECT_NEAR(cell.at("T") / 3e6, 1, 1e-14) << closure;
    EXPECT_NEAR(cell.at("E") / first.at("E"), 1, 1e-14) << closure;
    EXPECT_TRUE(agrees(over_c(only(cell, light)), over_c(light), 1e-13)) << closure;
  }
}

TEST_P(HardCase, WithNoOpacityOrNoTimeAStateComesBackBitForBit) {
  const Vector3d v = kC * Vector3d(0.3, -0.11, 0.07);
  for (const std::string& closure : relaxing_closures()) {
    const Fields light = black_body(kernels(), {closure}, 1.234e7, {1e9, 3e9, -7e9}, 0.37);
    for (const Cell& rest : {matter(1.1e-7, 3.3e5, 0, 0.7, v), matter(1.1e-7, 3.3e5, 2, 0, v)}) {
      const Result after = relax_one(kernels(), {closure}, with(light, rest));
      EXPECT_EQ(after.values, with(with(light, rest), no_exchange())) << closure;
      EXPECT_EQ(after.status, kOk);
    }
  }
}

TEST_P(HardCase, ABlackBodyThatMovesWithTheGasExchangesNothing) {
  for (const std::string& closure : relaxing_closures()) {
    // Another Eddington factor than M1's is not that of a boosted black body, unless it is taken in
    // the gas's frame.
    if (!find_closure(closure).is_covariant(default_options(closure)) && closure != "fluid-frame")
      continue;
    for (const double depth : {1e-3, 1.0, 1e5, 1e12}) {
      const Fields light = black_body(kernels(), {closure}, 1e7, {0.01 * kC, 0, 0});
      const Result after = relax_one(kernels(), {closure},
                                     with(light, matter(1, 1e7, 1, depth / kC, {0.01 * kC, 0, 0})));
      const double rounding = 1e-14 * light.at("E") * std::min(depth, 1.0);
      EXPECT_EQ(after.status, kOk);
      EXPECT_NEAR(after["dE"], 0, rounding) << closure << depth;
      EXPECT_NEAR(after["dMx"] * kC, 0, rounding) << closure << depth;
      EXPECT_TRUE(agrees(after.values, light, 1e-13)) << closure << depth;
    }
  }
}

TEST_P(HardCase, AGasWithAlmostNoHeatCapacityTakesTheLightsTemperature) {
  for (const std::string& closure : relaxing_closures()) {
    for (const double colour : {3.0, 1e3, 0.999e5, 1e7}) {
      for (const double depth : {1e-20, 1e-16, 1e-8, 1.0, 1e8}) {
        const Cell cell = with(black_body(kernels(), {closure}, colour),
                               matter(kProton, 1e5, 1e-3, depth / (1e-3 * kC)));
        const Result after = relax_one(kernels(), {closure}, cell);
        const double t = exact_temperature(cell);
        EXPECT_EQ(after.status, kOk) << closure;
        EXPECT_NEAR(after["T"] / t, 1, 1e-11) << closure << colour << " " << depth;
        EXPECT_NEAR(after["dE"], 1.5 * kCgs.k * (t - 1e5), 1e-11 * kCgs.k * std::max(t, 1e5));
      }
    }
  }
}

TEST_P(HardCase, ABeamEntersColdOpaqueGas) {
  constexpr double kDt = 1.5e-14;
  constexpr double kDepth = 1e5 * kC * kDt;
  const double energy = thermal_energy(1740);
  for (const std::string& closure : relaxing_closures()) {
    const Cell cell =
        with(beam(kernels(), {closure}, energy, 1740, {1, 0, 0}), matter(1, 290, 1e5, kDt));
    const Result after = relax_one(kernels(), {closure}, cell);
    // The gas hardly warms or moves, so the step is linear.
    const double left = (energy + kDepth * thermal_energy(290)) / (1 + kDepth);
    EXPECT_EQ(after.status & ~kFallback, kOk) << closure;
    EXPECT_NEAR(after["E"] / left, 1, 1e-11) << closure;
    EXPECT_NEAR(after["Fx"] / (kC * energy / (1 + kDepth)), 1, 1e-11) << closure;
    EXPECT_NEAR(after["dE"] / (energy - left), 1, 1e-11) << closure;
    EXPECT_NEAR(after["dMx"] / (energy / kC * kDepth / (1 + kDepth)), 1, 1e-11) << closure;
    EXPECT_NEAR(after["vx"] / after["dMx"], 1, 1e-9) << closure;
  }
}

TEST_P(HardCase, AGasWhoseEnergyGoesAsTheFourthPowerFollowsTheExactCurve) {
  constexpr double kRho = 1e-7;
  constexpr double kTotal = 1e12 + 100;
  constexpr double kEnd = 0.5 / (kRho * kC);
  for (const std::string& closure : relaxing_closures()) {
    const Method method = {closure, {{"cv-power", "3"}}};
    const auto error_with = [&](int steps) {
      const double t = std::pow(100 / kRadiationConstant, 0.25);
      Cell cell = with(black_body(kernels(), method, std::pow(1e12 / kRadiationConstant, 0.25)),
                       with(matter(kRho, t, kRho, kEnd / steps), {{"cv", 400 / (kRho * t)}}));
      for (int i = 0; i < steps; ++i) cell = only(relax_one(kernels(), method, cell).values, cell);
      const double e = thermal_energy(cell.at("T"));
      EXPECT_NEAR(e / (kTotal / 2 - (kTotal / 2 - 100) * std::pow(1 + 1.0 / steps, -steps)), 1,
                  1e-11);
      return e / (kTotal / 2 - (kTotal / 2 - 100) * std::exp(-1)) - 1;
    };
    const double coarse = error_with(50);
    EXPECT_LT(std::abs(coarse), 0.006) << closure;
    EXPECT_NEAR(coarse / error_with(100), 2, 0.02) << closure;
  }
}

}  // namespace
}  // namespace radclosure::test
