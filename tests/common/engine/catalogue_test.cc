// What every closure promises, for every one of its outputs.
#include "tests/support/catalogue.h"

#include <bit>
#include <cmath>
#include <random>

#include "tests/support/light.h"

namespace radclosure::test {
namespace {

// Physical states, vacuum and a beam, and after them the same with some inputs spoilt.
Table varied_states(std::size_t cells, bool with_metric) {
  constexpr std::array kOdd = {0.0, -1.0, 1.0, 1e-9, 1e150, -1e150, 1e-150, 5e-324};
  RandomFields random(1);
  std::mt19937_64 bits(1);
  Table table;
  for (std::size_t i = 0; i < cells; ++i) {
    const Rays light = i % 8 == 0   ? Rays()
                       : i % 8 == 1 ? Rays::beam({1, 3, 11, 50, 300}, random.direction())
                       : i % 2 == 0 ? starlight(random)
                                    : mixed_black_bodies(random, 0.5);
    Cell cell = every_input(light, random);
    if (with_metric)
      cell = with(cell,
                  {{"gxx", 1.1}, {"gxy", 0.1}, {"gyz", -0.05}, {"lapse", 0.7}, {"shift_y", 0.1}});
    for (auto& [name, value] : cell) {
      if (i < 16 || bits() % 64 > i % 13) continue;
      value = i % 3 == 0 ? std::bit_cast<double>(bits()) : kOdd[bits() % kOdd.size()];
    }
    table.add(cell);
  }
  return table;
}

ON_EVERY_TARGET(EveryClosure);

TEST_P(EveryClosure, GivesFiniteOutputsOrAnInvalidCellWhateverComesIn) {
  for (const bool with_metric : {false, true}) {
    const Table inputs = varied_states(250, with_metric);
    for (const Method& method : every_method()) {
      const Table outputs = evaluate(kernels(), method, groups_of(method), inputs);
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        const bool invalid = outputs.statuses[i] == kInvalid;
        ASSERT_TRUE(i >= 16 || !invalid) << label(method) << " in cell " << i;
        for (const auto& [name, values] : outputs.columns) {
          ASSERT_TRUE(invalid ? std::isnan(values[i]) : std::isfinite(values[i]))
              << label(method) << name << i;
        }
      }
    }
  }
}

TEST_P(EveryClosure, ClosesACellTheSameWhateverItsNeighbours) {
  const Table inputs = varied_states(70, true);
  Table backwards = inputs;
  for (auto& [name, values] : backwards.columns) std::ranges::reverse(values);
  for (const Method& method : every_method()) {
    Table got = evaluate(kernels(), method, groups_of(method), backwards);
    for (auto& [name, values] : got.columns) std::ranges::reverse(values);
    std::ranges::reverse(got.statuses);
    EXPECT_TRUE(identical(got, evaluate(kernels(), method, groups_of(method), inputs)))
        << label(method);
  }
}

TEST_P(EveryClosure, LeavesVacuumAlone) {
  RandomFields random(2);
  const Cell dark = with(every_input(Rays(), random), {{"chi_a", 0}, {"spectrum_scale", 0}});
  for (const Method& method : every_method()) {
    const Result got = one(method, {"flux", "extinction"}, dark);
    EXPECT_EQ(got.status, kOk) << label(method);
    for (const auto& [name, value] : got.values) EXPECT_EQ(value, 0) << label(method) << name;
  }
}

TEST_P(EveryClosure, ThatIsCovariantFeelsNothingFromAGasInEquilibrium) {
  const Vector3d v(0.3, -0.4, 0.2);
  const Rays light = Rays::isotropic(exact::thermal_densities(Statistics::kPhoton, 2), v);
  for (const char* closure :
       {"grad5", "grad14", "chan14", "grad30", "grad55", "m1", "fluid-frame"}) {
    for (const char* psi : {"0", "-1.5"}) {
      if (psi[0] != '0' && (closure[0] == 'm' || closure[0] == 'f')) continue;
      const Method method = natural(closure, {{"psi", psi}});
      const Result dark = one(method, {"extinction"}, with(fields(Rays()), gas(v, 2, 1, 1)));
      const Result got = one(method, {"extinction"}, with(fields(light), gas(v, 2, 1, 1)));
      Cell sum = dark.values;
      for (auto& [name, value] : sum) value += got[name];
      EXPECT_TRUE(agrees(sum, dark.values, 1e-10)) << label(method);
    }
  }
}

}  // namespace
}  // namespace radclosure::test
