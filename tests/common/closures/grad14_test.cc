#include <array>

#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"

namespace radclosure::test {
namespace {

using exact::isotropic;
using exact::star;
using exact::thermal_spectrum;

constexpr int kTrials = 100;
constexpr std::array kScales = {"blend", "grey", "spectral", "number"};

Moments black_body_at_rest() { return isotropic(thermal_spectrum(Statistics::kPhoton, 1)); }

ON_EVERY_TARGET(Grad14);

TEST_P(Grad14, IsExactForABoostedBlackBody) {
  RandomFields random(1);
  for (const auto& [name, statistics] : kStatistics) {
    for (const std::string scale : kScales) {
      SCOPED_TRACE(scale + " " + name);
      for (int trial = 0; trial < kTrials; ++trial) {
        const double kt = std::exp(random.uniform(-9, 9));
        const Vector3d v = random.velocity(0.99);
        const double dilution = scale == "number" ? 1 : std::exp(random.uniform(-30, 0));
        const Moments light = dilution * isotropic(thermal_spectrum(statistics, kt), v);
        const Result got =
            close(fields(light), natural("grad14", {{"scale", scale}, {"statistics", name}}));
        ASSERT_EQ(got.status, kOk);
        ASSERT_TRUE(has_fluxes(got.values, light, 1e-12));
        ASSERT_LT((frame_of(got.values) - v).norm(), 1e-12);
        ASSERT_NEAR(got["frame_theta"] / kt, 1, 1e-11);
      }
    }
  }
}

TEST_P(Grad14, IsCovariantUnderBoostsAndRotations) {
  RandomFields random(2);
  for (const std::string scale : kScales) {
    SCOPED_TRACE(scale);
    const bool any_field = scale == "blend" || scale == "grey";
    int compared = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      const Moments light = any_field ? random.mixed() : random.near_equilibrium();
      const Matrix4d lorentz = random_lorentz(random, 0.8);
      const Result here = close(fields(light), with_scale(scale));
      const Moments moved = moments_of(here.values).transformed(lorentz);
      const Result there = close(fields(moved), with_scale(scale));
      if (here.status != kOk || there.status != kOk) continue;  // limits act in the lab
      ++compared;
      ASSERT_TRUE(has_fluxes(there.values, moved, 1e-11));
      ASSERT_NEAR(there["frame_theta"] / here["frame_theta"], 1, 1e-10);
    }
    EXPECT_GT(compared, kTrials * 9 / 10);
  }
}

TEST_P(Grad14, FindsTheFrameInWhichQHasNoFlux) {
  RandomFields random(3);
  for (int trial = 0; trial < kTrials; ++trial) {
    const Result got = close(fields(random.mixed()));
    const Moments seen =
        moments_of(got.values).transformed(exact::lorentz_boost(-frame_of(got.values)));
    for (const char* odd : {"Qx", "Qy", "Qz", "Qxxx", "Qxyz", "Qyzz"}) {
      ASSERT_NEAR(seen[odd] / seen["Q"], 0, 1e-10) << odd;
    }
  }
}

TEST_P(Grad14, ScalesWithTheAmplitude) {
  RandomFields random(4);
  for (const std::string scale : {"blend", "grey", "spectral"}) {
    for (int trial = 0; trial < kTrials; ++trial) {
      const Cell cell = fields(random.mixed());
      const Result unit = close(cell, with_scale(scale));
      for (const double factor : {0x1p-498, 0x1p498}) {  // 1e±150
        const Result got = close(scaled(cell, factor), with_scale(scale));
        ASSERT_EQ(got.status, unit.status);
        ASSERT_EQ(fluxes(moments_of(got.values)), fluxes(factor * moments_of(unit.values)));
        ASSERT_EQ(got["frame_theta"], unit["frame_theta"]);
      }
    }
  }
}

TEST_P(Grad14, IsExactForTwoBeamsOfAnyColours) {
  RandomFields random(5);
  for (const std::string scale : {"blend", "grey"}) {
    for (int trial = 0; trial < kTrials; ++trial) {
      const exact::Spectrum colour = random.spectrum(0.5, 2);
      const Moments first = star(colour, random.direction(), 0);
      const exact::Spectrum other = random.spectrum(0.5, 2);
      const Moments light = first + star(other, random.direction(), 0);
      const Result got = close(fields(light), with_scale(scale));
      ASSERT_TRUE(agrees(got.values, pressure(light), 1e-9)) << trial;
    }
  }
}

TEST_P(Grad14, IsExactInEveryFluxForTwoBeamsOfOneBrightness) {
  const exact::Spectrum colour = thermal_spectrum(Statistics::kPhoton, 1);
  const Moments light = star(colour, {1, 0, 0}, 0) + star(colour, {0, 1, 0}, 0);
  const Result got = close(fields(light));
  EXPECT_EQ(got.status, kOk);
  EXPECT_TRUE(has_fluxes(got.values, light, 1e-13));
}

TEST_P(Grad14, PutsTheFrameOfOppositeBeamsWhereTheirDopplerFactorsBalance) {
  const Moments light = 4 * star({1, 1, 1}, {1, 0, 0}, 0) + star({1, 1, 1}, {-1, 0, 0}, 0);
  const double v = close(fields(light))["frame_vx"];
  EXPECT_NEAR(v, 0.2270, 5e-5);
  EXPECT_NEAR(std::pow((1 + v) / (1 - v), 3), 4, 1e-13);
}

TEST_P(Grad14, HasThePapersHeatFluxCoefficient) {
  const Cell rest = fields(black_body_at_rest());
  const double flux = 1e-6 * rest.at("E");
  for (const std::string scale : {"number", "spectral", "blend"}) {
    EXPECT_NEAR(close(with(rest, {{"Fx", flux}}), with_scale(scale))["Nx"] / flux, 0.5299, 5e-5);
  }
}

TEST_P(Grad14, FollowsAStarAllTheWayToABeam) {
  RandomFields random(6);
  for (const std::string scale : {"blend", "grey", "spectral"}) {
    for (int step = 0; step <= 400; ++step) {
      const double half_angle = step == 400 ? 0 : 1e-3 * std::pow(0.97, step);
      const Moments light = star({1, 3, 11}, random.direction(), half_angle);
      const Result got = close(fields(light), with_scale(scale));
      ASSERT_EQ(got.status & (kInvalid | kFallback | kRepaired), 0U) << half_angle;
      ASSERT_TRUE(has_fluxes(got.values, light, 1e-6)) << scale << " " << half_angle;
    }
  }
}

TEST_P(Grad14, FallsBackWhereOnlyQIsABeam) {
  const Cell cell = with(fields(star({1, 3, 11}, {1, 0, 0}, 0)), {{"Fx", 1.0}});
  const Result got = close(cell);
  EXPECT_EQ(got.status, kFallback);
  EXPECT_DOUBLE_EQ(got["Pxx"], close(cell, natural("m1"))["Pxx"]);
  EXPECT_DOUBLE_EQ(got["Nx"], 1.0 / 3);
}

TEST_P(Grad14, Chan14FallsBackOnGrad14WhereItHasNoRoot) {
  RandomFields random(7);
  int fallbacks = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Cell cell = fields(random.far_from_equilibrium());
    const Result got = close(cell, natural("chan14"));
    if ((got.status & kFallback) == 0) continue;
    ++fallbacks;
    ASSERT_EQ(got.values, close(cell).values);
  }
  EXPECT_GT(fallbacks, 20);
}

