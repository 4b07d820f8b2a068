// What the manual says about where each closure is good, and where it is not.
#include <algorithm>

#include "tests/support/kernel_test.h"
#include "tests/support/light.h"

namespace radclosure::test {
namespace {

exact::Densities thermal(double kt) { return exact::thermal_densities(Statistics::kPhoton, kt); }

// The median of ‖ΔP‖/E.
double error_of(const std::string& closure, const std::function<Rays(RandomFields&)>& draw) {
  RandomFields random(1);
  std::vector<double> errors;
  while (errors.size() < 41) {
    const Rays light = draw(random);
    const Result got = evaluate_one(natural(closure), {"flux"}, fields(light));
    double sum = 0;
    for (const Column& p : flux_columns(1)) {
      sum += (p.indices[0] == p.indices[1] ? 1 : 2) *
             std::pow(got[p.name] - light.moment(1, p.indices), 2);
    }
    errors.push_back(std::sqrt(sum) / light.moment(1, ""));
  }
  std::ranges::sort(errors);
  return errors[errors.size() / 2];
}

TEST(Accuracy, FourteenFieldsBeatM1ByFarOnBlackBodiesAndStars) {
  const auto near = [](RandomFields& random) { return mixed_black_bodies(random, 0.1); };
  const auto far = [](RandomFields& random) {
    Rays sum;
    for (int i = 0; i < 3; ++i) {
      const double kt = random.uniform(0.7, 1.3);
      sum = sum + (1.0 / 3) * Rays::isotropic(thermal(kt), random.velocity(0.7));
    }
    return sum;
  };
  for (const char* closure : {"grad14", "chan14"}) {
    EXPECT_LT(10 * error_of(closure, near), error_of("m1", near));
    EXPECT_LT(5 * error_of(closure, far), error_of("m1", far));
  }
  EXPECT_LT(10 * error_of("grad14", starlight), error_of("m1", starlight));
  EXPECT_GT(error_of("grad30", starlight), error_of("grad14", starlight));
}

TEST(Accuracy, M1IsBetterForAHotStarOnAColdBath) {
  const auto draw = [](RandomFields& random) {
    return Rays::isotropic(thermal(1), {0, 0, 0}) +
           0.2 / std::pow(20, 4) * Rays::beam(thermal(20), random.direction());
  };
  EXPECT_GT(error_of("grad14", draw), 2 * error_of("m1", draw));
}

// What is absorbed of light in cgs, whose temperature is `colour` times that of the gas.
Cell absorbed(const Method& method, const std::function<Rays(const exact::Densities&)>& shape,
              double colour) {
  const Cell gas = {{"T", 1e4}, {"rho", 1e-9}, {"chi_a", 1}};
  exact::Densities densities = thermal(colour * kCgs.k * 1e4);
  for (double& density : densities) density /= std::pow(kCgs.h * kCgs.c, 3);
  Cell light = fields(shape(densities));
  for (const char* odd : {"Fx", "Qx"}) light[odd] *= kCgs.c;
  Cell terms = evaluate_one(method, {"extinction"}, with(light, gas)).values;
  for (const auto& [name, emitted] :
       evaluate_one(method, {"extinction"}, with(fields(Rays()), gas)).values)
    terms[name] -= emitted;
  return terms;
}

// A beam's true force equals its heating.
TEST(Accuracy, ABeamsForceIsTooLowUnderASteepOpacity) {
  const auto force_over_heating = [](const Method& method) {
    const Cell terms = absorbed(
        method,
        [](const auto& d) {
          return Rays::beam(d, {1, 0, 0});
        },
        1);
    return terms.at("G_Fx") / terms.at("G_E");
  };
  EXPECT_NEAR(force_over_heating({"grad14", {{"psi", "2"}}}), 0.88, 0.005);
  // The fit's dipole is (0.5299 ξ − 0.0548 ξ²) w, and here X₃, X₄ and X₅ are 1, 1 and 2.
  EXPECT_NEAR(force_over_heating({"grad14", {{"opacity", "free-free"}}}), 0.5299 - 2 * 0.0548,
              2e-4);
}

TEST(Accuracy, TheFitAtTheGasFailsForHotRadiation) {
  const auto heating = [](const char* opacity, const char* expand_at) {
    return absorbed(
               {"grad14", {{"opacity", opacity}, {"expand-at", expand_at}}},
               [](const auto& d) {
                 return Rays::isotropic(d, {0, 0, 0});
               },
               10)
        .at("G_E");
  };
  EXPECT_NEAR(heating("free-free", "gas") / heating("free-free", "radiation"), 4700, 100);
}

}  // namespace
}  // namespace radclosure::test
