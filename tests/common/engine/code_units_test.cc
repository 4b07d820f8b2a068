#include <cmath>

#include "tests/support/errors.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

TEST(CodeUnits, ScalesGiveTheStepThatCgsGives) {
  constexpr double kLength = 3e7;
  constexpr double kTime = 0.2;
  constexpr double kMass = 5e17;
  constexpr double kKelvin = 4e5;
  constexpr double kSpeed = kLength / kTime;
  constexpr double kDensity = kMass / (kLength * kLength * kLength);
  constexpr double kEnergy = kDensity * kSpeed * kSpeed;
  const auto evaluator = open_embedded();
  const Method cgs = {"grad14", {{"opacity", "thomson,free-free"}}};
  Method code = cgs;
  code.options.insert({{"units", "code"},
                       {"unit-length", "3e7"},
                       {"unit-time", "0.2"},
                       {"unit-mass", "5e17"},
                       {"unit-temperature", "4e5"}});
  const Cell unit = {{"rho", kDensity},
                     {"T", kKelvin},
                     {"vx", kSpeed},
                     {"cv", kSpeed * kSpeed / kKelvin},
                     {"dt", kTime},
                     {"E", kEnergy},
                     {"Fx", kEnergy * kSpeed},
                     {"dE", kEnergy},
                     {"dMx", kDensity * kSpeed}};
  const Cell matter = {{"rho", 1e-4}, {"T", 2e6}, {"vx", 3e8}, {"cv", 2e8}, {"dt", 1e-5}};
  Cell in_code = black_body(*evaluator, code, 2.6e6 / kKelvin, {-5e9 / kSpeed, 0, 0});
  for (const auto& [name, value] : matter) in_code[name] = value / unit.at(name);

  const Result expected =
      relax_one(*evaluator, cgs, with(black_body(*evaluator, cgs, 2.6e6, {-5e9, 0, 0}), matter));
  const Result got = relax_one(*evaluator, code, in_code);
  EXPECT_EQ(got.status, kOk);
  for (const auto& [name, size] : unit)
    EXPECT_NEAR(got[name] * size / expected[name], 1, 1e-10) << name;
}

TEST(CodeUnits, ConstantsSetTheEmissionAndTheRates) {
  const Method method = {
      "m1",
      {{"units", "code"}, {"light-speed", "50"}, {"radiation-constant", "7"}, {"gas", "fixed"}}};
  const Cell cell =
      with({{"E", 1}, {"Fx", 20}, {"Fy", 0}, {"Fz", 0}, {"dt", 0.02}}, gas({0, 0, 0}, 2, 3, 0));
  const Result after = relax_one(*open_embedded(), method, cell);
  EXPECT_NEAR(after["E"], (1 + 3 * 7 * 16) / 4.0, 1e-12);
  EXPECT_NEAR(after["Fx"], 5, 1e-13);
  EXPECT_NEAR(after["dMx"], 15.0 / (50 * 50), 1e-16);
}

TEST(CodeUnits, AreRefusedUnlessWhole) {
  const auto refused = [](const std::map<std::string, std::string>& options,
                          const std::string& phrase) {
    return is_refused(
        [&] {
          open_embedded()->plan({"grad14", options}, {"extinction"});
        },
        {phrase});
  };
  EXPECT_TRUE(refused({{"units", "code"}, {"light-speed", "1"}}, "'radiation-constant'"));
  EXPECT_TRUE(refused({{"unit-mass", "1"}}, "set that to code"));
  EXPECT_TRUE(refused({{"units", "code"}, {"unit-mass", "1"}, {"light-speed", "1"}},
                      "scales or constants"));
  EXPECT_TRUE(
      refused({{"units", "code"}, {"light-speed", "0"}, {"radiation-constant", "1"}}, "positive"));
  EXPECT_TRUE(refused({{"units", "code"},
                       {"light-speed", "1"},
                       {"radiation-constant", "1"},
                       {"opacity", "thomson"}},
                      "units"));
}

}  // namespace
}  // namespace radclosure::test
