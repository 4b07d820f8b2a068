#include "common/opacity/spectral_law.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <atomic>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <future>
#include <random>

#include "common/opacity/spectrum_text.h"

namespace radclosure::test {
namespace {

// Lines that rise and fall by up to e⁸, from the energy 1 to `span`.
Shape forest_of_lines(double span, int points = kMostSpectrumPoints) {
  std::mt19937_64 random(points);
  std::string text;
  for (int i = 0; i < points; ++i) {
    text += fmt::format("{} {},", std::pow(span, i / (points - 1.0)),
                        std::exp(static_cast<double>(random() % 8000) / 1000));
  }
  text.pop_back();
  return shape_of(parse_spectrum(text));
}

// X₂ and X₁₀, piece by piece, on panels half as wide as the law's and with another rule.
std::array<double, 2> summed_directly(const Shape& shape, Statistics statistics, double s) {
  std::array<double, 2> sums = {};
  const double end = shape.knots.front() + 150 * s;
  for (std::size_t piece = 0; piece + 1 < shape.knots.size(); ++piece) {
    for (double low = shape.knots[piece]; low < std::min(end, shape.knots[piece + 1]);) {
      const double high = std::min({shape.knots[piece + 1], 1.3 * low, low + 1.5 * s});
      for (const int i : {0, 1}) {
        const auto integrand = [&](double x) {
          return shape.tau(piece, x) * occupation(statistics, x / s) * std::pow(x / s, 2 + 8 * i);
        };
        sums[i] += boost::math::quadrature::gauss<double, 7>::integrate(integrand, low, high) / s;
      }
      low = high;
    }
  }
  return sums;
}

TEST(SpectralLaw, OfThousandsOfLinesMatchesTheirDirectSum) {
  for (const auto& [span, statistics] : {std::pair(1e14, Statistics::kPhoton),
                                         {30.0, Statistics::kFermion},
                                         {1.01, Statistics::kClassical}}) {
    const Shape shape = forest_of_lines(span);
    const SpectralLaw law(shape, statistics, 4);
    for (const double s : {0.002, 0.03, 0.9, 0.1 * span, 1e3 * span}) {
      Status status = 0;
      const Integrals got = law.integrals(s, status);
      const auto [lowest, highest] = summed_directly(shape, statistics, s);
      EXPECT_NEAR(got[0] / lowest, 1, 1e-10) << span << " " << s;
      EXPECT_NEAR(got[8] / highest, 1, 1e-10) << span << " " << s;
    }
  }
}

TEST(SpectralLaw, ReadsEachPieceOfItsShapeOnlyAFewTimes) {
  Shape shape = forest_of_lines(1e6);
  const std::size_t pieces = shape.knots.size();
  std::size_t readings = 0;
  shape.tau = [&readings, tau = shape.tau](std::size_t piece, double x) {
    ++readings;
    return tau(piece, x);
  };
  const SpectralLaw law(shape, Statistics::kPhoton, 2);
  Status status = 0;
  law.integrals(1e5, status);
  EXPECT_LT(readings, 30 * pieces);  // one sum over all of them takes 10 for each
}

TEST(SpectralLaw, GivesTheSameBitsWhateverWasAskedBeforeAndByWhom) {
  const Shape shape = forest_of_lines(100, 50);
  const auto sweep = [](const SpectralLaw& law, int stride) {
    std::array<Integrals, 31> all = {};
    Status status = 0;
    for (int i = 0; i < 31; ++i) {
      const int place = i * stride % 31;
      all[place] = law.integrals(std::exp(0.5 * place - 5), status);
    }
    return all;
  };
  const SpectralLaw shared(shape, Statistics::kPhoton, 2);
  auto other = std::async(std::launch::async, [&] { return sweep(shared, 30); });
  const auto scattered = sweep(shared, 12);
  EXPECT_EQ(scattered, other.get());
  EXPECT_EQ(scattered, sweep(SpectralLaw(shape, Statistics::kPhoton, 2), 1));
}

TEST(SpectralLaw, IsMadeOnceForAllWhoAskAndIsForgottenInTheEnd) {
  std::atomic<int> made = 0;
  const auto ask = [&](int name, Statistics statistics = Statistics::kPhoton, int order = 2) {
    const auto make = [&] {
      ++made;
      return forest_of_lines(10, 200);
    };
    return shared_law({fmt::format("test {}", name), make}, statistics, order);
  };
  auto other = std::async(std::launch::async, [&] { return ask(0); });
  const std::weak_ptr<const SpectralLaw> first = ask(0);
  EXPECT_EQ(other.get(), first.lock());
  EXPECT_EQ(made, 1);
  EXPECT_NE(ask(0, Statistics::kFermion), first.lock());
  EXPECT_NE(ask(0, Statistics::kPhoton, 1), first.lock());
  for (int name = 1; name <= 32; ++name) ask(name);
  EXPECT_TRUE(first.expired());
}

}  // namespace
}  // namespace radclosure::test
