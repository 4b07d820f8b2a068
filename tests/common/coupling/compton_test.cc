// Compton's exchange, against Kompaneets's equation on a grid of energies.
#include <boost/math/quadrature/exp_sinh.hpp>
#include <numbers>

#include <fmt/format.h>
#include "radclosure/light.h"

#include "tests/support/fields.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

using Occupation = std::function<double(double)>;

// In natural units, with kT = 1 and so that y = dt.
Method compton_method(const std::string& closure, const std::string& gas = "fixed") {
  return natural(closure, {{"opacity", "kompaneets:1e4"}, {"gas", gas}});
}

double moment_of(const Occupation& f, int power) {
  const auto integrand = [&](double x) { return x < 1e5 ? std::pow(x, power + 2) * f(x) : 0; };
  return 8 * std::numbers::pi * boost::math::quadrature::exp_sinh<double>().integrate(integrand);
}

Occupation bose_einstein(double kt, double fugacity = 1, double dilution = 1) {
  return [=](double x) {
    return dilution * fugacity / (std::expm1(x / kt + 1e-300) + (1 - fugacity));
  };
}

Cell compton_cell(const Occupation& f) {
  const exact::Spectrum spectrum = {moment_of(f, 0), moment_of(f, 1), moment_of(f, 2)};
  return with(fields(exact::isotropic(spectrum)), {{"T", 1}, {"chi_compton", 1e4}});
}

// x² ∂f/∂y = ∂/∂x x⁴ (∂f/∂x + f + f²), with Scharfetter and Gummel's fluxes and backward Euler.
class Kompaneets {
 public:
  explicit Kompaneets(const Occupation& f) {
    for (int i = 0; i < kPoints; ++i) {
      x_[i] = 1e-5 * std::exp(i * kStep);
      f_[i] = f(x_[i]);
    }
  }

  void advance(double dy) {
    Values below = {}, above = {}, diagonal;
    for (int i = 0; i < kPoints; ++i) {
      diagonal[i] = std::pow(x_[i], 3) * kStep;
      f_[i] *= diagonal[i];
    }
    for (int i = 0; i + 1 < kPoints; ++i) {
      const double width = x_[i + 1] - x_[i], rate = dy * std::pow(x_[i] * x_[i + 1], 2) / width;
      const double drift =
          width * (1 + std::sqrt(f_[i] / diagonal[i] * f_[i + 1] / diagonal[i + 1]));
      below[i + 1] = rate * drift / std::expm1(drift);
      above[i] = below[i + 1] + rate * drift;
    }
    for (int i = 0; i < kPoints; ++i) {
      diagonal[i] += (i > 0 ? above[i - 1] : 0) + (i + 1 < kPoints ? below[i + 1] : 0);
      if (i == 0) continue;
      diagonal[i] -= below[i] / diagonal[i - 1] * above[i - 1];
      f_[i] += below[i] / diagonal[i - 1] * f_[i - 1];
    }
    for (int i = kPoints - 1; i >= 0; --i)
      f_[i] = (f_[i] + (i + 1 < kPoints ? above[i] * f_[i + 1] : 0)) / diagonal[i];
  }

  double energy() const {
    double sum = 0;
    for (int i = 0; i < kPoints; ++i) sum += std::pow(x_[i], 4) * f_[i];
    return 8 * std::numbers::pi * kStep * sum;
  }

 private:
  static constexpr int kPoints = 900;
  static constexpr double kStep = 0.02;
  using Values = std::array<double, kPoints>;
  Values x_, f_;
};

// The worst error of E, up to y = 6.
double worst_error(const std::string& closure, const Occupation& f) {
  const auto evaluator = open_embedded();
  Kompaneets exact(f);
  Cell cell = compton_cell(f);
  double worst = 0, y = 0;
  while (y < 6) {
    const double dy = cell["dt"] = std::min(0.002 * y + 2e-5, 0.002);
    exact.advance(dy);
    y += dy;
    cell = only(relax_one(*evaluator, compton_method(closure), cell).values, cell);
    worst = worst_of({worst, std::abs(cell.at("E") / exact.energy() - 1)});
  }
  return worst;
}

TEST(Compton, DiluteLightFollowsKompaneetssEquation) {
  for (const double kt : {0.01, 0.3, 10.0}) {
    for (const auto& [name, f] : {std::pair("Planck", bose_einstein(kt, 1, 1e-9)),
                                  std::pair("Wien", bose_einstein(kt, 1e-9))}) {
      const double with_q = worst_error("grad14", f), without = worst_error("grad5", f);
      fmt::print("{} at {} kT: grad14 {:.3f}, grad5 {:.3f}\n", name, kt, with_q, without);
      EXPECT_LT(with_q, 0.05);
      EXPECT_GT(without, 2 * with_q);
    }
  }
}

