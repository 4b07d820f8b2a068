#include <numbers>

#include "tests/support/errors.h"
#include "tests/support/fields.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

TEST(Sample, HoldsTheExactMomentsOfTheFieldsThatItNames) {
  const exact::Spectrum thermal = exact::thermal_spectrum(Statistics::kPhoton, 1);
  const auto beam = [&](const Vector3d& n) { return 0.01 * exact::star(thermal, n, 0); };
  const double half_angle = std::numbers::pi / 3;
  const std::map<std::string, Moments> lights = {
      {"moving black body", exact::isotropic(thermal, {0.6, 0, 0})},
      {"star", (1 - std::cos(half_angle)) / 2 * exact::star(thermal, {1, 0, 0}, half_angle)},
      {"two crossing beams", beam({1, 0, 0}) + beam({0, 1, 0})},
      {"three crossing beams", beam({1, 0, 0}) + beam({0, 1, 0}) + beam({0, 0, 1})},
  };
  const std::vector<TextRow> rows = parse_csv(read_file(source_file("deploy/sample.csv")));
  EXPECT_EQ(rows.size(), lights.size());
  for (const TextRow& row : rows) {
    const Moments& light = lights.at(row.at("name"));
    EXPECT_TRUE(agrees(numbers_in(row), fields(light), 1e-14)) << row.at("name");
    EXPECT_TRUE(agrees(numbers_in(row, "exact_"), pressure(light), 1e-14)) << row.at("name");
  }
}

TEST(Sample, IsShownBesideEachClosure) {
  const Outcome run = run_shell("'" + source_file("deploy/show_sample.sh") + "' '" +
                                built_file("radclosure") + "' | tr -s ' '");
  EXPECT_TRUE(mentions(
      run.out, {"exact chan14 grad14 m1", "moving black body Pxx/E 0.6190 0.6190 0.6190 0.6190",
                "two crossing beams Pxx/E 0.5000"}))
      << run.err;
}

}  // namespace
}  // namespace radclosure::test
