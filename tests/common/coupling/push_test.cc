// Scattering pushes a gas without heating it.
#include <cmath>

#include "tests/support/relaxing.h"
#include "tests/support/sweep.h"

namespace radclosure::test {
namespace {

ON_EVERY_TARGET(Push);

TEST_P(Push, LeavesAColdCloudCold) {
  for (const std::string& closure : relaxing_closures()) {
    const Cell cloud = with(gas({0, 0, 0}, 10, 0, 1e-19),
                            {{"rho", 1e-20}, {"cv", 5.35e7}, {"dt", 1e8}, {"occupancy", 0}});
    const Result after = relax_one(kernels(), {closure},
                                   with(beam(kernels(), {closure}, 1.3e-4, 1e4, {1, 0, 0}), cloud));
    // Its kinetic energy is nine times its heat.
    const double depth = 1e-19 * kCgs.c * 1e8;
    EXPECT_NEAR(after["vx"] / (1.3e-4 / kCgs.c * depth / (1 + depth) / 1e-20), 1, 1e-4) << closure;
    EXPECT_NEAR(after["T"], 10, 1e-9) << closure;
  }
}

TEST_P(Push, KeepsTheEntropyWhateverTheStep) {
  for (const std::string& closure : relaxing_closures()) {
    for (const auto& [option, value, power] : {std::tuple("gamma", "1.4", 0.4),
                                               {"cv-power", "3", 2.0 / 3 / 4},
                                               {"reduced-c", "0.01", 2.0 / 3}}) {
      Table before = sweep_cells(cells_for(closure, 1000), 10, {}, order_of(closure));
      before.columns["chi_a"].assign(before.size(), 0);
      const Table after = relax(kernels(), natural(closure, {{option, value}}), before);
      for (std::size_t i = 0; i < before.size(); ++i) {
        const auto ratio = [&](const char* name) {
          return after.columns.at(name)[i] / before.columns.at(name)[i];
        };
        // rho comes from the rounded v.
        const double rounding = 1e-15 / std::pow(std::min(ratio("rho"), 1.0) / 10, 2);
        ASSERT_EQ(after.statuses[i] & kFailed, kOk) << closure << option << i;
        ASSERT_NEAR(ratio("T") / std::pow(ratio("rho"), power), 1, 1e-11 + rounding)
            << closure << " " << option << " " << i;
      }
    }
  }
}

// The end of a long step is then fixed by the conservation laws and the gas's entropy alone.
TEST_P(Push, EndsWhereManySmallStepsDo) {
  const Method method = natural("grad14");
  const Cell first = with(with(black_body(kernels(), method, 1), gas({0.6, 0, 0}, 1, 0, 1)),
                          {{"rho", 150}, {"cv", 1e-6}, {"dt", 1e9}});
  const Result at_once = relax_one(kernels(), method, first);
  Cell slowly = first;
  for (int step = 0; step < 400; ++step) {
    slowly["dt"] = 0.01 * std::pow(1.02, step);
    slowly = only(relax_one(kernels(), method, slowly).values, first);
  }
  for (const char* name : {"T", "vx", "E", "N"}) {
    EXPECT_NEAR(at_once[name] / slowly[name], 1, 1e-9) << name;
  }
  // Q depends on the path, of which one step knows only the end.
  EXPECT_NEAR(at_once["Q"] / slowly["Q"], 1, 0.05);
}

}  // namespace
}  // namespace radclosure::test