TEST(Compton, AFullBlackBodyFollowsItUnlessItCondenses) {
  for (const double kt : {0.3, 3.0}) {
    const double error = worst_error("grad14", bose_einstein(kt));
    fmt::print("a full black body at {} kT: {:.3f}\n", kt, error);
    EXPECT_LT(error, kt < 1 ? 0.05 : 0.25);
  }
}

ON_EVERY_TARGET(ComptonKernel);

TEST_P(ComptonKernel, TheTermOfDiluteLightNeedsNoSpectrum) {
  const Occupation two_colours = [](double x) {
    return 1e-20 * (std::exp(-x / 3) + 5e3 * std::exp(-9 * x));
  };
  const Cell cell = compton_cell(two_colours);
  const Result terms = one(compton_method("grad14"), {"extinction"}, cell);
  EXPECT_NEAR(terms["G_E"] / (cell.at("Q") - 4 * cell.at("E")), 1, 1e-12);
  EXPECT_EQ(terms["G_N"], 0);
  const double mean = cell.at("E") / cell.at("N");
  EXPECT_NEAR(
      one(compton_method("grad5"), {"G_E"}, cell)["G_E"] / (4 * cell.at("E") * (mean / 3 - 1)), 1,
      1e-12);
}

TEST_P(ComptonKernel, InCgsM1HasTheUsualForm) {
  const double energy = kRadiationConstant * std::pow(2e6, 4);
  const Cell cell = {{"E", energy}, {"Fx", 1e3}, {"Fy", 0}, {"Fz", 0}, {"rho", 1e-6}, {"T", 1e8}};
  const double chi = 6.6524587321e-25 * 0.85 * 1e-6 / 1.6605390666e-24;
  const Result terms = one({"m1", {{"opacity", "compton"}}}, {"extinction"}, cell);
  EXPECT_NEAR(terms["G_E"] / (4 * chi * energy * (2e6 - 1e8) / 5.929896583e9), 1, 1e-8);
  EXPECT_NEAR(terms["G_Fx"] * kCgs.c / (chi * 1e3), 1, 1e-8);
  EXPECT_EQ(terms.status, kOk);
}

TEST_P(ComptonKernel, AnEquilibriumThatMovesWithTheGasIsLeftAlone) {
  const Vector3d v(0.3, -0.4, 0.1);
  for (const auto& [fugacity, tolerance] : {std::pair(1.0, 1e-9), {0.6, 1e-3}, {1e-12, 1e-9}}) {
    const Occupation f = bose_einstein(1, fugacity);
    const Cell light =
        fields(exact::isotropic({moment_of(f, 0), moment_of(f, 1), moment_of(f, 2)}, v));
    Cell cell =
        with(with(light, gas(v, 1, 0, 0)), {{"chi_compton", 1e4}, {"rho", 1e9}, {"cv", 1e-5}});
    for (const std::string closure : {"grad14", "grad5", "m1"}) {
      if (closure == "m1" && fugacity < 1) continue;
      for (const double dt : {0.1, 1e9}) {
        cell["dt"] = dt;
        const Result after = relax_one(kernels(), compton_method(closure, "free"), cell);
        EXPECT_EQ(after.status, kOk);
        EXPECT_TRUE(agrees(after.values, with(light, {{"T", 1}}), tolerance))
            << closure << fugacity << dt;
      }
    }
  }
}

TEST_P(ComptonKernel, OneLongStepKeepsNAndEndsAtThreeKt) {
  for (const char* closure : {"grad14", "grad5"}) {
    for (const double kt : {1e-4, 0.3, 30.0}) {
      const Cell light = compton_cell(bose_einstein(kt, 1, 1e-20));
      const double number = light.at("N");
      const Result after =
          relax_one(kernels(), compton_method(closure, "free"),
                    with(light, {{"rho", 1e6 * number}, {"cv", 2e-6}, {"dt", 1e14}}));
      EXPECT_EQ(after["N"], number);
      EXPECT_NEAR(after["T"], (2 + light.at("E") / number) / 5, 1e-9);
      EXPECT_NEAR(after["E"] / (number * after["T"]), 3, 1e-9);
    }
  }
}

TEST_P(ComptonKernel, HotGasOrHardLightIsFlagged) {
  for (const auto& [gas_kt, kt, status] :
       {std::tuple(490.0, 400.0, kOk), {510, 1, kOutsideRange}, {1, 600, kOutsideRange}}) {
    const Cell cell = with(compton_cell(bose_einstein(kt, 1e-9)), {{"T", gas_kt}, {"dt", 1e-4}});
    for (const char* closure : {"grad14", "grad5"}) {
      EXPECT_EQ(one(compton_method(closure), {"extinction"}, cell).status, status);
      EXPECT_EQ(relax_one(kernels(), compton_method(closure), cell).status, status);
    }
  }
}

