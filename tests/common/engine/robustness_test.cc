#include <array>
#include <bit>
#include <cfenv>
#include <cmath>
#include <random>

#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

constexpr std::size_t kCells = 3000;

// What every cell promises, whatever went in.
testing::AssertionResult is_sound(const Cell& got, Status status) {
  for (const auto& [name, value] : got) {
    if (status == kInvalid ? std::isnan(value) : std::isfinite(value)) continue;
    return testing::AssertionFailure() << name << " is " << value;
  }
  if (status == kInvalid || (status & kUnphysical) != 0) return testing::AssertionSuccess();
  if ((status & kInvalid) != 0) return testing::AssertionFailure() << "invalid has company";
  constexpr double kFewDigits = 1e-300;
  if (const double e = got.at("E"); e > kFewDigits) {
    const double trace = got.at("Pxx") / e + got.at("Pyy") / e + got.at("Pzz") / e;
    if (!(std::abs(trace - 1) <= 1e-9))
      return testing::AssertionFailure() << "tr P/E − 1: " << trace - 1;
    const double variance = least_variance(got);
    if (!(variance >= -1e-11))
      return testing::AssertionFailure() << "P has the variance " << variance;
  }
  if (got.contains("N") && got.at("N") > kFewDigits) {
    const double speed = (Vector3d(got.at("Nx"), got.at("Ny"), got.at("Nz")) / got.at("N")).norm();
    if (!(speed <= 1 + 1e-9)) return testing::AssertionFailure() << "|Nⁱ|/N − 1: " << speed - 1;
  }
  return testing::AssertionSuccess();
}

void expect_sound(const Evaluator& kernels, const Table& inputs,
                  const std::vector<std::string>& wanted, bool may_be_invalid) {
  for (const Method& method : every_kind_of_method()) {
    const Table outputs = evaluate(kernels, method, wanted, inputs);
    EXPECT_LT(share_with(outputs, kInvalid), 0.8) << method.closure;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const Status status = outputs.statuses[i];
      const testing::AssertionResult sound = is_sound(outputs.row(i), status);
      if (sound && (may_be_invalid || status != kInvalid)) continue;
      ADD_FAILURE() << sound.message() << " (" << status_text(status) << ") under "
                    << method.closure << testing::PrintToString(method.options) << " for "
                    << testing::PrintToString(inputs.row(i));
      break;
    }
  }
}

ON_EVERY_TARGET(Robustness);

TEST_P(Robustness, AnyBitsGiveASoundCell) {
  std::mt19937_64 random(1);
  Table inputs = physical_states(kCells, 1);
  for (auto& [name, values] : inputs.columns) {
    for (std::size_t i = 0; i < kCells; ++i) {
      if (random() % 16 <= i % 16) values[i] = std::bit_cast<double>(random());
    }
  }
  expect_sound(kernels(), inputs, {"state", "flux"}, true);
  expect_sound(kernels(), inputs, every_group(), true);
}

TEST_P(Robustness, ExtremeFiniteFieldsAreNeverInvalid) {
  constexpr std::array kValues = {0.0, -0.0, 1.0,   -1.0,   0.5,    1.0 / 3,
                                  2.0, 1e-9, 1e150, -1e150, 1e-150, 5e-324};
  std::mt19937_64 random(2);
  Table inputs;
  while (inputs.size() < kCells) {
    Cell cell = fields(Moments());
    for (auto& [name, value] : cell) value = kValues[random() % kValues.size()];
    inputs.add(cell);
  }
  expect_sound(kernels(), inputs, {"state", "flux"}, false);
}

TEST_P(Robustness, NarrowBeamsThatDisagreeGiveASoundCell) {
  RandomFields random(3);
  const auto beams = [&](const Vector3d& axis) {
    Moments sum;
    for (int i = 0; i < 2; ++i) {
      const double brightness = std::pow(10, random.uniform(-9, 0));
      const double offset = std::pow(10, random.uniform(-8, 1));
      const double width = std::pow(10, random.uniform(-8, 0));
      sum = sum + brightness * exact::star({1, 3, 11}, axis + offset * random.direction(), width);
    }
    return sum;
  };
  Table inputs;
  while (inputs.size() < kCells) {
    const Vector3d axis = random.direction();
    const Moments e = beams(axis);
    inputs.add(with(fields(beams(axis)),
                    {{"E", e["E"]}, {"Fx", e["Fx"]}, {"Fy", e["Fy"]}, {"Fz", e["Fz"]}}));
  }
  expect_sound(kernels(), inputs, {"state", "flux", "frame"}, false);
}

TEST_P(Robustness, TheHostsFloatingPointSettingsNeitherMatterNorChange) {
  const Table inputs = troubled_states(500, 4);
  for (const Method& method : every_kind_of_method()) {
    const auto fresh = open_embedded({.simd_target = GetParam()});
    std::feclearexcept(FE_ALL_EXCEPT);
    std::fesetround(FE_UPWARD);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    const int traps = fegetexcept();
    const Table outputs = evaluate(*fresh, method, every_group(), inputs);
    const bool kept = fegetexcept() == traps && std::fegetround() == FE_UPWARD &&
                      std::fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) == 0;
    std::fesetenv(FE_DFL_ENV);
    EXPECT_TRUE(kept);
    EXPECT_TRUE(identical(outputs, evaluate(kernels(), method, every_group(), inputs)));
  }
}

}  // namespace
}  // namespace radclosure::test
