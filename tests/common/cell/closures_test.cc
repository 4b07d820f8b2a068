#include "tests/support/catalogue.h"
#include "tests/support/fields.h"
#include "tests/support/one_cell.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

bool is_all_nan(const Cell& cell) {
  return std::ranges::all_of(cell, [](const auto& one) { return std::isnan(one.second); });
}

// A cell's result is the batch's in that row, or else is invalid like it.
void expect_row(const Cell& got, Status status, const Table& batch, std::size_t row,
                double tolerance) {
  EXPECT_EQ(status, batch.statuses[row]) << "in cell " << row;
  EXPECT_TRUE(status == kInvalid ? testing::AssertionResult(is_all_nan(got))
                                 : agrees(got, only(batch.row(row), got), tolerance))
      << "in cell " << row;
}

TEST(OneCell, ClosesAndBoundsAsTheBatchDoes) {
  const Table cells = with_occupancy(troubled_states(600, 12));
  for_each_closure([&](const Method& method, auto size, const auto& make) {
    SCOPED_TRACE(label(method));
    const Table batch = evaluate(*open_embedded(), method, {"state", "flux", "bounds"}, cells);
    EXPECT_LT(share_with(batch, kInvalid), 0.15);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto closure = make(cells.row(i));
      const auto closed = cell::close(closure, fields_in<size>(cells.row(i)));
      expect_row(with(columns_of(closed.fields), columns_of(closed.fluxes)), closed.status, batch,
                 i, 1e-9);
      const auto [lowest, highest] = cell::wave_bounds(closure, closed, 1);
      if (closed.status == kInvalid) {
        EXPECT_TRUE(std::isnan(lowest) && std::isnan(highest) && std::isnan(closed.frame.z));
        continue;
      }
      EXPECT_NEAR(lowest, batch.columns.at("bound_min_y")[i], 1e-7);
      EXPECT_NEAR(highest, batch.columns.at("bound_max_y")[i], 1e-7);
    }
  });
}

TEST(OneCell, RepairsAsTheBatchDoes) {
  const Table cells = troubled_states(600, 13);
  const Table batch = evaluate(*open_embedded(), with_scale("grey"), {"state"}, cells);
  EXPECT_LT(share_with(batch, kInvalid), 0.15);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto [fields, status] = cell::repair(fields_in<14>(cells.row(i)));
    EXPECT_EQ(status == kInvalid, batch.statuses[i] == kInvalid);
    if (status == kInvalid) continue;
    EXPECT_TRUE(agrees(columns_of(fields), batch.row(i), status == kOk ? 0 : 1e-12));
  }
}

TEST(OneCell, HasTheExtinctionOfTheBatch) {
  const Table cells = with_occupancy(troubled_states(300, 14));
  for_each_closure([&](const Method& method, auto size, const auto& make) {
    SCOPED_TRACE(label(method));
    const Table batch = evaluate(*open_embedded(), method, {"extinction"}, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Cell in = cells.row(i);
      if (in.at("chi_s") < 0) continue;  // only a table of means may give that to a batch
      const auto found =
          cell::extinction(cell::close(make(in), fields_in<size>(in)), {}, velocity_in(in),
                           in.at("T"), {in.at("chi_a"), in.at("chi_s")});
      expect_row(columns_of(found.fields, extinction_columns), found.status, batch, i, 1e-9);
    }
  });
}

TEST(OneCell, MakesAndClosesBlackBodiesAndCrossingBeamsExactly) {
  RandomFields random(15);
  for (int draw = 0; draw < 50; ++draw) {
    const Vector3d v = random.velocity(0.95), a = random.direction(), b = random.direction();
    const exact::Spectrum spectrum = exact::thermal_spectrum(Statistics::kPhoton, 1.5);
    const auto body = cell::black_body<14>({}, 1.5, {v.x(), v.y(), v.z()}, 0.25).fields;
    const auto beam = [&](const Vector3d& n) {
      return cell::beam<14>({}, spectrum[1], 1.5, {3 * n.x(), 3 * n.y(), 3 * n.z()}).fields;
    };
    for (const auto& [light, moments] :
         {std::pair(body, 0.25 * exact::isotropic(spectrum, v)),
          std::pair(beam(a) + 2 * beam(b) - beam(b),
                    exact::star(spectrum, a, 0) + exact::star(spectrum, b, 0))}) {
      EXPECT_TRUE(agrees(columns_of(light), fields(moments), 1e-13));
      EXPECT_TRUE(has_fluxes(columns_of(cell::close(cell::Grad14(), light).fluxes), moments, 1e-9));
    }
  }
  EXPECT_EQ(cell::black_body<4>({}, -1.0).status, kInvalid);
  EXPECT_EQ(cell::black_body<4>({}, 1.0, {1, 0, 0}).status, kInvalid);
  EXPECT_EQ(cell::beam<4>({}, 1.0, 1, {0, 0, 0}).status, kInvalid);
}

