#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

// Natural units with 1 keV as the unit of energy, in cgs or SI.
struct System {
  const char* name;
  double c, hc, kev, kelvin;

  double unit_of(const std::string& column) const {
    const double length = hc / kev;
    if (column == "T") return kelvin;
    if (column == "frame_theta") return kev;
    if (column.starts_with("chi")) return 1 / length;
    if (column.starts_with("v") || column.starts_with("frame_v")) return c;
    const bool extinction = column.starts_with("G_");
    const std::string moment = column.substr(extinction ? 2 : 0);
    const int l = moment[0] == 'N' ? 0 : moment[0] == 'Q' ? 2 : 1;
    const double density = std::pow(kev, l) / std::pow(length, 3);
    return extinction ? density / length : moment.size() % 2 == 0 ? density * c : density;
  }

  Cell convert(Cell cell) const {
    for (auto& [column, value] : cell) value *= unit_of(column);
    return cell;
  }
};

constexpr double kKevInKelvin = 1.602176634e-16 / 1.380649e-23;
constexpr System kInCgs = {"cgs", 2.99792458e10, 6.62607015e-27 * 2.99792458e10, 1.602176634e-9,
                           kKevInKelvin};
constexpr System kInSi = {"si", 2.99792458e8, 6.62607015e-34 * 2.99792458e8, 1.602176634e-16,
                          kKevInKelvin};

ON_EVERY_TARGET(UnitSystems);

TEST_P(UnitSystems, GiveTheSamePhysics) {
  const Table states = physical_states(30, 1);
  for (Method method : every_kind_of_method()) {
    for (std::size_t i = 0; i < states.size(); ++i) {
      method.options["units"] = "natural";
      const Result expected = close(states.row(i), method);
      for (const System& system : {kInCgs, kInSi}) {
        method.options["units"] = system.name;
        const Result got = close(system.convert(states.row(i)), method);
        ASSERT_EQ(got.status, expected.status);
        ASSERT_TRUE(agrees(got.values, system.convert(expected.values), 1e-10)) << system.name;
      }
    }
  }
}

TEST_P(UnitSystems, AreCgsByDefaultWithTheStefanBoltzmannConstant) {
  const Result got = close(with(fields(Moments()), gas({0, 0, 0}, 1000, 1, 0)), {"m1"});
  EXPECT_NEAR(-got["G_E"] * kInCgs.c / 4 / 1e12, 5.670374419e-5, 1e-14);  // CODATA 2018
}

TEST_P(UnitSystems, KeepTheSpeedOfLightOutOfReach) {
  for (const System& system : {kInCgs, kInSi}) {
    const Method method = {"m1", {{"units", system.name}}};
    const auto moving = [&](double v) {
      return close(with(fields(Moments()), gas({0, v, 0}, 1, 1, 0)), method).status;
    };
    EXPECT_EQ(moving(system.c), kInvalid);
    EXPECT_EQ(moving(system.c * (1 - 1e-12)), kOk);
  }
}

}  // namespace
}  // namespace radclosure::test
