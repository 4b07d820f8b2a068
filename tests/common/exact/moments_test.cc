// The exact fields are the other tests' standard, so they are checked against plain quadrature.
#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

#include "tests/support/fields.h"

namespace radclosure::test {
namespace {

using std::numbers::pi;

// The moments of an intensity that is symmetric about z, and zero below the cosine `edge`.
// intensity(l, μ) is the share of m[l;] for each unit of μ.
template <class Intensity>
Moments integrate(double edge, const Intensity& intensity) {
  constexpr int kAzimuths = 8;
  return Moments::from_components([&](int l, std::string_view axes) {
    const auto ring = [&](double mu) {
      double sum = 0;
      for (int i = 0; i < kAzimuths; ++i) {
        const double across = std::sqrt(1 - mu * mu);
        const Vector3d n = {across * std::cos(2 * pi * i / kAzimuths),
                            across * std::sin(2 * pi * i / kAzimuths), mu};
        double product = 1.0 / kAzimuths;
        for (const char axis : axes) product *= n[axis - 'x'];
        sum += product;
      }
      return sum * intensity(l, mu);
    };
    return boost::math::quadrature::gauss<double, 30>::integrate(ring, edge, 1.0);
  });
}

TEST(ExactMoments, AMovingBlackBodyHasTheDopplerShiftedTemperature) {
  const exact::Spectrum spectrum = {1, 2, 5};
  const Moments summed = integrate(-1, [&](int l, double mu) {
    return spectrum[l] / 2 * std::pow(0.8 / (1 - 0.6 * mu), l + 3);
  });
  const Moments moments = exact::isotropic(spectrum, {0, 0, 0.6});
  EXPECT_TRUE(agrees(fields(moments), fields(summed), 1e-13));
  EXPECT_TRUE(has_fluxes(fluxes(moments), summed, 1e-13));
}

TEST(ExactMoments, AStarIsAUniformDisc) {
  const exact::Spectrum spectrum = {1, 2, 5};
  const double edge = std::cos(0.7);
  const Moments summed =
      integrate(edge, [&](int l, double /*mu*/) { return spectrum[l] / (1 - edge); });
  const Moments moments = exact::star(spectrum, {0, 0, 2}, 0.7);
  EXPECT_TRUE(agrees(fields(moments), fields(summed), 1e-13));
  EXPECT_TRUE(has_fluxes(fluxes(moments), summed, 1e-13));
}

TEST(ExactMoments, ThermalSpectraHaveTheTextbookEnergy) {
  const double photons = 8 * std::pow(pi, 5) / 15;
  EXPECT_NEAR(exact::thermal_spectrum(Statistics::kPhoton, 2)[1] / photons, 16, 1e-13);
  EXPECT_NEAR(exact::thermal_spectrum(Statistics::kFermion, 1)[1] / photons, 7.0 / 16, 1e-15);
  EXPECT_NEAR(exact::thermal_spectrum(Statistics::kClassical, 1)[1], 24 * pi, 1e-13);
}

}  // namespace
}  // namespace radclosure::test
