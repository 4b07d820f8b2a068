#include <Eigen/Eigenvalues>
#include <algorithm>

#include "tests/support/catalogue.h"
#include "tests/support/light.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

std::string derivative(const std::string& flux, const std::string& field) {
  return std::string("d").append(flux).append("_d").append(field);
}

std::string density_of(const std::string& moment) {
  const std::string stem = moment.substr(0, moment.find_first_of("_xyz"));
  return stem == "F" || stem == "P" ? "E" : stem;
}

// Fourth-order differences, with each moment in units of its density.
void expect_derivatives(const Method& method, const Cell& cell) {
  const auto evaluator = open_embedded();
  const Result exact = evaluate_one(method, {"jacobian"}, cell);
  for (const ColumnInfo& field : evaluator->plan(method, {"state"}).outputs) {
    const double size = cell.at(density_of(field.name));
    const double step = 2e-7 * size;
    Table varied;
    for (const double steps : {-2, -1, 1, 2}) {
      const double value = cell.at(field.name) + steps * step;
      varied.add(with(cell, {{field.name, value},
                             {"occupancy", 0.1 * (field.name == "E" ? value / size : 1)}}));
    }
    for (const auto& [flux, f] : evaluate(*evaluator, method, {"flux"}, varied).columns) {
      const double slope = (f[0] - 8 * f[1] + 8 * f[2] - f[3]) / (12 * step);
      ASSERT_NEAR(exact[derivative(flux, field.name)], slope,
                  1e-6 * (std::abs(slope) + cell.at(density_of(flux)) / size))
          << label(method) << derivative(flux, field.name) << " " << status_text(exact.status);
    }
  }
}

TEST(Jacobian, MatchesDifferencesForEveryClosure) {
  RandomFields random(1);
  for (const Method& method : every_method()) {
    if (!has_group(method, "jacobian")) continue;
    for (int trial = 0; trial < 3; ++trial)
      expect_derivatives(method, every_input(mixed_black_bodies(random, 0.3), random));
  }
}

TEST(Jacobian, MatchesDifferencesFarFromEquilibriumAndWhereTheResultIsLimited) {
  RandomFields random(2);
  int limited = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const Cell light = every_input(starlight(random), random);
    const Cell other = fields(starlight(random));
    const Cell mixed = with(light, {{"E", other.at("E")},
                                    {"Fx", other.at("Fx")},
                                    {"Fy", other.at("Fy")},
                                    {"Fz", other.at("Fz")}});
    const bool is_limited = evaluate_one(natural("grad14"), {"flux"}, mixed).status == kLimited;
    limited += is_limited ? 1 : 0;
    if (is_limited || trial < 10) expect_derivatives(natural("grad14"), is_limited ? mixed : light);
  }
  EXPECT_GT(limited, 110);
}

// The eigenvalues along x, from the Jacobian that the closure returns.
Eigen::VectorXcd speeds_along_x(const Method& method, int lowest, int order, const Cell& cell) {
  const Result jacobian = evaluate_one(method, {"jacobian"}, cell);
  std::vector<std::pair<int, Column>> fields;
  for (int l = lowest; l <= order; ++l) {
    for (const Column& column : field_columns(l)) fields.emplace_back(l, column);
  }
  Eigen::MatrixXd matrix(fields.size(), fields.size());
  for (int j = 0; j < matrix.cols(); ++j) {
    Cell change;
    for (const auto& [l, field] : fields) {
      change[field.name] = field.name == fields[j].second.name ? 1 : 0;
      for (const Column& flux : flux_columns(l))
        change[flux.name] = jacobian[derivative(flux.name, fields[j].second.name)];
    }
    for (int i = 0; i < matrix.rows(); ++i)
      matrix(i, j) = component(change, fields[i].first, fields[i].second.indices + "x");
  }
  return matrix.eigenvalues();
}

TEST(Speeds, AtRestAreTheRootsOfLegendrePolynomials) {
  const Cell rest =
      fields(Rays::isotropic(exact::thermal_densities(Statistics::kPhoton, 1), {0, 0, 0}));
  const std::map<std::string, double> fastest = {{"grad5", 0.5773502691896257},
                                                 {"grad14", 0.7745966692414834},
                                                 {"chan14", 0.7745966692414834},
                                                 {"grad30", 0.8611363115940526},
                                                 {"grad55", 0.9061798459386640}};
  for (const auto& [closure, speed] : fastest) {
    const Result got = evaluate_one(natural(closure), {"speeds"}, rest);
    EXPECT_EQ(got.status, kOk) << closure;
    for (const auto& [name, value] : got.values)
      EXPECT_NEAR(value, name[7] == 'a' ? speed : -speed, 1e-10) << closure << name;
  }
  Eigen::VectorXd all = speeds_along_x(natural("grad14"), 0, 2, rest).real().cwiseAbs2();
  std::sort(all.begin(), all.end());
  const std::array<double, 14> squares = {0,   0,   0,   0,       0,       0,   0.2,
                                          0.2, 0.2, 0.2, 1.0 / 3, 1.0 / 3, 0.6, 0.6};
  for (int i = 0; i < 14; ++i) EXPECT_NEAR(all[i], squares[i], 1e-12);
}

