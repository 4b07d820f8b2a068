#include <Eigen/LU>

#include "common/engine/catalogue.h"
#include "tests/support/fields.h"
#include "tests/support/kernel_test.h"

namespace radclosure::test {
namespace {

using Eigen::Matrix3d;
using Factor = std::function<double(double)>;

double minerbo(double f) { return 1.0 / 3 + 2 * f * f / 15 * (3 - f + 3 * f * f); }
double kershaw(double f) { return (1 + 2 * f * f) / 3; }
double levermore(double f) { return (3 + 4 * f * f) / (5 + 2 * std::sqrt(4 - 3 * f * f)); }

Cell with_vector(Cell cell, const std::string& prefix, const Vector3d& v) {
  return with(std::move(cell),
              {{prefix + "x", v.x()}, {prefix + "y", v.y()}, {prefix + "z", v.z()}});
}

Cell as_pressure(const Matrix3d& p) {
  return {{"Pxx", p(0, 0)}, {"Pxy", p(0, 1)}, {"Pxz", p(0, 2)},
          {"Pyy", p(1, 1)}, {"Pyz", p(1, 2)}, {"Pzz", p(2, 2)}};
}

Cell eddington_tensor(double e, double chi, const Vector3d& n) {
  return as_pressure(
      e * ((1 - chi) / 2 * Matrix3d::Identity() + (3 * chi - 1) / 2 * n * n.transpose()));
}

ON_EVERY_TARGET(TwoMoment);

TEST_P(TwoMoment, HaveTheirPublishedEddingtonFactors) {
  const auto fermi_dirac = [](double f) {
    const double x = f / 0.8;
    return 1.0 / 3 + 2 * 0.8 * 0.6 / 3 * x * x * (3 - x + 3 * x * x) / 5;
  };
  const std::map<std::string, Factor> factors = {
      {"eddington", [](double /*f*/) { return 1.0 / 3; }},
      {"minerbo", minerbo},
      {"kershaw", kershaw},
      {"cernohorsky-bludman", fermi_dirac}};
  RandomFields random(1);
  for (const auto& [closure, factor] : factors) {
    for (int step = 0; step <= 20; ++step) {
      const double f = step / 20.0 * (closure[0] == 'c' ? 0.8 : 1);
      const Vector3d n = random.direction();
      const Result got = one(natural(closure), {"flux"},
                             with_vector({{"E", 7}, {"occupancy", 0.2}}, "F", 7 * f * n));
      ASSERT_EQ(got.status, kOk);
      ASSERT_TRUE(agrees(got.values, eddington_tensor(7, factor(f), n), 1e-14)) << closure << f;
    }
  }
}

// Full states in a cone, μ > 1 − 2e, are the most that fermions can be beamed.
TEST_P(TwoMoment, FermionsAreHeldToTheirMaximalPacking) {
  const auto close_at = [&](double e) {
    return one(natural("cernohorsky-bludman"), {"state", "flux"},
               with_vector({{"E", 1}, {"occupancy", e}}, "F", {0.95, 0, 0}));
  };
  for (const double e : {0.1, 0.5, 0.9, 1.0}) {
    const double edge = 1 - 2 * e;
    EXPECT_EQ(close_at(e).status, kRepaired);
    EXPECT_NEAR(close_at(e)["Fx"], (1 + edge) / 2, 1e-15);
    EXPECT_NEAR(close_at(e)["Pxx"], (1 + edge + edge * edge) / 3, 1e-15);
  }
  EXPECT_EQ(close_at(1.1).status, kInvalid);
  EXPECT_EQ(close_at(-0.1).status, kInvalid);
}

// The tensor in the gas's frame, by an explicit boost.
Matrix4d seen_by_gas(const Vector3d& f, const Matrix3d& p, const Vector3d& v) {
  Matrix4d tensor;
  tensor << 1, f.transpose(), f, p;
  return exact::lorentz_boost(-v) * tensor * exact::lorentz_boost(-v).transpose();
}

// The pressure that is isotropic to the gas: M = (J, H) boosts linearly to (E, F), so invert that.
Matrix3d thick_pressure(const Vector3d& f, const Vector3d& v) {
  const auto in_lab = [&](const Eigen::Vector4d& m) -> Matrix4d {
    Matrix4d tensor = m[0] / 3 * Matrix4d::Identity();
    tensor.col(0) = tensor.row(0) = m;
    return exact::lorentz_boost(v) * tensor * exact::lorentz_boost(v).transpose();
  };
  Matrix4d map;
  for (int i = 0; i < 4; ++i) map.col(i) = in_lab(Eigen::Vector4d::Unit(i)).col(0);
  return in_lab(map.inverse() * Eigen::Vector4d(1, f.x(), f.y(), f.z())).bottomRightCorner<3, 3>();
}

TEST_P(TwoMoment, TheFluidFrameFormSolvesItsDefinitionAtAnySpeed) {
  RandomFields random(2);
  for (const auto& [name, factor] : std::map<std::string, Factor>{
           {"minerbo", minerbo}, {"m1", levermore}, {"kershaw", kershaw}}) {
    for (int trial = 0; trial < 600; ++trial) {
      const double slowness = std::pow(10, random.uniform(-4, 0));
      const Vector3d v = (1 - slowness) * random.direction();
      const Vector3d f = trial % 2 == 0 ? random.velocity(1)
                                        : Vector3d((1 - slowness) * v + random.velocity(slowness));
      const Result got =
          one(natural("fluid-frame", {{"eddington-factor", name}}), {"flux", "comoving"},
              with_vector(with_vector({{"E", 1}}, "F", f), "v", v));
      ASSERT_EQ(got.status, kOk);

      const double xi = got["comoving_flux_factor"];
      const double thin = (3 * factor(xi) - 1) / 2;
      const Matrix3d p =
          thin * f * f.transpose() / f.squaredNorm() + (1 - thin) * thick_pressure(f, v);
      const Matrix4d seen = seen_by_gas(f, p, v);
      // The boosts of this check round at γ⁴.
      const double tolerance = 1e-14 / std::pow(1 - v.squaredNorm(), 2);
      ASSERT_TRUE(agrees(got.values, as_pressure(p), tolerance)) << trial;
      ASSERT_NEAR(got["comoving_E"], seen(0, 0), tolerance * std::max(seen(0, 0), 1.0));
      ASSERT_NEAR(xi * seen(0, 0), seen.col(0).tail<3>().norm(),
                  tolerance * std::max(seen(0, 0), 1.0));
    }
  }
}

TEST_P(TwoMoment, TheFluidFrameFormIsExactForTrappedLightAndForABeam) {
  RandomFields random(3);
  for (const double speed : {0.0, 0.3, 0.99, 0.9999}) {
    const Vector3d v = speed * random.direction();
    for (const Moments& light :
         {exact::isotropic({1, 3, 11}, v), exact::star({1, 3, 11}, random.direction(), 0)}) {
      const Result got = one(natural("fluid-frame"), {"flux"}, with_vector(fields(light), "v", v));
      EXPECT_TRUE(agrees(got.values, pressure(light), 1e-14 / (1 - speed))) << speed;
    }
  }
  EXPECT_EQ(
      one(natural("fluid-frame"), {"flux"}, with_vector(fields(Moments()), "v", {1, 0, 0})).status,
      kInvalid);
}

std::map<std::string, Factor> limiters() {
  return {{"fld-levermore-pomraning",
           [](long double r) {
             return r < 1e-3 ? 1.0L / 3 - r * r / 45 : (1 / std::tanh(r) - 1 / r) / r;
           }},
          {"fld-minerbo",
           [](double r) {
             return r <= 1.5 ? 2 / (3 + std::sqrt(9 + 12 * r * r))
                             : 1 / (1 + r + std::sqrt(1 + 2 * r));
           }},
          {"fld-larsen", [](double r) { return 1 / std::hypot(3, r); }},
          {"fld-bruenn", [](double r) { return 1 / (3 + r); }}};
}

TEST_P(TwoMoment, DiffusionGivesOnlyMomentsThatLightCanHave) {
  Table cells;
  for (int i = -600; i <= 2000; ++i) {
    cells.add(with_vector({{"E", 1}, {"chi_a", 1}}, "dE_d", {-std::pow(10, i / 100.0), 0, 0}));
  }
  for (const Closure& closure : catalogue()) {
    if (closure.evolves_flux) continue;
    const Table got = evaluate(kernels(), natural(closure.name), {"flux"}, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Cell cell = got.row(i);
      ASSERT_LE(cell.at("Fx") * cell.at("Fx"), cell.at("Pxx") + 1e-15) << closure.name << i;
      ASSERT_LE(cell.at("Pxx"), 1) << closure.name << i;
      ASSERT_GE(cell.at("Pyy"), 0) << closure.name << i;
    }
  }
}

TEST_P(TwoMoment, DiffusionHasItsPublishedLimitersAndTheirEddingtonTensors) {
  RandomFields random(4);
  for (const auto& [closure, limiter] : limiters()) {
    for (const double r : {0.0, 1e-9, 0.01, 0.7, 1.4, 1.6, 1.999, 2.001, 9.0, 50.0, 1e9}) {
      const Vector3d n = random.direction();
      const Result got =
          one(natural(closure), {"flux", "limiter"},
              with_vector({{"E", 5}, {"chi_a", 1}, {"chi_s", 2}}, "dE_d", -15 * r * n));
      const double lambda = limiter(r);
      const double factor = std::min(lambda + std::pow(lambda * r, 2), 1.0);
      const Cell expected = with_vector(eddington_tensor(5, factor, n), "F", 5 * lambda * r * n);
      ASSERT_TRUE(agrees(got.values, with(expected, {{"flux_limiter", lambda}}), 1e-13))
          << closure << " " << r;
    }
    const Result transparent =
        one({closure}, {"flux"}, with_vector({{"E", 5}, {"chi_a", 0}}, "dE_d", {-1e-30, 0, 0}));
    EXPECT_TRUE(agrees(transparent.values, {{"Fx", 5 * kCgs.c}, {"Pxx", 5}, {"Pyy", 0}}, 1e-15));
  }
}

TEST_P(TwoMoment, EachGivesTheGreyFourForceOfItsOwnPressure) {
  RandomFields random(5);
  const Vector3d v = random.velocity(0.8);
  const Vector3d f = random.velocity(0.6);
  const Cell cell = with_vector(
      with_vector(with(gas(v, 0.2, 2, 3), {{"E", 1}, {"occupancy", 0.3}}), "F", f), "dE_d", f);
  const double equilibrium = exact::thermal_spectrum(Statistics::kPhoton, 0.2)[1];
  for (const std::string closure :
       {"eddington", "minerbo", "kershaw", "cernohorsky-bludman", "fluid-frame", "fld-minerbo"}) {
    const Result got = one(natural(closure), {"flux", "extinction"}, cell);
    Matrix3d p;
    p << got["Pxx"], got["Pxy"], got["Pxz"], got["Pxy"], got["Pyy"], got["Pyz"], got["Pxz"],
        got["Pyz"], got["Pzz"];
    // Diffusion's E and F are those of the gas's frame already.
    const Eigen::Vector4d seen = closure.starts_with("fld")
                                     ? Eigen::Vector4d(1, got["Fx"], got["Fy"], got["Fz"])
                                     : seen_by_gas(f, p, v).col(0);
    const Eigen::Vector4d force =
        exact::lorentz_boost(v) *
        Eigen::Vector4d(2 * (seen[0] - equilibrium), 5 * seen[1], 5 * seen[2], 5 * seen[3]);
    EXPECT_TRUE(agrees(got.values, with_vector({{"G_E", force[0]}}, "G_F", force.tail<3>()), 1e-13))
        << closure;
  }
}

}  // namespace
}  // namespace radclosure::test
