// The positive spectrum with the caller's opacity, against the batch.
#include "tests/support/one_cell.h"
#include "tests/support/spectra.h"

namespace radclosure::test {
namespace {

// The Law "edge".
struct Edge {
  cell::Opacity<double> operator()(double /*density*/, double /*kt*/, double energy) const {
    return {energy > 5 ? absorption * std::pow(5 / energy, 3) : 0, scattering};
  }
  static double first_edge(double from, double to) { return from < 5 ? std::min(5.0, to) : to; }

  double absorption, scattering;
};

// The two lay their nodes out from different energies.
constexpr double kQuadrature = 2e-3;

template <int kFields, class Closure>
void expect_as_in_the_batch(const Closure& closure, const char* name) {
  const Law law("edge");
  const Table given =
      sweep_cells(200, 51, {.energy_ratio = 3, .colour_ratio = 0.5, .fastest = 0.7});
  const Table cells = law.applied_to(given);
  const Table terms =
      evaluate(*open_embedded(), law.method(name), {"extinction", "means", "spectral_flux"}, cells);
  const Table after = relax(*open_embedded(), law.method(name), cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell in = given.row(i);
    const Edge opacity = {in.at("chi_a"), in.at("chi_s")};
    const cell::Gas<double> gas = {in.at("rho"), velocity_in(in), 1};
    const auto closed = cell::close(closure, fields_in<kFields>(in));
    const cell::Means<double> means = cell::spectral_means(closed, {}, gas, opacity);
    EXPECT_TRUE(agrees(terms.row(i),
                       {{"mean_E", means.absorption.energy},
                        {"mean_F", means.flux},
                        {"mean_planck", means.emission.energy}},
                       kQuadrature))
        << i;
    EXPECT_NEAR(cell::spectral_number_flux(closed, gas.v, means).x,
                terms.columns.at("spectral_Nx")[i], kQuadrature * in.at("N"))
        << i;
    const double force = cell::spectral_extinction(closed, {}, gas, opacity).fields.F.x;
    EXPECT_NEAR(
        force, terms.columns.at("G_Fx")[i],
        kQuadrature * (std::abs(force) + (means.flux + means.absorption.energy) * in.at("E")))
        << i;

    const auto found = cell::spectral_relax(closure, {}, closed.fields, gas, opacity,
                                            cell::IdealGas<double>{in.at("cv")}, 1);
    EXPECT_EQ(found.status & (kFailed | kInvalid), kOk) << i;
    EXPECT_TRUE(agrees(after.row(i),
                       {{"N", found.fields.N}, {"E", found.fields.E}, {"T", found.gas.kt}},
                       kQuadrature))
        << i;
    EXPECT_NEAR(found.fields.E + found.dE, in.at("E"), 1e-14 * (in.at("E") + found.fields.E));
  }
}

TEST(OneSpectrum, AgreesWithTheBatch) {
  expect_as_in_the_batch<14>(cell::Grad14(), "grad14");
  expect_as_in_the_batch<5>(cell::Grad5(), "grad5");
}

TEST(OneSpectrum, BadInputIsInvalid) {
  const auto light = cell::black_body<14>({}, 1.0).fields;
  const auto status_of = [&](const cell::Gas<double>& gas, const Edge& opacity, double eta) {
    const auto after = cell::spectral_relax(cell::Grad14(), {}, light, gas, opacity,
                                            cell::IdealGas<double>{1}, 1, {}, eta);
    const auto terms =
        cell::spectral_extinction(cell::close(cell::Grad14(), light), {}, gas, opacity, eta);
    EXPECT_EQ(terms.status, after.status);
    EXPECT_EQ(std::isnan(after.fields.E) && std::isnan(terms.fields.E), after.status == kInvalid);
    return after.status;
  };
  EXPECT_EQ(status_of({1, {}, 2}, {1, 1}, 0), kOk);
  EXPECT_EQ(status_of({1, {}, -1}, {1, 1}, 0), kInvalid);
  EXPECT_EQ(status_of({1, {1, 0, 0}, 1}, {1, 1}, 0), kInvalid);
  EXPECT_EQ(status_of({1, {}, 1}, {-1, 1}, 0), kInvalid);
  EXPECT_EQ(status_of({1, {}, 1}, {HUGE_VAL, 1}, 0), kInvalid);
  EXPECT_EQ(status_of({1, {}, 1}, {1, 1}, std::nan("")), kInvalid);
}

TEST(OneSpectrum, APowerLawAgreesWithTheBatchToTheStepsTolerance) {
  constexpr double kSearch = 3e-8;  // each of the two finds T to 10⁻⁸
  const Table cells =
      sweep_cells(100, 52, {.energy_ratio = 3, .colour_ratio = 0.5, .fastest = 0.5});
  for (const double psi : {-1.0, 2.0, 4.0}) {
    const Table after =
        relax(*open_embedded(), positive("grad14", {{"psi", std::to_string(psi)}}), cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Cell in = cells.row(i);
      const auto opacity = [&](double /*density*/, double /*kt*/, double energy) {
        return cell::Opacity<double>{in.at("chi_a") * std::pow(energy, psi), in.at("chi_s")};
      };
      const auto found = cell::spectral_relax(cell::Grad14(), {}, fields_in<14>(in),
                                              {in.at("rho"), velocity_in(in), 1}, opacity,
                                              cell::IdealGas<double>{in.at("cv")}, 1);
      EXPECT_TRUE(agrees(after.row(i),
                         {{"N", found.fields.N}, {"E", found.fields.E}, {"T", found.gas.kt}},
                         kSearch))
          << psi << " " << i;
    }
  }
}

}  // namespace
}  // namespace radclosure::test
