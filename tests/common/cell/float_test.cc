// The errors of float, against double on the unrounded fields. It prints those of docs/cell.md.
#include <fmt/format.h>

#include "tests/support/catalogue.h"
#include "tests/support/fields.h"
#include "tests/support/one_cell.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

struct Light {
  const char* name;
  std::function<Moments(RandomFields&)> draw;
  double grad14, others;  // the errors allowed
};

Moments star_within(RandomFields& random, double narrowest, double widest) {
  const Vector3d direction = random.direction();
  const double angle = narrowest * std::pow(widest / narrowest, random.uniform(0, 1));
  return exact::star(random.spectrum(0.7, 1.3), direction, angle);
}

Moments two_beams(RandomFields& random) {
  const Moments first = star_within(random, 1e-9, 1e-9);
  return first + star_within(random, 1e-9, 1e-9);
}

const std::vector<Light>& kinds_of_light() {
  static const std::vector<Light> kinds = {
      {"near equilibrium", &RandomFields::near_equilibrium, 5e-7, 5e-7},
      {"three black bodies", &RandomFields::away_from_equilibrium, 1e-6, 1e-6},
      {"crossing starlight", &RandomFields::far_from_equilibrium, 1e-5, 3e-6},
      {"a wide star", [](RandomFields& r) { return star_within(r, 0.1, 1); }, 5e-5, 5e-6},
      {"a narrow beam", [](RandomFields& r) { return star_within(r, 1e-4, 0.1); }, 1e-3, 2e-5},
      {"two beams", two_beams, 1e-3, 3e-6}};
  return kinds;
}

// Of any flux, over its density.
template <int kFields, class InFloat, class InDouble>
double flux_error(const InFloat& in_float, const InDouble& in_double, const Cell& light) {
  const Cell got = columns_of(cell::close(in_float, fields_in<kFields, float>(light)).fluxes);
  double worst = 0;
  for (const auto& [name, value] :
       columns_of(cell::close(in_double, fields_in<kFields>(light)).fluxes)) {
    const double error =
        std::abs(got.at(name) - value) / light.at(name[0] == 'P' ? "E" : name.substr(0, 1));
    worst = std::isnan(error) ? 1e99 : std::max(worst, error);
  }
  return worst;
}

double error_from_e_and_f(const Cell& light) {
  const auto both = [&](auto closure) { return flux_error<4>(closure, closure, light); };
  return std::max({both(cell::M1()), both(cell::Eddington()), both(cell::Minerbo()),
                   both(cell::Kershaw()), flux_error<5>(cell::Grad5(), cell::Grad5(), light),
                   flux_error<4>(cell::CernohorskyBludman<float>{0.25F},
                                 cell::CernohorskyBludman<double>{0.25}, light),
                   flux_error<4>(cell::FluidFrame<float>{{0.25F, 0, 0}},
                                 cell::FluidFrame<double>{{0.25, 0, 0}}, light)});
}

TEST(InFloat, FluxesKeepTheirDigits) {
  constexpr int kDraws = 2000;
  for (const Light& kind : kinds_of_light()) {
    RandomFields random(21);
    std::vector<double> grad14, others;
    for (int draw = 0; draw < kDraws; ++draw) {
      const Cell light = fields(kind.draw(random));
      grad14.push_back(flux_error<14>(cell::Grad14(), cell::Grad14(), light));
      others.push_back(error_from_e_and_f(light));
    }
    std::ranges::sort(grad14);
    std::ranges::sort(others);
    fmt::print("{}: grad14 {:.0e} (worst {:.0e}), others {:.0e} (worst {:.0e})\n", kind.name,
               grad14[kDraws / 2], grad14.back(), others[kDraws / 2], others.back());
    EXPECT_LT(grad14.back(), kind.grad14) << kind.name;
    EXPECT_LT(others.back(), kind.others) << kind.name;
  }
}

TEST(InFloat, RoundingIsNotTakenForAFault) {
  RandomFields random(22);
  for (const Light& kind : kinds_of_light()) {
    for (int draw = 0; draw < 500; ++draw)
      EXPECT_EQ(cell::repair(fields_in<14, float>(fields(kind.draw(random)))).status, kOk);
  }
}

TEST(InFloat, BoundsEncloseTheSpeedsOfDouble) {
  const Table cells = with_occupancy(physical_states(300, 23));
  for_each_closure<float>([&](const Method& method, auto size, const auto& make) {
    const Table exact = evaluate(*open_embedded(), method, {"speeds"}, cells);
    const Cell most_complex = {{"chan14", 0.22}, {"fluid-frame", 0.7}};
    EXPECT_LT(share_with(exact, kComplexSpeeds),
              most_complex.contains(method.closure) ? most_complex.at(method.closure) : 0.01)
        << label(method);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if ((exact.statuses[i] & kComplexSpeeds) != 0) continue;
      const auto closure = make(cells.row(i));
      const auto closed = cell::close(closure, fields_in<size, float>(cells.row(i)));
      const auto [lowest, highest] = cell::wave_bounds(closure, closed, 0);
      EXPECT_LE(lowest, exact.columns.at("speed_min_x")[i]) << label(method) << i;
      EXPECT_GE(highest, exact.columns.at("speed_max_x")[i]) << label(method) << i;
    }
  });
}

TEST(InFloat, TroubledCellsAreFiniteOrInvalidAtAnyAmplitude) {
  const Table cells = with_occupancy(troubled_states(200, 24));
  for_each_closure<float>([&](const Method& method, auto size, const auto& make) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto closure = make(cells.row(i));
      const auto light = fields_in<size, float>(cells.row(i));
      const bool is_invalid = cell::close(closure, light).status == kInvalid;
      for (const float amplitude : {1e-42F, 1e-30F, 1.0F, 1e30F}) {
        for (const auto& [name, value] : columns_of(cell::close(closure, amplitude * light).fluxes))
          ASSERT_NE(std::isfinite(value), is_invalid) << label(method) << i << name << amplitude;
      }
    }
  });
}

TEST(InFloat, ExtinctionKeepsItsDigits) {
  const Table cells = physical_states(300, 25);
  const Table batch = evaluate(*open_embedded(), natural("grad14"), {"extinction"}, cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell in = cells.row(i);
    const auto found =
        cell::extinction(cell::close(cell::Grad14(), fields_in<14, float>(in)), {},
                         velocity_in<float>(in), static_cast<float>(in.at("T")), {0.7F, 0.4F});
    EXPECT_TRUE(agrees(columns_of(found.fields, extinction_columns), batch.row(i), 1e-3));
  }
}

// Where Q counts as a beam, so do the particles. Their error is about the share of
// them that is outside it.
TEST(InFloat, ASoftBathBesideABeamMovesWithIt) {
  const auto bath = cell::black_body<14>({}, 0.04).fields;
  const auto soft = 5e-4 / bath.E * bath;
  const Cell light = columns_of(cell::beam<14>({}, 1.0, 1, {1, 0, 0}).fields + soft);
  const double error = flux_error<14>(cell::Grad14(), cell::Grad14(), light);
  EXPECT_GT(error, 1e-2);
  EXPECT_LT(error, 1.5 * soft.N / light.at("N"));
}

}  // namespace
}  // namespace radclosure::test
