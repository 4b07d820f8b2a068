// The positive spectrum's means and terms, against integrals over the true spectrum.
#include <numbers>

#include "tests/support/catalogue.h"
#include "tests/support/errors.h"
#include "tests/support/light.h"
#include "tests/support/spectra.h"

namespace radclosure::test {
namespace {

ON_EVERY_TARGET(Positive);

// Its absorption is the law's shape, for kT = 1.
Cell in_gas_of(const Law& law, const Moments& light, double scattering = 0, double eta = 0) {
  Cell cell = with(with(fields(light), gas({0, 0, 0}, 1, 1, scattering)), {{"rho", 1}, {"dt", 1}});
  if (law.name() == "degenerate") cell["eta"] = eta;
  return law.applied_to(Table({cell})).row(0);
}

// ∫ εˡ χ_a n dε over a black body
double absorbed(const Law& law, double colour, int l, double eta = 0) {
  return over_energies(law.cuts(colour, colour), [&](double energy) {
    return std::pow(energy, l) * law.shape(energy, 1) *
           thermal_number(law.statistics(), energy, colour, eta);
  });
}

TEST_P(Positive, AThermalBeamGivesItsExactForce) {
  for (const Law& law : Law::all()) {
    for (const double colour : {0.5, 1.0, 30.0}) {
      const Moments beam =
          1e6 * exact::star(thermal_moments(law.statistics(), colour, 4), {1, 0, 0}, 0);
      const Cell cell = in_gas_of(law, beam, 0, 4);
      for (const char* closure : {"grad5", "grad14"}) {
        const Result found = one(law.method(closure), {"extinction", "means"}, cell);
        EXPECT_NEAR(cell.at("dt") * found["G_Fx"] / (1e6 * absorbed(law, colour, 1, 4)), 1, 3e-4)
            << law.name() << " " << closure << " " << colour;
        EXPECT_NEAR(found["mean_F"] / found["mean_E"], 1, 1e-12);
      }
    }
  }
}

// In steady diffusion the flux at each energy is ∂B/∂T over χ.
TEST_P(Positive, SteadyDiffusionHasRosselandsMean) {
  for (const Law& law : Law::all()) {
    for (const double eta : {-3.0, 0.0, 12.0}) {
      const double scattering = law.name() == "edge" ? 1e-3 : 0.01;
      const auto over_slope = [&](int l, int power_of_path) {
        return over_energies(law.cuts(1, 1), [&](double energy) {
          const auto number = [&](double kt) {
            return thermal_number(law.statistics(), energy, kt, eta);
          };
          return std::pow(energy, l) * (number(1.00001) - number(0.99999)) /
                 std::pow(law.shape(energy, 1) + scattering, power_of_path);
        });
      };
      Cell cell = in_gas_of(law, exact::isotropic(thermal_moments(law.statistics(), 1, eta)),
                            scattering, eta);
      cell["Fx"] = 1e-6 * cell.at("E");
      cell["Qx"] = cell["Fx"] * over_slope(2, 1) / over_slope(1, 1);
      const double rosseland = over_slope(1, 0) / over_slope(1, 1) / cell.at("dt");
      for (const char* closure : {"grad14", "grad5", "m1"}) {
        const Result found = one(law.method(closure), {"G_Fx", "means"}, cell);
        SCOPED_TRACE(law.name() + " " + closure + " " + std::to_string(eta));
        EXPECT_NEAR(found["G_Fx"] / cell["Fx"] / rosseland, 1, 2e-3);
        EXPECT_NEAR(found["mean_rosseland"] / rosseland, 1, 2e-3);
        EXPECT_NEAR(cell.at("dt") * found["mean_planck"] * cell.at("E") / absorbed(law, 1, 1, eta),
                    1, 3e-4);
      }
    }
  }
}

TEST_P(Positive, TheSpectralFluxIsThatOfSteadyDiffusion) {
  const Law law("squared");
  const auto flux = [&](int l) {
    return over_energies(law.cuts(1, 1), [&](double energy) {
      return std::pow(energy, l + 1) * thermal_number(Statistics::kPhoton, energy, 1) /
             -std::expm1(-energy) / (energy * energy + 0.5);
    });
  };
  Cell cell = in_gas_of(law, exact::isotropic(thermal_moments(Statistics::kPhoton, 1)), 0.5);
  cell["Fx"] = 1e-6 * flux(1);
  cell["Qx"] = 1e-6 * flux(2);
  for (const char* closure : {"grad14", "grad5"}) {
    EXPECT_NEAR(one(law.method(closure), {"spectral_Nx"}, cell)["spectral_Nx"] / (1e-6 * flux(0)),
                1, 1e-3);
  }
}

TEST_P(Positive, TheSpectralFluxCarriesABeamAndAMovingBlackBody) {
  RandomFields random(26);
  const exact::Spectrum spectrum = thermal_moments(Statistics::kPhoton, 2);
  for (const Method& method : {Law("squared").method(), natural("grad14"), natural("grad5")}) {
    const Vector3d v = random.velocity(0.9);
    for (const Moments& light :
         {exact::star(spectrum, {0.6, 0, 0.8}, 0), exact::isotropic(spectrum, v)}) {
      const Result found = one(method, {"spectral_flux"}, with(fields(light), gas(v, 1, 1, 1)));
      for (const std::string name : {"Nx", "Ny", "Nz"})
        EXPECT_NEAR(found["spectral_" + name], light[name], 1e-6 * light["N"]) << label(method);
    }
  }
}

TEST_P(Positive, AHotStarOnABathGivesItsOwnHeat) {
  for (const Law& law : Law::all()) {
    for (const double share : {0.2, 1.0, 10.0}) {
      const Moments bath = exact::isotropic(thermal_moments(law.statistics(), 1));
      const Moments star = exact::star(thermal_moments(law.statistics(), 20), {0, 0, 1}, 0.03);
      const double dilution = share * bath["E"] / star["E"];
      const Cell cell = in_gas_of(law, bath + dilution * star);
      const Result found = one(law.method(), {"extinction"}, cell);
      EXPECT_NEAR(cell.at("dt") * found["G_E"] / (dilution * absorbed(law, 20, 1)), 1, 0.01)
          << law.name() << " " << share;
    }
  }
}

// For free-free absorption the ratio is 1/30.25, by the integrals of Rybicki and Lightman's 5.20.
TEST(PositiveMeans, OfFreeFreeHaveTheTextbooksRatio) {
  const Law law("free-free");
  const Result found = evaluate_one(law.method("m1"), {"means"}, in_gas_of(law, Moments()));
  EXPECT_NEAR(found["mean_planck"] / found["mean_rosseland"],
              15 / std::pow(std::numbers::pi, 4) * 196.52, 0.02);
}

TEST(PositiveMeans, AWindowEndsRosselandsMean) {
  const Law law("edge");
  const Result found = evaluate_one(law.method("m1"), {"means"}, in_gas_of(law, Moments()));
  EXPECT_LT(found["mean_rosseland"], 1e-10 * found["mean_planck"]);
}

TEST_P(Positive, ABlackBodyThatMovesWithTheGasGivesNoTerms) {
  RandomFields random(21);
  for (const Law& law : Law::all()) {
    for (const double eta : {-40.0, -1.0, 0.0, 3.0, 10.0, 100.0}) {
      const Vector3d v = random.velocity(0.95);
      const Moments light = exact::isotropic(thermal_moments(law.statistics(), 1, eta), v);
      const Cell cell =
          with(in_gas_of(law, light, 0.1, eta), {{"vx", v.x()}, {"vy", v.y()}, {"vz", v.z()}});
      for (const char* closure : {"grad14", "grad5", "m1"}) {
        const Result found = one(law.method(closure), {"extinction", "means"}, cell);
        for (const auto& [name, value] : found.values) {
          if (!name.starts_with("G_")) continue;
          const double density = light[name[2] == 'F' ? "E" : name.substr(2, 1)];
          EXPECT_LT(std::abs(value), 1e-10 * density * (found["mean_N"] + found["mean_E"]))
              << law.name() << " " << closure << " " << eta << " " << name;
        }
      }
    }
  }
}

TEST_P(Positive, AGreyOpacityGivesTheGreyTerms) {
  const Table cells = sweep_cells(400, 22);
  for (const auto& [statistics, kind] : kStatistics) {
    for (const char* closure : {"grad14", "grad5", "minerbo"}) {
      const Table grey = evaluate(kernels(), natural(closure, {{"statistics", statistics}}),
                                  {"extinction"}, cells);
      const Table binned = evaluate(
          kernels(),
          natural(closure,
                  {{"statistics", statistics}, {"opacity", "bins"}, {"bin-edges", "0,0.3,4,9"}}),
          {"extinction"}, in_bins(cells, 3));
      for (std::size_t i = 0; i < cells.size(); ++i) {
        const Cell cell = cells.row(i);
        for (const auto& [name, value] : grey.row(i)) {
          const std::string tensor = name[2] == 'F' ? "E" : name.substr(2, 1);
          const double density = cell.at(tensor),
                       term = std::abs(grey.columns.at("G_" + tensor)[i]);
          ASSERT_NEAR(binned.columns.at(name)[i], value,
                      1e-11 * (term + (cell.at("chi_a") + cell.at("chi_s")) * density))
              << closure << " " << name << " " << i;
        }
      }
    }
  }
}

TEST_P(Positive, NoMeanIsNegativeAndNoLightGivesMoreMomentumThanItCarries) {
  for (const Law& law : Law::all()) {
    Table cells = sweep_cells(1000, 23, {.fastest = 0});
    cells.columns.at("chi_s").assign(cells.size(), 0);
    cells = law.applied_to(cells);
    const Table found = evaluate(kernels(), law.method(), {"means"}, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Cell cell = cells.row(i), means = found.row(i);
      for (const auto& [name, value] : means)
        ASSERT_GE(value, 0) << law.name() << " " << name << " " << i;
      ASSERT_LE(means.at("mean_F") * std::hypot(cell.at("Fx"), cell.at("Fy"), cell.at("Fz")),
                (1 + 1e-9) * means.at("mean_E") * cell.at("E"))
          << law.name() << " " << i;
    }
  }
}

// Halves each path towards where the means change most. A jump would stay as the path shrinks.
TEST(PositiveMeans, AreContinuousInTheStateAndInT) {
  RandomFields random(24);
  for (const Law& law : Law::all()) {
    for (int path = 0; path < 40; ++path) {
      const auto draw = [&] {
        Cell cell = in_gas_of(law, path % 2 == 0 ? random.mixed() : random.near_equilibrium(), 0.01,
                              random.uniform(-2, 8));
        cell["N"] *= random.uniform(0.7, 1.5);
        cell["T"] = std::pow(10, random.uniform(-0.7, 0.7));
        return cell;
      };
      Cell low = draw(), high = draw();
      const auto distance = [&](const Cell& a, const Cell& b) {
        const Table means = evaluate(*open_embedded(), law.method(), {"means"}, Table({a, b}));
        double sum = 0;
        for (const auto& [name, values] : means.columns)
          sum += std::abs(std::log(values[0] / values[1]));
        return sum;
      };
      for (int halving = 0; halving < 50; ++halving) {
        Cell middle = low;
        for (auto& [name, value] : middle) value = (value + high.at(name)) / 2;
        (distance(low, middle) > distance(middle, high) ? high : low) = middle;
      }
      EXPECT_LT(distance(low, high), 1e-7) << law.name() << " " << path;
    }
  }
}

TEST_P(Positive, ALineIsAbsorbedAtItsEnergy) {
  const Cell cell = in_gas_of(Law("squared"), exact::isotropic({2, 14, 98}));
  const Result found = one(Law("squared").method(), {"means"}, cell);
  EXPECT_NEAR(found["mean_N"], 49, 0.01);
  EXPECT_NEAR(found["mean_E"], 49, 0.03);
}

TEST_P(Positive, DarknessAndAGasAtZeroKelvinAreValid) {
  const Method method = natural("grad14", {{"opacity", "bins"}, {"bin-edges", "0,2,4"}});
  const Moments light = exact::isotropic(thermal_moments(Statistics::kPhoton, 1));
  const Cell bins = {{"chi_a_0", 1}, {"chi_a_1", 3}};
  const auto absorbed_in_bins = over_energies({1e-9, 2, 200}, [](double energy) {
    return (energy < 2 ? 1 : 3) * energy * thermal_number(Statistics::kPhoton, energy, 1);
  });
  EXPECT_NEAR(close(with(with(fields(light), bins), {{"T", 0}}), method)["G_E"] / absorbed_in_bins,
              1, 1e-5);
  EXPECT_NEAR(
      close(with(with(fields(Moments()), bins), {{"T", 1}}), method)["G_E"] / absorbed_in_bins, -1,
      1e-5);
  EXPECT_EQ(close(with(with(fields(Moments()), bins), {{"T", 0}}), method)["G_E"], 0);
}

TEST(SpectrumModel, IsPolynomialOnlyWhereThatServes) {
  RandomFields random(25);
  const Cell cell = with(with(fields(random.mixed()), gas({0.1, 0, 0}, 0.4, 1, 0)), {{"eta", 2}});
  const auto force = [&](const std::string& model, std::map<std::string, std::string> options,
                         const std::vector<std::string>& wanted = {"G_Fx"}) {
    options["spectrum-model"] = model;
    return evaluate_one(natural("grad14", options), wanted, cell)["G_Fx"];
  };
  using Options = std::map<std::string, std::string>;
  for (const Options& old :
       {Options{{"psi", "2"}}, Options{{"psi", "2"}, {"statistics", "fermion"}},
        Options{{"opacity", "spectrum"}, {"spectrum", "1 1,9 2"}}}) {
    EXPECT_EQ(force("auto", old), force("polynomial", old));
    EXPECT_NE(force("auto", old), force("positive", old));
    EXPECT_EQ(force("auto", old, {"G_Fx", "mean_E"}), force("positive", old));
  }
  for (Options added : {Options{{"spectrum", "0 1,9 2"}}, Options{{"spectrum", "1 1 1,9 2 1"}},
                        Options{{"spectrum", "1e-9 1,1e9 2"}},
                        Options{{"spectrum", "1 1,9 2"}, {"statistics", "fermion"}}}) {
    added["opacity"] = "spectrum";
    EXPECT_EQ(force("auto", added), force("positive", added));
    EXPECT_TRUE(is_refused([&] { force("polynomial", added); },
                           {"opacity 'spectrum' with", "needs the spectrum-model positive"}));
  }
  EXPECT_TRUE(is_refused([&] { evaluate_one(positive("chan14"), {"flux"}, cell); },
                         {"spectrum-model", "polynomial"}));
}

}  // namespace
}  // namespace radclosure::test