TEST(OneCell, TheFluxAlongAnAxisHasThatIndexAdded) {
  const Moments light = exact::isotropic({1, 2, 5}, {0.1, -0.3, 0.4});
  const auto closed = cell::close(cell::Grad14(), fields_in<14>(fields(light)));
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [name, value] : columns_of(cell::flux_along(closed, axis))) {
      std::string indices = name.substr(1) + "xyz"[axis];
      std::ranges::sort(indices);
      const char stem = name[0] == 'E' ? 'F' : name[0] == 'F' ? 'P' : name[0];
      EXPECT_NEAR(value, light[stem + indices], 1e-13) << name << " along " << axis;
    }
  }
}

TEST(OneCell, M1HasLevermoresFactorAtAnyAmplitude) {
  for (const double energy : {1e-310, 1e-300, 1.0, 1e300, 1.7e308}) {
    for (const double f : {0.0, 0.5, 1.0}) {
      const auto closed =
          cell::close(cell::M1(), cell::Fields<double, 4>{energy, {0, f * energy, 0}});
      EXPECT_EQ(closed.status, kOk);
      EXPECT_NEAR(closed.fluxes.P.yy / energy, (3 + 4 * f * f) / (5 + 2 * std::sqrt(4 - 3 * f * f)),
                  1e-13);
    }
    const auto beyond = cell::close(cell::M1(), cell::Fields<double, 4>{energy, {-1.75e308, 0, 0}});
    EXPECT_EQ(beyond.status, kRepaired);
    EXPECT_NEAR(beyond.fields.F.x / energy, -1, 1e-13);
    EXPECT_NEAR(beyond.fluxes.P.xx / energy, 1, 1e-13);
  }
}

TEST(OneCell, ClosesInTheFrameOfAMetricAsTheBatchDoes) {
  const cell::Symmetric<double> g = {1.3, 0.2, -0.1, 0.9, 0.15, 1.6};
  const cell::Triad<double> triad = cell::orthonormal_frame(g);
  const Cell spacetime = {{"gxx", g.xx}, {"gxy", g.xy}, {"gxz", g.xz},  {"gyy", g.yy},
                          {"gyz", g.yz}, {"gzz", g.zz}, {"lapse", 0.7}, {"shift_z", 0.2}};
  RandomFields random(16);
  for (int draw = 0; draw < 50; ++draw) {
    const auto given = cell::from_frame(triad, fields_in<14>(fields(random.mixed())));
    const Result batch =
        evaluate_one(natural("grad14"), {"flux", "bounds"}, with(columns_of(given), spacetime));
    const auto closed = cell::close(cell::Grad14(), cell::to_frame(triad, given));
    const Cell got = columns_of(cell::from_frame(triad, closed.fluxes));
    EXPECT_TRUE(agrees(got, only(batch.values, got), 1e-9));
    const auto bounds = cell::wave_bounds(cell::Grad14(), closed, triad, 2, 0.7, 0.2);
    EXPECT_NEAR(bounds.lowest, batch["bound_min_z"], 1e-7);
    EXPECT_NEAR(bounds.highest, batch["bound_max_z"], 1e-7);
  }
  const auto none = cell::orthonormal_frame(cell::Symmetric<double>{1, 2, 0, 1, 0, 1});
  EXPECT_EQ(none.status, kInvalid);
  EXPECT_EQ(cell::repair(cell::to_frame(none, cell::Fields<double, 4>{1, {}})).status, kInvalid);
}

TEST(OneCell, DiffusesByFicksLawWhenThickAndStreamsWhenThin) {
  using enum cell::FluxLimiter;
  for (const auto limiter : {kLevermorePomraning, kMinerbo, kLarsen, kBruenn}) {
    EXPECT_NEAR(cell::diffuse(limiter, 2.0, {0, 6, 0}, 1e9).fields.F.y, -2e-9, 1e-17);
    EXPECT_NEAR(cell::diffuse(limiter, 2.0, {0, 6, 0}, 0).fields.F.y, -2, 1e-14);
    EXPECT_EQ(cell::diffuse(limiter, 2.0, {0, 6, 0}, -1).status, kInvalid);
  }
}

}  // namespace
}  // namespace radclosure::test