// Here c₀ = 0 and often c₁ < 0, where the usual form of the quadratic's root is 0/0.
TEST_P(Grad14, KeepsTheNumberFluxCausalWhereOnlyEIsABeam) {
  RandomFields random(9);
  for (int trial = 0; trial < 10 * kTrials; ++trial) {
    const Vector3d n = random.direction();
    const Result got = close(with(fields(random.far_from_equilibrium()),
                                  {{"E", 1}, {"Fx", n.x()}, {"Fy", n.y()}, {"Fz", n.z()}}));
    ASSERT_LE(std::hypot(got["Nx"], got["Ny"], got["Nz"]), got["N"] * (1 + 1e-9)) << trial;
    ASSERT_NEAR(got["Pxy"], n.x() * n.y(), 1e-11) << trial;
  }
}

// E and Q come from unrelated fields, as they may after a hydro step.
TEST_P(Grad14, LimitsOrFlagsAPressureThatNoFieldHas) {
  RandomFields random(8);
  int limited = 0;
  int unphysical = 0;
  for (int trial = 0; trial < 10 * kTrials; ++trial) {
    const Moments e = random.far_from_equilibrium();
    const Cell cell = with(fields(random.far_from_equilibrium()),
                           {{"E", e["E"]}, {"Fx", e["Fx"]}, {"Fy", e["Fy"]}, {"Fz", e["Fz"]}});
    const Result blend = close(cell);
    const double variance = least_variance(blend.values);
    ASSERT_GT(variance, -2e-12);
    if (blend.status == kLimited) {
      ++limited;
      const bool is_m1 =
          std::abs(blend["Pxy"] - close(cell, natural("m1"))["Pxy"]) < 1e-13 * e["E"];
      ASSERT_TRUE(is_m1 || variance < 1e-12) << "this is not the least mix: " << variance;
    }
    const Result spectral = close(cell, with_scale("spectral"));
    if (least_variance(spectral.values) < -2e-12) {
      ++unphysical;
      ASSERT_EQ(spectral.status, kUnphysical);
    }
  }
  EXPECT_GT(limited, 600);
  EXPECT_GT(unphysical, 800);
}

}  // namespace
}  // namespace radclosure::test
