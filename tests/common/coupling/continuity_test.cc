// The step's limits set in without a jump.
#include <cmath>

#include "tests/support/jumps.h"
#include "tests/support/mean_opacity.h"
#include "tests/support/relaxing.h"
#include "tests/support/sweep.h"

namespace radclosure::test {
namespace {

ON_EVERY_TARGET(Continuity);

// At rest E′ is that of the Planck mean, and F′ is the Rosseland mean's, or else E′.
TEST_P(Continuity, APlanckMeanAboveTheRosselandMeanTakesJustEnoughOfTheFlux) {
  for (const double rosseland : {1e-2, 1e-5}) {
    const auto evaluator = open_with_table(constant_means(rosseland), GetParam());
    for (const char* closure : {"m1", "kershaw", "grad5", "grad14"}) {
      const Method method = with_table(natural(closure, {{"gas", "fixed"}}));
      for (const double depth : {1e-3, 10.0, 1e5}) {
        for (const double v : {0.0, 1e-6, 0.05, 0.07, 0.1, 0.5, 0.999}) {
          const Cell cell = with(black_body(*evaluator, method, 3, {v, 0, 0}),
                                 {{"rho", 1}, {"T", 1}, {"dt", depth}});
          const double energy =
              (cell.at("E") + depth * black_body(*evaluator, method, 1).at("E")) / (1 + depth);
          const double flux = cell.at("Fx") / (1 + rosseland * depth);
          const Result after = relax_one(*evaluator, method, cell);
          SCOPED_TRACE(testing::Message()
                       << closure << " " << rosseland << " " << depth << " " << v);
          EXPECT_NEAR(after["E"] / energy, 1, 1e-10);
          EXPECT_NEAR(after["Fx"], std::min(flux, energy), 1e-10 * energy);
          EXPECT_EQ(after.status & ~kLimited, kOk);
          EXPECT_TRUE(order_of(closure) > 1 || (after.status == kLimited) == (flux > energy));
        }
      }
    }
  }
}

// Returns on how many paths the step becomes limited.
std::size_t expect_no_jump(const Evaluator& evaluator, const Method& method, const Table& cells) {
  std::size_t limited = 0, checked = 0;
  for (const auto& [sides, jumps] : find_jumps(evaluator, method, cells)) {
    const Status either = sides.first | sides.second;
    EXPECT_EQ(either & kFailed, kOk) << label(method);
    if ((either & kFallback) != 0) continue;
    checked += jumps.paths;
    EXPECT_LT(jumps.worst, 1e-5) << label(method) << status_text(either) << jumps.worst_cell;
    limited += sides.first != sides.second ? jumps.paths : 0;
  }
  EXPECT_GT(checked, cells.size() * 19 / 20) << label(method);
  return limited;
}

// In a faster gas, negative scattering can give backward Euler several roots.
TEST(Jump, NoneWhereTheFluxIsLimitedInAMovingGas) {
  const Table cells =
      with_same_depths(sweep_cells(600, 11, {.thinnest = -2, .thickest = 4, .fastest = 0.1}));
  const auto evaluator = open_with_table(constant_means(0.01));
  for (const char* closure : {"m1", "minerbo", "grad5", "grad14"}) {
    EXPECT_GT(expect_no_jump(*evaluator, with_table(natural(closure)), cells), 50U) << closure;
  }
}

TEST(Jump, NoneInAGreyStep) {
  const Table cells = sweep_cells(1500, 12, {.thinnest = -2, .thickest = 4});
  for (const char* closure : {"m1", "minerbo", "grad14"}) {
    expect_no_jump(*open_embedded(), natural(closure), cells);
  }
}

// With P = E/3, a cold gas that runs against a beam absorbs its E faster than its F.
TEST(Jump, NoneWhereAClosureWouldDriveTheFluxPastTheEnergy) {
  Table cells;
  for (int i = 1; i <= 20; ++i) {
    cells.add(with(gas({-0.01 * i, 0, 0}, 0, 1, 0),
                   {{"E", 1}, {"Fx", 0.99}, {"Fy", 0}, {"Fz", 0}, {"dt", 1}}));
  }
  const Jumps found = find_jumps(*open_embedded(), natural("eddington", {{"gas", "fixed"}}), cells)
                          .at({kOk, kFallback});
  EXPECT_GT(found.paths, 15U);
  EXPECT_LT(found.worst, 1e-6);
}

}  // namespace
}  // namespace radclosure::test
