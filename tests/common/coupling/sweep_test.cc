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
  const Table after = relax(evaluator, method, before);
  const Audit found = audit(evaluator, method, before, after);
  for (const auto& [status, count] : found.statuses) {
    EXPECT_EQ(status & (kFailed | kInvalid), kOk) << count << " " << status_text(status);
  }
  EXPECT_EQ(found.unphysical, 0U);
  EXPECT_LT(found.light.error, rounding) << found.light.cell;
  EXPECT_LT(found.gas.error, rounding) << found.gas.cell;
  EXPECT_LT(found.rest_mass.error, rounding) << found.rest_mass.cell;
  const double not_ok = share_with(after, ~kOk);
  // Far from equilibrium chan14's choice of root depends on the frame, so it has no one G.
  if (method.closure != "chan14") {
    EXPECT_LT(found.backward_euler.error, 1e-6) << found.backward_euler.cell;
    // The audit passes over beams, and over cells that are not ok.
    EXPECT_GE(found.backward_euler.seen, 0.85 * (1 - not_ok) * static_cast<double>(before.size()));
  }
  return not_ok;
}

TEST(Sweep, NoneOfAMillionCellsFails) {
  const Table cells = sweep_cells(1'000'000, 4);
  EXPECT_LT(check_sweep(*open_embedded(), natural("grad14"), cells), 0.002);
  EXPECT_EQ(check_sweep(*open_embedded(), natural("m1"), cells), 0);
  EXPECT_LT(check_sweep(*open_embedded(), natural("chan14"), cells), 0.05);
}

TEST(Sweep, HoldsForAbsorptionThatDependsOnEnergy) {
  const Table cells = sweep_cells(1500, 5);
  EXPECT_LT(check_sweep(*open_embedded(), natural("grad14", {{"psi", "2"}}), cells, 1e-12), 0.14);
  EXPECT_LT(check_sweep(*open_embedded(), natural("grad14", {{"psi", "-1.5"}}), cells, 1e-12),
            0.07);
  EXPECT_LT(check_sweep(*open_embedded(), natural("grad5", {{"psi", "1"}}), cells, 1e-12), 0.002);
}

TEST(Sweep, ABeamAgainstAFastGasDoesNotFailByChanceOfRounding) {
  Cell cell = {{"E", 9787.8518267031959},
               {"Fx", -9229.2307425164927},
               {"Fy", -1635.8421660991996},
               {"Fz", 2819.1068958976061},
               {"N", 913.73909423945656},
               {"Q", 148747.90777164616},
               {"Qx", -140258.43337204354},
               {"Qxx", 132253.47789214327},
               {"Qxy", 23441.370335730302},
               {"Qxz", -40397.374595330904},
               {"Qy", -24860.214882702501},
               {"Qyy", 4154.8838788571502},
               {"Qyz", -7160.2640140220556},
               {"Qz", 42842.521522992065},
               {"T", 1},
               {"chi_a", 0.00029583140123156087},
               {"chi_s", 0},
               {"cv", 1.3480072178248674e-10},
               {"dt", 1},
               {"rho", 1.1556141871791326e+23},
               {"vx", 0.9677350879193013},
               {"vy", -0.0045406451267092354},
               {"vz", -0.20872992634420032}};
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
    EXPECT_LT(check_sweep(*open_embedded(), natural(closure), cells, 1e-12), 0.04);
  }
}

TEST(Sweep, HoldsWhereThePlanckMeanExceedsTheRosselandMean) {
  const Table cells = with_same_depths(sweep_cells(10'000, 13));
  for (const auto& [rosseland, from_e_and_f, with_q] :
       {std::tuple(0.5, 0.06, 0.135), {1e-4, 0.14, 0.27}}) {
    const auto evaluator = open_with_table(constant_means(rosseland));
    for (const char* closure : {"m1", "minerbo"})
      EXPECT_LT(check_sweep(*evaluator, with_table(natural(closure)), cells), from_e_and_f);
    EXPECT_LT(check_sweep(*evaluator, with_table(natural("grad14")), cells), with_q);
  }
}

ON_EVERY_TARGET(SweepOn);

TEST_P(SweepOn, HoldsForEveryClosureAndKindOfGas) {
  const Table cells = sweep_cells(3000, 8);
  const Cell falls_back = {{"chan14", 0.06}, {"eddington", 0.05}, {"fluid-frame", 0.025}};
  for (const std::string& closure : relaxing_closures()) {
    if (order_of(closure) > 2) continue;  // HoldsAtHigherOrders
    EXPECT_LT(check_sweep(kernels(), natural(closure), cells),
              falls_back.contains(closure) ? falls_back.at(closure) : 0.004);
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
    EXPECT_LT(check_sweep(kernels(), natural("grad14", {{option, value}}), cells), 0.005);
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
