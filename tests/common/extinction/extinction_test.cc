#include <array>
#include <boost/math/quadrature/exp_sinh.hpp>
#include <numbers>

#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"

namespace radclosure::test {
namespace {

using exact::isotropic;
using exact::star;
using exact::thermal_spectrum;

constexpr int kGases = 50;

Method power_law(double psi, const std::string& expand_at) {
  return natural("grad14", {{"psi", std::to_string(psi)}, {"expand-at", expand_at}});
}

// ∫ d³p εˡ (ε/θ)^power f for photons, with f a black body's at θ.
double planck_integral(int l, double power, double theta) {
  const auto integrand = [&](double xi) {
    return xi < 1e-100 || xi > 700 ? 0 : std::pow(xi, l + 2 + power) / std::expm1(xi);
  };
  static boost::math::quadrature::exp_sinh<double> quadrature;
  return 8 * std::numbers::pi * std::pow(theta, l + 3) * quadrature.integrate(integrand, 1e-14);
}

exact::Spectrum planck_spectrum(double power, double theta) {
  return {planck_integral(0, power, theta), planck_integral(1, power, theta),
          planck_integral(2, power, theta)};
}

// A field of the ansatz's own form, with every kind of term, and weighted by (ε/θ)^ψ.
// An axisymmetric part has ⟨μ⟩ = dipole/3 and ⟨μ²⟩ = 1/3 + 2 quadrupole/15.
Moments ansatz_field(double psi, double theta, const Vector3d& a, const Vector3d& b) {
  const auto term = [&](int power, const Vector3d& axis, double dipole, double quadrupole) {
    return Moments::axisymmetric(planck_spectrum(psi + power, theta), axis,
                                 {dipole / 3, 1.0 / 3 + 2 * quadrupole / 15, dipole / 5});
  };
  return 0.7 * term(0, a, 0, 0) + 0.1 * term(1, a, 0.9, 0) + 0.02 * term(2, b, -0.6, 0.8);
}

ON_EVERY_TARGET(Extinction);

TEST_P(Extinction, IsZeroInATransparentGas) {
  RandomFields random(1);
  for (const Method& method : every_kind_of_method()) {
    for (int trial = 0; trial < kGases; ++trial) {
      const Cell light = fields(random.mixed());
      const Result got = close(with(light, gas(random.velocity(0.99), 3, 0, 0)), method);
      for (const auto& [name, value] : got.values) {
        ASSERT_TRUE(!name.starts_with("G_") || value == 0) << name << " is " << value;
      }
    }
  }
}

TEST_P(Extinction, IsZeroForABlackBodyThatMovesWithTheGas) {
  RandomFields random(2);
  for (const Method& method : every_kind_of_method()) {
    const bool fermions = method.options.contains("statistics");
    const auto spectrum =
        thermal_spectrum(fermions ? Statistics::kFermion : Statistics::kPhoton, 2);
    for (const double speed : {0.01, 0.99}) {
      // The lab's Q is γ³ times the gas's, and its rounding is contracted with u three times: γ⁶.
      const double tolerance = 1e-14 / std::pow(1 - speed * speed, 3);
      for (int trial = 0; trial < kGases; ++trial) {
        const Vector3d v = speed * random.direction();
        const Moments light = isotropic(spectrum, v);
        const Result got = close(with(fields(light), gas(v, 2, 1, 1)), method);
        const Result dark = close(with(fields(Moments()), gas(v, 2, 1, 1)), method);
        ASSERT_EQ(got.status, kOk);
        for (const auto& [name, value] : got.values) {
          if (!name.starts_with("G_")) continue;
          const double emission = -dark[name.starts_with("G_F") ? "G_E" : name.substr(0, 3)];
          ASSERT_NEAR(value / emission, 0, tolerance) << name << " at " << speed;
        }
      }
    }
  }
}

TEST_P(Extinction, AbsorbsABeamAtItsDopplerShiftedRate) {
  RandomFields random(3);
  for (int trial = 0; trial < kGases; ++trial) {
    const Vector3d n = random.direction();
    const Vector3d v = random.velocity(0.95);
    const Moments beam = star({1, 3, 11}, n, 0);
    const double rate = 2.5 * (1 - v.dot(n)) / std::sqrt(1 - v.squaredNorm());
    const Result got = close(with(fields(beam), gas(v, 0, 2.5, 0)));
    ASSERT_TRUE(agrees(got.values, as_extinction(rate * beam), 1e-11));
  }
}

TEST_P(Extinction, ScatteringAtRestOnlyMakesLightIsotropic) {
  RandomFields random(4);
  for (int trial = 0; trial < kGases; ++trial) {
    const Moments light = random.away_from_equilibrium();
    const Moments lost = light + -1 * isotropic({light["N"], light["E"], light["Q"]});
    for (const Method& method : {natural("grad14"), power_law(2, "radiation")}) {
      const Result got = close(with(fields(light), gas({0, 0, 0}, 5, 0, 3)), method);
      ASSERT_EQ(got["G_N"], 0);
      ASSERT_EQ(got["G_E"], 0);
      ASSERT_TRUE(agrees(got.values, with(as_extinction(3 * lost), {{"G_N", 0}}), 1e-13));
    }
  }
}

TEST_P(Extinction, MatchesQuadratureForAFieldOfTheAnsatzsForm) {
  RandomFields random(5);
  for (const double psi : {-1.5, -1.0, 0.0, 0.5, 2.0, 4.0}) {
    const double kt = random.uniform(0.5, 2);
    const Vector3d a = random.direction();
    const Vector3d b = random.direction();
    const Moments light = ansatz_field(0, kt, a, b);
    const Moments net = ansatz_field(psi, kt, a, b) + -1 * isotropic(planck_spectrum(psi, kt));
    const Result got = close(with(fields(light), gas({0, 0, 0}, kt, 3, 0)), power_law(psi, "gas"));
    EXPECT_TRUE(agrees(got.values, as_extinction(3 * net), 1e-11)) << psi;
  }
}

TEST_P(Extinction, ExpandedAtTheRadiationIsExactForADilutedBlackBodyOfAnyColour) {
  for (const double psi : {-1.5, 1.0, 3.0}) {
    for (const double colour : {0.1, 10.0}) {
      const Moments light = 1e-3 * isotropic(planck_spectrum(0, colour));
      const Moments net = 1e-3 * std::pow(colour, psi) * isotropic(planck_spectrum(psi, colour)) +
                          -1 * isotropic(planck_spectrum(psi, 1));
      const Result got =
          close(with(fields(light), gas({0, 0, 0}, 1, 1, 0)), power_law(psi, "radiation"));
      EXPECT_EQ(got.status, kOk);
      EXPECT_TRUE(agrees(got.values, as_extinction(net), 1e-11)) << psi << " " << colour;
    }
  }
}

TEST_P(Extinction, InVacuumIsTheGassEmission) {
  const Result got =
      close(with(fields(Moments()), gas({0, 0, 0}, 2, 1, 1)), power_law(1.5, "radiation"));
  EXPECT_EQ(got.status, kOk);
  EXPECT_TRUE(agrees(got.values, as_extinction(-1 * isotropic(planck_spectrum(1.5, 2))), 1e-12));
}

TEST_P(Extinction, IsCovariant) {
  RandomFields random(6);
  for (const Method& method :
       {natural("grad14"), power_law(2, "radiation"), power_law(-1, "gas")}) {
    for (int trial = 0; trial < kGases; ++trial) {
      const Cell light = fields(random.away_from_equilibrium());
      const Result rest = close(with(light, gas({0, 0, 0}, 1.2, 1, 2)), method);
      const Matrix4d lorentz = random_lorentz(random, 0.8);
      const Vector3d v = lorentz.col(0).tail<3>() / lorentz(0, 0);
      const Cell moved = fields(moments_of(rest.values).transformed(lorentz));
      const Result got = close(with(moved, gas(v, 1.2, 1, 2)), method);

      // G of field l has one rank less than the field's tensor.
      const auto g = [&](const std::string& field) { return rest["G_" + field]; };
      const Eigen::Vector4d force = lorentz * Eigen::Vector4d(g("E"), g("Fx"), g("Fy"), g("Fz"));
      Matrix4d q;
      q << g("Q"), g("Qx"), g("Qy"), g("Qz"), g("Qx"), g("Qxx"), g("Qxy"), g("Qxz"), g("Qy"),
          g("Qxy"), g("Qyy"), g("Qyz"), g("Qz"), g("Qxz"), g("Qyz"), g("Q") - g("Qxx") - g("Qyy");
      q = lorentz * q * lorentz.transpose();
      ASSERT_TRUE(agrees(got.values,
                         {{"G_N", g("N")},
                          {"G_E", force[0]},
                          {"G_Fx", force[1]},
                          {"G_Fz", force[3]},
                          {"G_Q", q(0, 0)},
                          {"G_Qy", q(0, 2)},
                          {"G_Qxx", q(1, 1)},
                          {"G_Qyz", q(2, 3)}},
                         1e-10));
    }
  }
}

TEST_P(Extinction, UsesMeanOpacitiesWhereTheFitWouldAbsorbLessThanNothing) {
  // Far fewer particles than a black body of this colour has: the fit is negative at low energy.
  const exact::Spectrum thermal = planck_spectrum(0, 1);
  const Moments light = isotropic({0.1 * thermal[0], thermal[1], thermal[2]});
  const Result got =
      close(with(fields(light), gas({0, 0, 0}, 1, 1, 0)), power_law(-1.5, "radiation"));
  EXPECT_EQ(got.status, kLimited);
  EXPECT_NEAR(got["G_N"] / planck_integral(0, -1.5, 1), 0.1 - 1, 1e-12);
  EXPECT_NEAR(got["G_E"] / planck_integral(1, -1.5, 1), 0, 1e-12);
}

TEST_P(Extinction, NeedsATemperatureForAPowerLawOnly) {
  const Cell cell = with(fields(isotropic({1, 3, 11})), gas({0, 0, 0}, 0, 1, 0));
  EXPECT_EQ(close(cell).status, kOk);
  EXPECT_EQ(close(cell, power_law(1, "radiation")).status, kInvalid);
}

}  // namespace
}  // namespace radclosure::test
