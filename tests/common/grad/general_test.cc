#include <fmt/format.h>

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

#include "common/grad/polynomial.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/light.h"

namespace radclosure::test {
namespace {

struct Member {
  int order;
  int frame;
  std::string scale;

  Method method(std::map<std::string, std::string> options = {}) const {
    options.insert({{"frame", frame == 0 ? "lab" : std::to_string(frame)}, {"scale", scale}});
    return natural(std::array{"grad5", "grad14", "grad30", "grad55"}[order - 1], options);
  }
  std::string name() const { return fmt::format("order {}, frame {}, {}", order, frame, scale); }
};

std::vector<Member> the_class(int lowest_frame) {
  std::vector<Member> members;
  for (int order = 1; order <= kHighestOrder; ++order) {
    for (int frame = lowest_frame; frame <= order + 1; ++frame) {
      members.insert(members.end(), {{order, frame, "spectral"}, {order, frame, "number"}});
    }
  }
  return members;
}

Result close(const Cell& cell, const Method& method,
             const std::vector<std::string>& wanted = {"state", "flux", "frame"}) {
  return evaluate_one(method, wanted, cell);
}

TEST(GeneralSolver, IsTheTwinOfTheClosedForms) {
  RandomFields random(1);
  const std::vector<std::string> wanted = {"flux", "frame", "extinction"};
  for (const Member& member : std::vector<Member>{
           {1, 1, "spectral"}, {1, 2, "number"}, {2, 3, "spectral"}, {2, 3, "number"}}) {
    for (const char* statistics : {"photon", "fermion", "classical"}) {
      for (int trial = 0; trial < 60; ++trial) {
        const bool far = member.scale == "spectral" && trial % 3 == 0;
        const Cell cell =
            every_input(far ? starlight(random) : mixed_black_bodies(random, 0.3), random);
        Method method =
            member.method({{"statistics", statistics}, {"psi", trial % 2 == 0 ? "0" : "1.5"}});
        const Result closed_form = close(cell, method, wanted);
        method.options["solver"] = "general";
        const Result general = close(cell, method, wanted);
        ASSERT_EQ(general.status, closed_form.status) << member.name();
        ASSERT_TRUE(agrees(general.values, closed_form.values, 1e-9)) << member.name();
      }
    }
  }
}

TEST(GeneralSolver, HasTheJacobianOfTheClosedForms) {
  RandomFields random(2);
  for (const Member& member :
       std::vector<Member>{{1, 2, "spectral"}, {2, 3, "spectral"}, {2, 3, "number"}}) {
    for (int trial = 0; trial < 20; ++trial) {
      const Cell cell = fields(mixed_black_bodies(random, 0.3));
      const Result general = close(cell, member.method({{"solver", "general"}}), {"jacobian"});
      for (const auto& [name, value] : close(cell, member.method(), {"jacobian"}).values) {
        ASSERT_NEAR(general[name], value, 1e-10) << name;
      }
    }
  }
}

TEST(GeneralSolver, IsExactForABoostedBlackBodyAndAllButNumberForADilutedOne) {
  RandomFields random(3);
  for (const Member& member : the_class(1)) {
    for (const auto& [name, statistics] : kStatistics) {
      const double kt = std::exp(random.uniform(-9, 9));
      const Vector3d v = random.velocity(0.8);
      const Rays light = (member.scale == "number" ? 1 : 1e-7) *
                         Rays::isotropic(exact::thermal_densities(statistics, kt), v);
      const Result got = close(fields(light), member.method({{"statistics", name}}));
      ASSERT_EQ(got.status, kOk) << member.name();
      ASSERT_TRUE(agrees(got.values,
                         with(fluxes(light, member.order), {{"N", light.moment(0, "")}}), 1e-10))
          << member.name();
      ASSERT_LT((frame_of(got.values) - v).norm(), 1e-9);
      ASSERT_NEAR(got["frame_theta"] / kt, 1, 1e-8);
    }
  }
}

TEST(GeneralSolver, IsCovariantAndMeetsItsConditionsInItsFrame) {
  RandomFields random(4);
  for (const Member& member : the_class(1)) {
    SCOPED_TRACE(member.name());
    const Result here = close(fields(mixed_black_bodies(random, 0.2)), member.method());
    ASSERT_EQ(here.status, kOk);
    const Cell moved = transformed(here.values, member.order, random_lorentz(random, 0.5));
    Cell moved_fields = fields(Rays());
    for (auto& [name, value] : moved_fields) value = moved.contains(name) ? moved.at(name) : 0;
    EXPECT_TRUE(agrees(close(moved_fields, member.method()).values, moved, 1e-10));

    const Cell rest =
        transformed(here.values, member.order, exact::lorentz_boost(-frame_of(here.values)));
    for (const char* axis : {"x", "y", "z"}) {
      EXPECT_NEAR(component(rest, member.frame - 1, axis) / component(rest, member.frame - 1, ""),
                  0, 1e-11);
    }
    const exact::Densities thermal =
        exact::thermal_densities(Statistics::kPhoton, here["frame_theta"]);
    const auto dilution = [&](int l) { return component(rest, l, "") / thermal[l]; };
    EXPECT_NEAR(member.scale == "number" ? dilution(0)
                                         : dilution(member.order) / dilution(member.order - 1),
                1, 1e-11);
  }
}

TEST(GeneralSolver, ScalesWithTheAmplitude) {
  RandomFields random(5);
  for (const Member& member : the_class(0)) {
    if (member.scale == "number") continue;
    const Cell cell = fields(mixed_black_bodies(random, 0.3));
    const Cell unit = close(cell, member.method(), {"flux"}).values;
    for (const double factor : {0x1p-498, 0x1p498}) {
      EXPECT_EQ(close(scaled(cell, factor), member.method(), {"flux"}).values, scaled(unit, factor))
          << member.name();
    }
  }
}

TEST(GeneralSolver, Grad5GivesM1sPressureInEitherFrame) {
  RandomFields random(6);
  for (const int frame : {1, 2}) {
    const Cell cell = fields(starlight(random));
    EXPECT_TRUE(
        agrees(close(cell, Member{1, frame, "spectral"}.method({{"solver", "general"}})).values,
               close(cell, natural("m1")).values, 1e-12));
  }
}

TEST(GeneralSolver, HasThePapersCoefficientsInTheEckartAndLandauFrames) {
  const Cell rest =
      fields(Rays::isotropic(exact::thermal_densities(Statistics::kPhoton, 1), {0, 0, 0}));
  const auto seen_in = [&](int frame) {
    const Result got =
        close(with(rest, {{"Qx", 1e-6 * rest.at("Q")}}), Member{2, frame, "number"}.method());
    return transformed(got.values, 2, exact::lorentz_boost(-frame_of(got.values)));
  };
  EXPECT_NEAR(seen_in(1).at("Fx") / seen_in(1).at("Qx"), 0.1035, 5e-5);
  EXPECT_NEAR(seen_in(2).at("Nx") / seen_in(2).at("Qx"), -0.0548, 5e-5);
}

TEST(GeneralSolver, FollowsAStarToABeamByFallingBack) {
  RandomFields random(7);
  for (const char* closure : {"grad30", "grad55"}) {
    for (const double distance : {1e2, 1e3, 1e4, 1e5, 1e7}) {
      const Rays light = Rays::star(exact::thermal_densities(Statistics::kPhoton, 1),
                                    random.direction(), distance);
      const Result got = close(fields(light), natural(closure));
      const double spread = std::max(1 / (distance * distance), 1e-7);
      EXPECT_EQ(got.status & ~(kFallback | kLimited), kOk);
      EXPECT_TRUE(agrees(got.values, fluxes(light, closure[4] == '3' ? 3 : 4), spread))
          << closure << distance;
    }
  }
}

// ∫ I εˡ⁻¹ nⁱ… dε dΩ, by Gauss's rule in ε and μ.
Cell moments_of_intensity(const Cell& cell, const Member& member) {
  using Energy = boost::math::quadrature::gauss<double, 30>;
  using Cosine = boost::math::quadrature::gauss<double, 20>;
  constexpr int kAzimuths = 24;
  const auto node = [](const auto& abscissa, std::size_t i) {
    return (i % 2 == 0 ? 1 : -1) * abscissa[i / 2];
  };
  Table rays;
  std::vector<double> weights;
  for (std::size_t e = 0; e < 30; ++e) {
    const double root = 5 * (1 + node(Energy::abscissa(), e));
    for (std::size_t m = 0; m < 20; ++m) {
      const double mu = node(Cosine::abscissa(), m);
      for (int a = 0; a < kAzimuths; ++a) {
        const std::complex<double> across =
            std::polar(std::sqrt(1 - mu * mu), 2 * std::numbers::pi * a / kAzimuths);
        rays.add({{"ray_x", across.real()},
                  {"ray_y", across.imag()},
                  {"ray_z", mu},
                  {"ray_energy", root * root}});
        weights.push_back(10 * root * Energy::weights()[e / 2] * Cosine::weights()[m / 2] * 2 *
                          std::numbers::pi / kAzimuths);
      }
    }
  }
  for (const auto& [name, value] : cell) rays.columns[name] = {value};
  const std::vector<double> intensity =
      evaluate(*open_embedded(), member.method(), {"intensity"}, rays).columns.at("intensity");

  Rays light;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    exact::Densities densities = {};
    for (int l = 0; l <= kHighestOrder; ++l)
      densities[l] = weights[i] * intensity[i] * std::pow(rays.columns["ray_energy"][i], l - 1);
    light = std::move(light) +
            Rays::beam(densities, {rays.columns["ray_x"][i], rays.columns["ray_y"][i],
                                   rays.columns["ray_z"][i]});
  }
  return with(fields(light), fluxes(light, member.order));
}

TEST(Coefficients, GiveAnIntensityWhoseMomentsAreTheFieldsAndTheirFluxes) {
  RandomFields random(8);
  for (const Member& member : std::vector<Member>{{1, 2, "spectral"},
                                                  {2, 3, "number"},
                                                  {2, 0, "spectral"},
                                                  {3, 1, "spectral"},
                                                  {4, 5, "spectral"}}) {
    const Cell cell = fields(mixed_black_bodies(random, 0.3));
    EXPECT_TRUE(agrees(moments_of_intensity(cell, member),
                       close(cell, member.method(), {"state", "flux"}).values, 1e-6))
        << member.name();
  }
}

TEST(Coefficients, AreThoseOfThePapersSeries) {
  // f = w (0.5 + 2 ξ² a_0z μ + ξ² a_xx (n_x² − n_z²)) in the lab, with θ = 1.
  const auto shifted = [](int power) {
    exact::Densities densities = {};
    for (int l = 0; l <= kHighestOrder; ++l)
      densities[l] = 8 * std::numbers::pi * weight_integral(Statistics::kPhoton, l + 2 + power);
    return densities;
  };
  const Rays light =
      Rays::axisymmetric(shifted(0), {0, 0, 1}, -1, [](double /*mu*/) { return 0.5; }) +
      Rays::axisymmetric(shifted(2), {0, 0, 1}, -1,
                         [](double mu) { return 2 * 0.003 * mu - 0.002 * mu * mu; }) +
      Rays::axisymmetric(shifted(2), {1, 0, 0}, -1, [](double mu) { return 0.002 * mu * mu; });
  const Cell expected = {{"a", 0.5}, {"a_0z", 0.003}, {"a_xx", 0.002}};
  const Cell got = close(fields(light), Member{2, 0, "spectral"}.method(), {"coefficients"}).values;
  EXPECT_EQ(got.size(), 14U);
  for (const auto& [name, value] : got)
    EXPECT_NEAR(value, expected.contains(name) ? expected.at(name) : 0, 1e-12) << name;
}

TEST(GradClosures, RefuseWhatHasNoMeaningByName) {
  const auto refused = [](const Method& method, const char* wanted,
                          const std::vector<std::string>& phrases) {
    return is_refused([&] { open_embedded()->plan(method, {wanted}); }, phrases);
  };
  EXPECT_TRUE(refused({"grad14", {{"scale", "blend"}, {"frame", "lab"}}}, "flux",
                      {"'blend'", "'lab'", "spectral"}));
  EXPECT_TRUE(refused({"grad14"}, "coefficients", {"blend", "no coefficients"}));
  EXPECT_TRUE(refused({"grad14", {{"scale", "grey"}}}, "intensity", {"grey", "no intensity"}));
  EXPECT_TRUE(refused({"grad5", {{"frame", "third"}}}, "flux", {"'third'", "landau"}));
  EXPECT_TRUE(refused({"grad30", {{"scale", "grey"}}}, "flux", {"'grey'", "spectral"}));
  EXPECT_TRUE(refused({"chan14", {{"frame", "eckart"}}}, "flux", {"'eckart'", "third"}));
}

TEST(GradClosures, TakeTheSpectralScaleInAnotherFrame) {
  RandomFields random(9);
  const Cell cell = fields(mixed_black_bodies(random, 0.3));
  EXPECT_EQ(close(cell, natural("grad14", {{"frame", "landau"}})).values,
            close(cell, Member{2, 2, "spectral"}.method()).values);
}

TEST(Polynomial, GivesItsLargestPositiveRoot) {
  EXPECT_NEAR(*grad::largest_root({3, {-6, 11, -6, 1}}), 3, 1e-13);    // roots 1, 2, 3
  EXPECT_NEAR(*grad::largest_root({3, {-17, 25, -9, 1}}), 1, 1e-13);   // 1, 4 ± i
  EXPECT_NEAR(*grad::largest_root({4, {0, 2, -1, -2, 1}}), 2, 1e-13);  // −1, 0, 1, 2
  EXPECT_FALSE(grad::largest_root({3, {17, 9, -7, 1}}));               // −1, 4 ± i
}

}  // namespace
}  // namespace radclosure::test
