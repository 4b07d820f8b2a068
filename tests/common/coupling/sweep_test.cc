// The implicit step over its whole range, audited in long double and through `evaluate`.
#include "tests/support/sweep.h"

#include "tests/support/mean_opacity.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

// Returns the share of cells that are not ok.
double check_sweep(const Evaluator& evaluator, const Method& method, const Table& before,
                   double rounding = 4e-15) {
  SCOPED_TRACE(label(method));
  Audit found = audit(evaluator, method, before, relax(evaluator, method, before));
  for (const auto& [status, count] : found.statuses) {
    EXPECT_EQ(status & (kFailed | kInvalid), kOk) << count << " " << status_text(status);
  }
  EXPECT_EQ(found.unphysical, 0U);
  EXPECT_LT(found.light.error, rounding) << found.light.cell;
  EXPECT_LT(found.gas.error, rounding) << found.gas.cell;
  EXPECT_LT(found.rest_mass.error, rounding) << found.rest_mass.cell;
  // Far from equilibrium chan14's choice of root depends on the frame, so it has no one G.
  if (method.closure != "chan14") {
    EXPECT_LT(found.backward_euler.error, 1e-6) << found.backward_euler.cell;
  }
  return 1 - static_cast<double>(found.statuses[kOk]) / static_cast<double>(before.size());
}

TEST(Sweep, NoneOfAMillionCellsFails) {
  const Table cells = sweep_cells(1'000'000, 4);
  EXPECT_LT(check_sweep(*open_embedded(), natural("grad14"), cells), 0.003);
  EXPECT_EQ(check_sweep(*open_embedded(), natural("m1"), cells), 0);
  EXPECT_LT(check_sweep(*open_embedded(), natural("chan14"), cells), 0.05);
}

TEST(Sweep, HoldsForAbsorptionThatDependsOnEnergy) {
  const Table cells = sweep_cells(1500, 5);
  for (const Method& method :
       {natural("grad14", {{"psi", "2"}}), natural("grad14", {{"psi", "-1.5"}}),
        natural("grad5", {{"psi", "1"}})}) {
    EXPECT_LT(check_sweep(*open_embedded(), method, cells, 1e-12), 0.15);
  }
}

TEST(Sweep, ABeamAgainstAFastGasDoesNotFailByChanceOfRounding) {
  Cell cell = sweep_cells(1500, 5).row(1262);
  Table cells;
  while (cells.size() < 40) {
    cell["vx"] *= 1 - 1e-9;
    cells.add(cell);
  }
  check_sweep(*open_embedded(), natural("grad14", {{"psi", "2"}}), cells, 1e-12);
}

TEST(Sweep, HoldsAtHigherOrders) {
  for (const std::string& closure : relaxing_closures()) {
    const int order = order_of(closure);
    if (order <= 2) continue;
    const Table cells = sweep_cells(order == 3 ? 400 : 200, 3 + order, {}, order);
    EXPECT_LT(check_sweep(*open_embedded(), natural(closure), cells, 1e-12), 0.3);
  }
}

TEST(Sweep, HoldsWhereThePlanckMeanExceedsTheRosselandMean) {
  const Table cells = with_same_depths(sweep_cells(10'000, 13));
  for (const double rosseland : {0.5, 1e-4}) {
    const auto evaluator = open_with_table(constant_means(rosseland));
    for (const char* closure : {"m1", "minerbo", "grad14"}) {
      check_sweep(*evaluator, with_table(natural(closure)), cells);
    }
  }
}

ON_EVERY_TARGET(SweepOn);

TEST_P(SweepOn, HoldsForEveryClosureAndKindOfGas) {
  const Table cells = sweep_cells(3000, 8);
  for (const std::string& closure : relaxing_closures()) {
    if (order_of(closure) > 2) continue;  // HoldsAtHigherOrders
    EXPECT_LT(check_sweep(kernels(), natural(closure), cells), 0.07);
  }
  for (const auto& [option, value] :
       std::vector<std::pair<std::string, std::string>>{{"reduced-c", "1e-3"},
                                                        {"cv-power", "3"},
                                                        {"cv-power", "-0.5"},
                                                        {"gamma", "2"},
                                                        {"gamma", "1"},
                                                        {"gas", "fixed"},
                                                        {"gas", "fixed-velocity"},
                                                        {"statistics", "fermion"}}) {
    EXPECT_LT(check_sweep(kernels(), natural("grad14", {{option, value}}), cells), 0.01);
  }
}

TEST_P(SweepOn, ACellDoesNotDependOnItsNeighbours) {
  const Table cells = sweep_cells(700, 9);
  for (const char* closure : {"grad14", "m1", "fluid-frame"}) {
    const Table together = relax(kernels(), natural(closure), cells);
    Table alone;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Result one = relax_one(kernels(), natural(closure), cells.row(i));
      alone.add(one.values);
      alone.statuses.back() = one.status;
    }
    EXPECT_TRUE(identical(alone, together)) << closure;
  }
}

}  // namespace
}  // namespace radclosure::test
