#include <gtest/gtest.h>

#include "radclosure/cell.h"

namespace radclosure::test {
namespace {

// Over its density.
double moment_of_ray(const models::Moment& m, const cell::Vector<double>& n) {
  return std::pow(n.x, m.x) * std::pow(n.y, m.y) * std::pow(n.z, m.z);
}

template <int kFields, class Closure>
void expect_layout_of_a_ray(const Closure& closure) {
  constexpr models::Layout kLayout = models::layout_of(kFields);
  static_assert(kLayout.fields() == kFields);
  const cell::Vector<double> n = {2.0 / 7, 3.0 / 7, 6.0 / 7};
  const std::array<cell::Vector<double>, 3> mirrored = {
      {{-n.x, n.y, n.z}, {n.x, -n.y, n.z}, {n.x, n.y, -n.z}}};
  const auto fields = cell::beam<kFields>({}, 1.0, 1, n).fields;
  const auto values = listed(fields);
  for (int axis = 0; axis < 3; ++axis) {
    const auto image = listed(cell::beam<kFields>({}, 1.0, 1, mirrored[axis]).fields);
    const auto fluxes = listed(cell::flux_along(cell::close(closure, fields), axis));
    for (int i = 0; i < kFields; ++i) {
      const models::Moment moment = kLayout.field(i);
      const double density = values[kLayout.density_of(i)];
      EXPECT_NEAR(values[i], density * moment_of_ray(moment, n), 1e-14) << i;
      EXPECT_NEAR(image[i], moment.parity(axis) * values[i], 1e-14) << i;
      EXPECT_NEAR(fluxes[i], density * moment_of_ray(moment.flux_along(axis), n), 1e-6) << i;
    }
  }
}

TEST(Layout, GivesEachFieldsDensityParityAndFluxes) {
  expect_layout_of_a_ray<4>(cell::M1());
  expect_layout_of_a_ray<5>(cell::Grad5());
  expect_layout_of_a_ray<14>(cell::Grad14());
}

}  // namespace
}  // namespace radclosure::test