TEST_P(ComptonKernel, WithFreeFreeAbsorptionAShortStepFollowsTheTerms) {
  const Method method = {"grad14", {{"opacity", "compton,free-free"}}};
  const Fields light = black_body(kernels(), method, 3e6, {2e9, 0, 0}, 0.01);
  const Cell cell = with({light.begin(), light.end()},
                         {{"rho", 1e-4}, {"T", 1e8}, {"cv", 1e14}, {"vy", 1e9}, {"dt", 1e-16}});
  const Result terms = one(method, {"extinction"}, cell),
               after = relax_one(kernels(), method, cell);
  for (const std::string name : {"N", "E", "Q", "Qxx"})
    EXPECT_NEAR((cell.at(name) - after[name]) / (kCgs.c * 1e-16 * terms["G_" + name]), 1, 2e-3)
        << name;
}

// With y = 4 dt here. Backward Euler would be 6% off at y = 0.3, and saturate beyond 1.
TEST_P(ComptonKernel, ColdLightGrowsExponentiallyInOneStep) {
  const Cell light = compton_cell(bose_einstein(1e-12, 1e-9));
  for (const char* closure : {"m1", "grad5", "grad14"}) {
    for (const double y : {0.05, 0.3, 1.0, 2.0, 8.0}) {
      const Result after =
          relax_one(kernels(), compton_method(closure), with(light, {{"dt", y / 4}}));
      EXPECT_EQ(after.status, kOk);
      EXPECT_NEAR(after["E"] / light.at("E") / std::exp(y), 1, 0.005) << closure << y;
    }
  }
}

TEST(Compton, OneStepOfAnyLengthFollowsTheGrowthIntoSaturation) {
  const auto evaluator = open_embedded();
  for (const double kt : {0.01, 0.3}) {
    const Occupation f = bose_einstein(kt, 1e-9);
    Kompaneets exact(f);
    double y = 0, worst = 0;
    for (const double dt : {0.03, 0.1, 0.3, 0.6, 1.0, 1.5, 2.5, 5.0, 30.0, 70.0, 100.0, 1e3}) {
      while (y < dt) {
        const double dy = std::min(y < 6 ? 5e-4 : 0.01 * y, dt - y + 1e-12);
        exact.advance(dy);
        y += dy;
      }
      const Result after =
          relax_one(*evaluator, compton_method("grad14"), with(compton_cell(f), {{"dt", dt}}));
      EXPECT_EQ(after.status, kOk);
      worst = worst_of({worst, std::abs(after["E"] / exact.energy() - 1)});
    }
    fmt::print("one step from {} kT: {:.3f}\n", kt, worst);
    EXPECT_LT(worst, 0.05);
  }
}

TEST(Compton, OneStepFollowsTheGrowthWhileTheGasCools) {
  const auto evaluator = open_embedded();
  Table cells;
  for (const double kt : {1e-4, 0.01, 0.3}) {
    for (const double heat : {3.0, 300.0, 3e4}) {
      const Cell light = compton_cell(bose_einstein(kt, 1, 1e-6));
      cells.add(with(light, {{"rho", 1e6 * heat * light.at("E")}, {"cv", 1e-6}, {"dt", 0}}));
    }
  }
  for (const char* closure : {"m1", "grad5", "grad14"}) {
    const Method method = compton_method(closure, "free");
    // Short steps of two lengths, whose error of first order then cancels.
    Table fine = cells, coarse = cells, whole = cells;
    const auto advance = [&](Table& state, double step) {
      state.columns.at("dt").assign(cells.size(), step);
      const Table next = relax(*evaluator, method, state);
      for (auto& [name, values] : state.columns) values = next.columns.at(name);
    };
    double time = 0;
    for (const double dt : {0.1, 0.5, 2.0, 4.0, 30.0, 110.0, 250.0}) {
      while (time < dt) {
        const double step = std::min(time < 4 ? 2e-3 : 0.01 * time, dt - time + 1e-12);
        advance(coarse, step);
        advance(fine, step / 2);
        advance(fine, step / 2);
        time += step;
      }
      whole.columns.at("dt").assign(cells.size(), dt);
      const Table after = relax(*evaluator, method, whole);
      for (std::size_t i = 0; i < cells.size(); ++i) {
        const double energy = 2 * fine.columns.at("E")[i] - coarse.columns.at("E")[i];
        EXPECT_NEAR(after.columns.at("E")[i] / energy, 1, 0.05) << closure << " " << dt << " " << i;
      }
    }
  }
}

}  // namespace
}  // namespace radclosure::test