TEST(Speeds, OfABlackBodyAddRelativisticallyUntilTheyGiveWayToLight) {
  const std::vector<std::pair<Method, double>> at_rest = {
      {natural("m1"), std::sqrt(1.0 / 3)},
      {natural("grad14"), std::sqrt(0.6)},
      {natural("grad14", {{"frame", "eckart"}}), std::sqrt(0.6)},
      {natural("grad30"), 0.8611363115940526},
      {natural("grad55"), 0.9061798459386640}};
  int compared = 0;
  for (int step = 0; step < 100; ++step) {
    const double v = std::tanh(0.05 * step);
    const Cell moving =
        fields(Rays::isotropic(exact::thermal_densities(Statistics::kPhoton, 1), {0, v, 0}));
    for (const auto& [method, s] : at_rest) {
      const Result got = evaluate_one(method, {"speeds"}, moving);
      ASSERT_EQ(got.status & kComplexSpeeds, 0U) << label(method) << v;
      if (v > 0.85 && got["speed_min_y"] == -1 && got["speed_max_y"] == 1) continue;
      ++compared;
      ASSERT_NEAR(got["speed_max_y"], (v + s) / (1 + v * s), 1e-6) << label(method) << v;
      ASSERT_NEAR(got["speed_min_y"], (v - s) / (1 - v * s), 1e-6) << label(method) << v;
    }
  }
  EXPECT_GT(compared, 280);
}

TEST(Speeds, AreTheExtremeEigenvaluesAndAreFlaggedIfAnyIsComplex) {
  RandomFields random(3);
  int complex = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Cell cell = fields(trial % 2 == 0 ? starlight(random) : mixed_black_bodies(random, 0.7));
    const Method method = natural(trial % 3 == 0 ? "grad14" : "chan14");
    const Result got = evaluate_one(method, {"speeds"}, cell);
    if ((got.status & kFallback) != 0) continue;
    const Eigen::VectorXcd all = speeds_along_x(method, 0, 2, cell);
    const double highest = std::min(all.real().maxCoeff(), 1.0);
    if (all.imag().maxCoeff() > 1e-4) {
      ++complex;
      ASSERT_NE(got.status & kComplexSpeeds, 0U);
      ASSERT_GE(got["speed_max_x"], highest - 1e-7);
      ASSERT_LE(got["speed_max_x"], 1);
    } else {
      ASSERT_NEAR(got["speed_max_x"], highest, 1e-7);
    }
  }
  EXPECT_GT(complex, 7);
}

TEST(Speeds, AreThoseOfLightNearABeamAndInVacuum) {
  for (const Rays& light : {Rays(), Rays::star({1, 3, 11, 50, 300}, {1, 2, 3}, 1e3)}) {
    for (const char* closure : {"grad14", "m1", "grad30"}) {
      for (const auto& [name, value] :
           evaluate_one(natural(closure), {"speeds", "bounds"}, fields(light)).values) {
        EXPECT_EQ(value, name[7] == 'a' ? 1 : -1) << closure << name;
      }
    }
  }
}

ON_EVERY_TARGET(Bounds);

TEST_P(Bounds, EncloseTheExactSpeeds) {
  RandomFields random(4);
  Table inputs;
  const Table troubled = troubled_states(1500, 4);
  for (std::size_t i = 0; i < troubled.size(); ++i) {
    Cell cell = with(troubled.row(i), {{"occupancy", random.uniform(0, 1)}});
    const Vector3d flux = cell["E"] * random.velocity(1);
    if (i % 3 == 0) cell = with(cell, {{"Fx", flux.x()}, {"Fy", flux.y()}, {"Fz", flux.z()}});
    inputs.add(cell);
  }
  for (const Method& method :
       {natural("grad14"), with_scale("grey"), with_scale("spectral"), natural("chan14"),
        natural("grad5"), natural("m1"), natural("eddington"), natural("minerbo"),
        natural("kershaw"), natural("cernohorsky-bludman"), natural("fluid-frame")}) {
    const Table got = evaluate(kernels(), method, {"speeds", "bounds"}, inputs);
    EXPECT_LT(share_with(got, kInvalid), 0.12) << label(method);
    for (const std::string axis : {"x", "y", "z"}) {
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (got.statuses[i] == kInvalid) continue;
        const std::array<double, 6> rising = {-1,
                                              got.columns.at("bound_min_" + axis)[i],
                                              got.columns.at("speed_min_" + axis)[i],
                                              got.columns.at("speed_max_" + axis)[i],
                                              got.columns.at("bound_max_" + axis)[i],
                                              1};
        const auto is_disorder = [](double a, double b) { return !(a <= b); };  // as with a NaN
        ASSERT_TRUE(std::ranges::adjacent_find(rising, is_disorder) == rising.end())
            << label(method) << testing::PrintToString(rising) << i;
      }
    }
  }
}

TEST_P(Bounds, AreCloseToThemNearEquilibrium) {
  RandomFields random(5);
  for (const char* closure : {"grad14", "grad5", "m1", "minerbo", "kershaw", "eddington"}) {
    for (int trial = 0; trial < 50; ++trial) {
      const Result got =
          one(natural(closure), {"speeds", "bounds"}, fields(random.near_equilibrium()));
      ASSERT_LT(got["bound_max_x"], 0.95);
      ASSERT_LT(got["bound_max_x"] - got["speed_max_x"], 0.1) << closure;
    }
  }
}

}  // namespace
}  // namespace radclosure::test
