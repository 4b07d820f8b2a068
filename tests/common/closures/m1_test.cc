#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"

namespace radclosure::test {
namespace {

ON_EVERY_TARGET(M1);

TEST_P(M1, HasLevermoresEddingtonFactor) {
  for (int step = 0; step <= 20; ++step) {
    const double f = step / 20.0;
    const double factor = (3 + 4 * f * f) / (5 + 2 * std::sqrt(4 - 3 * f * f));
    const Result got = close({{"E", 2}, {"Fx", 0}, {"Fy", 2 * f}, {"Fz", 0}}, natural("m1"));
    EXPECT_EQ(got.status, kOk);
    EXPECT_TRUE(agrees(got.values,
                       {{"Pyy", 2 * factor}, {"Pxx", 1 - factor}, {"Pzz", 1 - factor}, {"Pxy", 0}},
                       1e-15));
  }
}

TEST_P(M1, IsExactForBoostedIsotropicLightOfAnyAmplitude) {
  RandomFields random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Vector3d v = random.velocity(0.99);
    const Moments light = std::pow(10, random.uniform(-150, 150)) * exact::isotropic({1, 1, 1}, v);
    const Result got = close(fields(light), natural("m1"));
    ASSERT_EQ(got.status, kOk);
    ASSERT_TRUE(agrees(got.values, pressure(light), 1e-13));
    ASSERT_LT((Vector3d(got["frame_vx"], got["frame_vy"], got["frame_vz"]) - v).norm(), 1e-13);
  }
}

}  // namespace
}  // namespace radclosure::test
