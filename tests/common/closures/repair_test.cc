#include <limits>

#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

Cell at_rest(const Cell& changes = {}) {
  return with(fields(exact::isotropic({1, 3, 12})), changes);
}

ON_EVERY_TARGET(Repair);

TEST_P(Repair, LeavesVacuumAlone) {
  for (const Method& method : every_kind_of_method()) {
    const Result got = close(fields(Moments()), method);
    EXPECT_EQ(got.status, kOk);
    for (const auto& [name, value] : got.values) EXPECT_EQ(value, 0) << name;
  }
}

TEST_P(Repair, TakesNegativeDensitiesAsZero) {
  for (const std::string density : {"N", "E", "Q"}) {
    const Result got = close(at_rest({{density, -1}}));
    EXPECT_EQ(got.status, kRepaired);
    EXPECT_EQ(got[density], 0);
  }
}

TEST_P(Repair, ScalesBackAFluxThatIsFasterThanLight) {
  const Result energy = close(at_rest({{"Fx", 30}, {"Fy", -40}}), natural("m1"));
  EXPECT_EQ(energy.status, kRepaired);
  EXPECT_TRUE(agrees(energy.values, {{"E", 3}, {"Fx", 1.8}, {"Fy", -2.4}, {"Pxx", 1.08}}, 1e-15));

  const Result quadratic = close(at_rest({{"Qz", 1e300}}));
  EXPECT_NE(quadratic.status & kRepaired, 0U);
  EXPECT_TRUE(agrees(quadratic.values, {{"Q", 12}, {"Qz", 12}, {"Qxx", 0}, {"Qzzz", 12}}, 1e-15));
}

TEST_P(Repair, ClipsTheEigenvaluesOfTheCovariance) {
  // Qⁱʲ/Q has the eigenvalues 1 and −1/4 on the diagonals of the xy plane, and 1/4 along z.
  const Result got = close(at_rest({{"Qxx", 4.5}, {"Qyy", 4.5}, {"Qxy", 7.5}}));
  EXPECT_EQ(got.status, kRepaired);
  EXPECT_TRUE(agrees(got.values, {{"Q", 12}, {"Qxx", 4.8}, {"Qyy", 4.8}, {"Qxy", 4.8}}, 1e-14));
}

TEST_P(Repair, GivesM1sPressureToEnergyWithoutQ) {
  const Cell cell = with(fields(Moments()), {{"N", 1}, {"E", 2}, {"Fx", 1}});
  const Result got = close(cell);
  EXPECT_EQ(got.status, kRepaired);
  EXPECT_EQ(got["Pxx"], close(cell, natural("m1"))["Pxx"]);
}

TEST_P(Repair, ToleratesRoundOffButNoMore) {
  const Cell beam = fields(exact::star({1, 1, 1}, {1, 0, 0}, 0));
  for (const std::string flux : {"Fx", "Qx"}) {
    EXPECT_EQ(close(with(beam, {{flux, 1 + 2e-13}})).status, kOk) << flux;
    EXPECT_EQ(close(with(beam, {{flux, 1 + 2e-11}})).status, kRepaired) << flux;
  }
}

TEST_P(Repair, GivesTheResultOfAStateThatNeedsNoMoreRepair) {
  const Table states = troubled_states(2000, 1);
  int repaired = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const Result first = close(states.row(i));
    if ((first.status & kRepaired) == 0 || first["Q"] == 0 || first["E"] == 0) continue;
    ++repaired;
    const Moments closed = moments_of(first.values);
    const Result second = close(fields(closed));
    ASSERT_EQ(second.status & kRepaired, 0U) << i;
    ASSERT_TRUE(agrees(second.values, pressure(closed), 1e-9)) << i;
  }
  EXPECT_GT(repaired, 110);
}

TEST_P(Repair, NeedsOnlyOnePassWhereRoundingLeftTheFluxAboveItsDensity) {
  const Cell beam = fields(exact::star({1, 1, 1}, {1, 0, 0}, 0));
  const Result first = close(with(beam, {{"Qx", 1 + 9e-13}, {"Qyy", 0.1}}));
  EXPECT_NE(first.status & kRepaired, 0U);
  EXPECT_EQ(close(only(first.values, beam)).status & kRepaired, 0U);
}

TEST_P(Repair, ReturnsAPhysicalStateBitForBit) {
  Cell cell = physical_states(1, 2).row(0);
  const Result got = close(cell, {"grad14", {{"units", "cgs"}}});
  ASSERT_EQ(got.status & kRepaired, 0U);
  for (const auto& [name, unused] : fields(Moments())) EXPECT_EQ(got[name], cell[name]) << name;
}

TEST_P(Repair, CannotSaveAValueThatIsNotFiniteOrAGasThatCannotBe) {
  const Cell good = physical_states(1, 3).row(0);
  std::vector<Cell> faults = {{{"vx", 1}, {"vy", 0}, {"vz", 0}},
                              {{"vx", 0.8}, {"vy", 0.8}},
                              {{"T", -1}},
                              {{"chi_a", -1}},
                              {{"chi_s", -1e-300}}};
  for (const auto& [name, unused] : good) {
    faults.push_back({{name, std::numeric_limits<double>::quiet_NaN()}});
    faults.push_back({{name, -std::numeric_limits<double>::infinity()}});
  }
  for (const Cell& fault : faults) {
    const Result got = close(with(good, fault));
    ASSERT_EQ(got.status, kInvalid) << fault.begin()->first;
    for (const auto& [name, value] : got.values) ASSERT_TRUE(std::isnan(value)) << name;
  }
}

}  // namespace
}  // namespace radclosure::test
