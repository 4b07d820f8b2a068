// The implicit step at a loose tolerance, against the same step at the default.
#include "tests/support/mean_opacity.h"
#include "tests/support/relaxing.h"
#include "tests/support/sets_sweep.h"

namespace radclosure::test {
namespace {

constexpr double kLoose = 1e-4;

Method loosely(Method method) {
  method.options["tolerance"] = "1e-4";
  return method;
}

// Of the densities, F and T, over the cells that are ok at both tolerances.
double worst_difference(const Table& loose, const Table& exact) {
  double worst = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    if ((loose.statuses[i] | exact.statuses[i]) != kOk) continue;
    for (const auto& [name, unit] :
         {std::pair("E", "E"), {"Fx", "E"}, {"N", "N"}, {"Q", "Q"}, {"Qxy", "Q"}, {"T", "T"}}) {
      const double difference = loose.columns.at(name)[i] - exact.columns.at(name)[i];
      worst = worst_of({worst, std::abs(difference) / exact.columns.at(unit)[i]});
    }
  }
  return worst;
}

void expect_close_and_conservative(const Evaluator& evaluator, const Method& method,
                                   const Table& before) {
  SCOPED_TRACE(label(method));
  const Table exact = relax(evaluator, method, before),
              loose = relax(evaluator, loosely(method), before);
  const Audit found = audit(evaluator, method, before, loose);
  EXPECT_EQ(found.unphysical, 0U);
  EXPECT_LT(worst_of({found.light.error, found.gas.error, found.rest_mass.error}), 1e-14);
  EXPECT_LE(share_with(loose, kFallback | kFailed), share_with(exact, kFallback | kFailed) + 1e-3);
  const double difference = worst_difference(loose, exact);
  EXPECT_LT(difference, kLoose);
  EXPECT_GT(difference, 1e-9);  // it has stopped early
}

ON_EVERY_TARGET(Tolerance);

TEST_P(Tolerance, ASlowGasIsWithinItAndConservesToRounding) {
  const Table cells = sweep_cells(2000, 61, {.energy_ratio = 6, .fastest = 5e-3});
  for (const char* closure : {"m1", "minerbo", "fluid-frame", "grad5", "grad14"})
    expect_close_and_conservative(kernels(), natural(closure), cells);
  for (const auto& [option, value] : std::vector<std::pair<std::string, std::string>>{
           {"reduced-c", "0.01"}, {"cv-power", "3"}, {"gas", "fixed"}, {"gas", "fixed-velocity"}}) {
    expect_close_and_conservative(kernels(), natural("grad14", {{option, value}}), cells);
  }
  const auto with_means = open_with_table(constant_means(0.3), GetParam());
  expect_close_and_conservative(*with_means, with_table(natural("grad14")),
                                with_same_depths(cells));
}

TEST_P(Tolerance, SetsAndAFastGasConserveToRounding) {
  for (const double fastest : {2e-3, 0.9}) {
    for (const char* kind : {"bands", "star", "leptons"}) {
      const Method method = three_sets(kind);
      const Table before = three_set_cells(kind, 500, 62, {.energy_ratio = 4, .fastest = fastest});
      const Table after = relax(kernels(), loosely(method), before);
      const SetsAudit found = audit_sets(kernels(), method, before, after);
      EXPECT_EQ(share_with(after, kFailed | kInvalid), 0) << kind;
      EXPECT_EQ(found.unphysical, 0U) << kind;
      EXPECT_LT(worst_of({found.light.error, found.gas.error, found.leptons.error}), 3e-14) << kind;
    }
  }
}

TEST_P(Tolerance, ALongStepEndsAtEquilibrium) {
  Table cells = sweep_cells(300, 63, {.energy_ratio = 3, .colour_ratio = 0.5, .fastest = 1.7e-3});
  cells.columns.at("chi_a").assign(cells.size(), 1e16);
  const Table after = relax(kernels(), loosely(natural("grad14")), cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell end = after.row(i);
    const Fields thermal = black_body(kernels(), natural("grad14"), end.at("T"),
                                      {end.at("vx"), end.at("vy"), end.at("vz")});
    for (const auto& [name, value] : thermal) {
      const double density = thermal.at(name[0] == 'F' ? "E" : name.substr(0, 1));
      EXPECT_NEAR(end.at(name), value, kLoose * density) << name << i;
    }
  }
}

TEST_P(Tolerance, ACellDoesNotDependOnItsNeighbours) {
  const Table cells = sweep_cells(300, 64, {.energy_ratio = 6, .fastest = 0.05});
  for (const Method& method :
       {loosely(natural("grad14")), loosely(natural("m1")),
        loosely(natural("grad14", {{"opacity", "columns,power-law:chi=1:phi=-3"}})),
        natural("grad14", {{"gas", "fixed"}})}) {
    Table alone;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Result one = relax_one(kernels(), method, cells.row(i));
      alone.add(one.values);
      alone.statuses.back() = one.status;
    }
    EXPECT_TRUE(identical(alone, relax(kernels(), method, cells))) << label(method);
  }
}

TEST_P(Tolerance, OneThatIsNoRelativeErrorIsRefused) {
  for (const char* tolerance : {"0", "-1e-4", "1", "nan"})
    EXPECT_THROW(relax(kernels(), natural("m1", {{"tolerance", tolerance}}), sweep_cells(1, 1)),
                 Error);
}

}  // namespace
}  // namespace radclosure::test
