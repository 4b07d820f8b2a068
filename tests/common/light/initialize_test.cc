#include "tests/support/errors.h"
#include "tests/support/light.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

TEST(Initialize, GivesTheMomentsOfRaysAtEveryOrder) {
  const auto evaluator = open_embedded();
  for (const auto& [name, statistics] : kStatistics) {
    const Method method = natural("grad55", {{"statistics", name}});
    const exact::Densities thermal = exact::thermal_densities(statistics, 1.7);
    EXPECT_TRUE(agrees(black_body(*evaluator, method, 1.7, {0.3, -0.5, 0.2}, 0.25),
                       fields(0.25 * Rays::isotropic(thermal, {0.3, -0.5, 0.2})), 1e-12));
    EXPECT_TRUE(agrees(beam(*evaluator, method, 5, 1.7, {2, -3, 6}),
                       fields(5 / thermal[1] * Rays::beam(thermal, Vector3d(2, -3, 6) / 7)),
                       1e-14));
  }
}

TEST(Initialize, GivesJustTheClosuresFieldsInItsUnits) {
  const Fields light = black_body(*open_embedded(), {"m1"}, 1e4);
  EXPECT_EQ(light.size(), 4U);
  EXPECT_NEAR(light.at("E") / (1e16 * kRadiationConstant), 1, 1e-11);
  EXPECT_DOUBLE_EQ(beam(*open_embedded(), {"grad14"}, 2, 1e4, {0, -9, 0}).at("Fy"), -2 * kCgs.c);
}

TEST(Initialize, RefusesLightThatCannotBe) {
  const auto evaluator = open_embedded();
  EXPECT_TRUE(is_refused(
      [&] {
        black_body(*evaluator, natural("m1"), 1, {1, 0, 0});
      },
      {"below c"}));
  EXPECT_TRUE(is_refused([&] { black_body(*evaluator, {}, -1); }, {"T = -1"}));
  EXPECT_TRUE(is_refused([&] { beam(*evaluator, {}, 1, 1, {0, 0, 0}); }, {"direction"}));
}

}  // namespace
}  // namespace radclosure::test
