// The implicit step under the positive spectrum.
#include <fmt/format.h>

#include <numbers>

#include "tests/support/errors.h"
#include "tests/support/jumps.h"
#include "tests/support/relaxing.h"
#include "tests/support/spectra.h"

namespace radclosure::test {
namespace {

ON_EVERY_TARGET(SpectralStep);

Method with_option(Method method, const std::string& name, const std::string& value) {
  method.options[name] = value;
  return method;
}

void expect_sound(const Evaluator& evaluator, const Method& method, const Table& before,
                  double most_not_ok) {
  SCOPED_TRACE(label(method));
  const Table after = relax(evaluator, method, before);
  const Audit found = audit(evaluator, method, before, after);
  for (const auto& [status, count] : found.statuses)
    EXPECT_EQ(status & (kFailed | kInvalid), kOk) << count;
  EXPECT_EQ(found.unphysical, 0U);
  EXPECT_LT(found.worst_sum(), 4e-15);
  EXPECT_LE(share_with(after, ~kOk), most_not_ok);
}

TEST(SpectralSweep, NoCellFails) {
  const Cell most_not_ok = {
      {"squared", 0.003}, {"free-free", 0.017}, {"edge", 0.03}, {"degenerate", 0.005}};
  for (const Law& law : Law::all()) {
    const Table cells = law.applied_to(sweep_cells(20'000, 41));
    expect_sound(*open_embedded(), law.method("grad14"), cells, most_not_ok.at(law.name()));
    expect_sound(*open_embedded(), law.method("grad5"), cells, 0.0015);
  }
}

TEST_P(SpectralStep, HoldsForEveryKindOfGasAndForClosuresFromEAndF) {
  const Cell most_not_ok = {
      {"squared", 0.04}, {"free-free", 0.06}, {"edge", 0.09}, {"degenerate", 0.02}};
  for (const Law& law : Law::all()) {
    const Table cells = law.applied_to(sweep_cells(200, 42));
    for (const auto& [option, value] : {std::pair("gas", "fixed"),
                                        {"gas", "fixed-velocity"},
                                        {"cv-power", "3"},
                                        {"reduced-c", "1e-3"}})
      expect_sound(kernels(), with_option(law.method(), option, value), cells,
                   most_not_ok.at(law.name()));
    for (const char* closure : {"m1", "minerbo"})
      expect_sound(kernels(), law.method(closure), cells, most_not_ok.at(law.name()));
  }
}

TEST(SpectralSweep, IsBackwardEulerAtEachEnergy) {
  for (const Law& law : Law::all()) {
    const Audit::Worst worst = error_at_rest(*open_embedded(), law, 150);
    EXPECT_LT(worst.error, 5e-3) << law.name() << " " << worst.cell;
  }
}

TEST_P(SpectralStep, AGreyOpacityGivesTheGreyStep) {
  const Table cells = sweep_cells(600, 43, {.energy_ratio = 4, .fastest = 0.9});
  for (const char* closure : {"grad14", "grad5"}) {
    const Table grey = relax(kernels(), natural(closure), cells);
    const Table binned =
        relax(kernels(), natural(closure, {{"opacity", "bins"}, {"bin-edges", "0,2,9"}}),
              in_bins(cells, 2));
    std::size_t compared = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (grey.statuses[i] != kOk || binned.statuses[i] != kOk) continue;
      ++compared;
      ASSERT_TRUE(
          agrees(binned.row(i), only(grey.row(i), with(fields(Moments()), {{"T", 0}})), 1e-7))
          << closure << " " << i;
    }
    EXPECT_GT(compared, 590U);
  }
}

// The last has more nodes than are stored. Planck's mean of ε² is 5! ζ(6)/(3! ζ(4)) = 40π²/21.
TEST_P(SpectralStep, APowerLawIsTheSameFromAnyNumberOfPoints) {
  const Cell cell =
      with(fields(exact::star(thermal_moments(Statistics::kPhoton, 2), {1, 0, 0}, 1)),
           {{"T", 1}, {"rho", 1e9}, {"cv", 1e-6}, {"dt", 1}, {"spectrum_scale", 0.02}});
  const auto method_with = [](int count) {
    std::string points;
    for (int i = 0; i < count; ++i) {
      const double energy = 1e-3 * std::pow(3e5, i / (count - 1.0));
      points += fmt::format(",{} {}", energy, energy * energy);
    }
    return positive("grad14", {{"opacity", "spectrum"}, {"spectrum", points.substr(1)}});
  };
  const Cell coarse = only(relax(kernels(), method_with(2), Table({cell})).row(0),
                           with(fields(Moments()), {{"T", 0}}));
  EXPECT_LT(coarse.at("E"), 0.8 * cell.at("E"));
  for (const int count : {400, 3000}) {
    const Method method = method_with(count);
    EXPECT_NEAR(one(method, {"means"}, cell)["mean_planck"] / 0.02,
                40 * std::numbers::pi * std::numbers::pi / 21, 1e-8);
    EXPECT_TRUE(agrees(relax(kernels(), method, Table({cell})).row(0), coarse, 1e-4)) << count;
  }
}

TEST_P(SpectralStep, AShortStepFollowsTheExtinctionTerms) {
  RandomFields random(44);
  for (const Law& law : Law::all()) {
    Table cells;
    for (int i = 0; i < 24; ++i) {
      cells.add(with(with(fields(random.mixed()), gas(random.velocity(0.8), 1, 1, 0.3)),
                     {{"rho", 1e4}, {"cv", 0.01}, {"dt", 1}, {"eta", 1}}));
    }
    cells = law.applied_to(cells);
    // Free-free absorption is 10¹⁰ times as strong at its lowest energy, so its N lags.
    const bool is_stiff = law.name() == "free-free";
    for (double& dt : cells.columns.at("dt")) dt *= 1e-9;
    const Table terms = evaluate(kernels(), law.method(), {"extinction"}, cells);
    const Table after = relax(kernels(), law.method(), cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      Cell rates, expected = terms.row(i);
      for (const auto& [name, value] : fields(Moments()))
        rates["G_" + name] =
            (cells.columns.at(name)[i] - after.columns.at(name)[i]) / cells.columns.at("dt")[i];
      if (is_stiff) expected.erase("G_N");
      EXPECT_TRUE(agrees(rates, expected, is_stiff ? 1e-3 : 1e-4)) << law.name() << " " << i;
    }
  }
}

TEST_P(SpectralStep, ALongStepEndsAtTheBlackBodyOfTheGas) {
  RandomFields random(45);
  for (const Law& law : {Law("squared"), Law("free-free"), Law("degenerate")}) {
    for (int i = 0; i < 12; ++i) {
      const Cell first =
          with(with(fields(random.mixed()), gas(random.velocity(0.9), 1, 1e20, 1)),
               {{"rho", std::pow(10, i % 4 + 2)}, {"cv", 0.1}, {"dt", 1}, {"eta", i - 2}});
      const Result last = relax_one(kernels(), law.method(), law.applied_to(Table({first})).row(0));
      const Moments expected = exact::isotropic(thermal_moments(law.statistics(), last["T"], i - 2),
                                                {last["vx"], last["vy"], last["vz"]});
      EXPECT_TRUE(agrees(last.values, fields(expected), 1e-8)) << law.name() << " " << i;
    }
  }
}

// Light in a window comes back only as each step's fit moves some of it behind the edge.
TEST(SpectralSweep, AnEquilibriumStaysAndADisturbedOneReturns) {
  for (const Law& law : Law::all()) {
    const bool has_window = law.name() == "edge";
    for (const double depth : has_window ? std::vector{1e6} : std::vector{0.1, 1e6}) {
      const Moments light = exact::isotropic(thermal_moments(law.statistics(), 1, 10), {0.3, 0, 0});
      const Cell first =
          law.applied_to(Table({with(with(fields(light), gas({0.3, 0, 0}, 1, depth, 0.1)),
                                     {{"rho", 1e4}, {"cv", 1e-3}, {"dt", 1}, {"eta", 10}})}))
              .row(0);
      Table cells({first, first, first});
      cells.columns.at("N")[1] *= 1.001;
      cells.columns.at("N")[2] *= 0.999;
      for (int step = 0; step < (has_window ? 8000 : 300); ++step) {
        const Table after =
            relax(*open_embedded(), with_option(law.method(), "gas", "fixed"), cells);
        for (const auto& [name, value] : fields(light))
          cells.columns[name] = after.columns.at(name);
      }
      EXPECT_TRUE(agrees(cells.row(0), fields(light), 1e-10)) << law.name() << " " << depth;
      for (const std::size_t i : {1, 2})
        EXPECT_TRUE(agrees(cells.row(i), fields(light), 2e-4)) << law.name() << " " << depth;
    }
  }
}

TEST_P(SpectralStep, ScatteringKeepsTheNumberAndGivesNoHeat) {
  Table before = sweep_cells(300, 46);
  before.columns["spectrum_scale"] = before.columns.at("chi_s");
  const Table after = relax(
      kernels(),
      natural("grad14", {{"opacity", "spectrum"}, {"spectrum", "0 0 0,1e-3 0 1e-6,1e6 0 1e12"}}),
      before);
  for (std::size_t i = 0; i < before.size(); ++i) {
    const auto ratio = [&](const char* name) {
      return after.columns.at(name)[i] / before.columns.at(name)[i];
    };
    ASSERT_NEAR(ratio("N"), 1, 1e-15) << i;
    // rho comes from the rounded v.
    ASSERT_NEAR(ratio("T") / std::pow(ratio("rho"), 2.0 / 3), 1,
                1e-11 + 1e-13 / std::pow(std::min(ratio("rho"), 1.0), 2))
        << i;
  }
}

TEST_P(SpectralStep, WithNoOpacityOrNoTimeNothingChanges) {
  for (const bool has_time : {false, true}) {
    Table cells = sweep_cells(100, 47);
    for (const char* name : {has_time ? "chi_a" : "dt", "chi_s"})
      cells.columns.at(name).assign(cells.size(), 0);
    const Table after = relax(kernels(), Law("squared").method(), cells);
    for (const auto& [name, values] : cells.columns)
      EXPECT_EQ(after.columns.at(name), values) << name;
  }
}

TEST_P(SpectralStep, ACellDoesNotDependOnItsNeighbours) {
  for (const Law& law : Law::all()) {
    const Table cells = law.applied_to(sweep_cells(150, 48));
    const Table together = relax(kernels(), law.method(), cells);
    const Table means = evaluate(kernels(), law.method(), {"means"}, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      ASSERT_EQ(relax_one(kernels(), law.method(), cells.row(i)).values, together.row(i))
          << law.name() << " " << i;
      ASSERT_EQ(one(law.method(), {"means"}, cells.row(i)).values, means.row(i))
          << law.name() << " " << i;
    }
  }
}

// A push along ∂B/∂T is what a gradient gives. Rosseland's mean of ε² is 4π²/5 (kT)².
TEST_P(SpectralStep, ThickGasDiffusesAtRosselandsMean) {
  const Moments light = exact::isotropic(thermal_moments(Statistics::kPhoton, 1), {1e-4, 0, 0});
  for (const char* closure : {"grad14", "grad5", "m1"}) {
    const Result after =
        relax_one(kernels(), with_option(Law("squared").method(closure), "gas", "fixed"),
                  with(with(fields(light), gas({0, 0, 0}, 1, 1e8, 0)), {{"dt", 1}}));
    EXPECT_NEAR(light["Fx"] / after["Fx"] / 1e8, 7.8957, 3e-3) << closure;
  }
}

TEST_P(SpectralStep, WarmsAGasFromZeroKelvin) {
  const Method method = natural("grad14", {{"opacity", "bins"}, {"bin-edges", "0,2,4"}});
  const Moments light = exact::isotropic(thermal_moments(Statistics::kPhoton, 1));
  const Cell cell =
      with(fields(light),
           {{"chi_a_0", 1}, {"chi_a_1", 3}, {"rho", 1e6}, {"cv", 1e-4}, {"dt", 1}, {"T", 0}});
  const Result after = relax_one(kernels(), method, cell);
  EXPECT_EQ(after.status, kOk);
  EXPECT_NEAR(after["T"], relax_one(kernels(), method, with(cell, {{"T", 1e-8}}))["T"], 1e-5);
}

TEST(SpectralSweep, HasNoJumps) {
  for (const Law& law : Law::all()) {
    const Table cells = law.applied_to(sweep_cells(
        120, 49,
        {.thinnest = -2, .thickest = 4, .energy_ratio = 4, .colour_ratio = 1, .fastest = 0.1}));
    for (const auto& [sides, found] : find_jumps(*open_embedded(), law.method(), cells))
      EXPECT_LT(found.worst, 1e-6) << law.name() << " " << status_text(sides.first) << " "
                                   << status_text(sides.second) << " " << found.worst_cell;
  }
}

TEST(SpectralSweep, RefusesAFrameThatItCannotClose) {
  EXPECT_TRUE(is_refused(
      [] {
        relax(*open_embedded(), positive("grad14", {{"psi", "1"}, {"frame", "eckart"}}),
              sweep_cells(1, 1));
      },
      {"positive", "frame 'eckart'"}));
}

}  // namespace
}  // namespace radclosure::test
