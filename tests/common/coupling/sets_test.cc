// Several sets on one gas, against one set and over the whole range of the step.
#include "tests/support/catalogue.h"
#include "tests/support/relaxing.h"
#include "tests/support/sets_sweep.h"

namespace radclosure::test {
namespace {

constexpr std::array kThreeSetKinds = {"bands",  "star",      "means",  "leptons",
                                       "merger", "supernova", "compton"};
constexpr SweepRange kMildRange = {.energy_ratio = 3, .colour_ratio = 1, .fastest = 0.6};

bool is_field(const std::string& name) { return name[0] >= 'E' && name[0] <= 'Q'; }

Table with_prefix(const Table& table, const std::string& prefix) {
  Table named;
  named.statuses = table.statuses;
  for (const auto& [name, values] : table.columns)
    named.columns[is_field(name) ? prefix + name : name] = values;
  return named;
}

ON_EVERY_TARGET(Sets);

TEST_P(Sets, OneGivesTheResultWithoutSets) {
  const Table cells = sweep_cells(200, 1);
  for (const char* closure : {"grad14", "m1", "fluid-frame"}) {
    Table named = relax(kernels(), natural(closure, {{"sets", "a"}}), with_prefix(cells, "a."));
    named.columns.erase("a.chi_a");
    EXPECT_TRUE(identical(with_prefix(relax(kernels(), natural(closure), cells), "a."), named));
  }
}

Table in_unequal_parts(const Table& cells) {
  Table parts = with_prefix(cells, "a.");
  parts.columns.merge(with_prefix(cells, "b.").columns);
  for (auto& [name, values] : parts.columns) {
    if (name[1] != '.') continue;
    for (double& value : values) value *= name[0] == 'a' ? 0.25 : 0.75;
  }
  return parts;
}

// Their solver is another, so this compares the two.
TEST_P(Sets, UnequalPartsOfOneLightStepAsTheWhole) {
  const Table cells = sweep_cells(300, 2, kMildRange), parts = in_unequal_parts(cells);
  for (const char* closure : {"grad14", "grad5", "m1", "minerbo", "fluid-frame"}) {
    const Table whole = relax(kernels(), natural(closure, {{"reduced-c", "0.3"}}), cells);
    const Table split = relax(kernels(),
                              natural(closure, {{"sets", "a,b"},
                                                {"reduced-c", "0.3"},
                                                {"a.multiplicity", "0.25"},
                                                {"b.multiplicity", "0.75"}}),
                              parts);
    std::size_t compared = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if ((whole.statuses[i] | split.statuses[i]) != kOk) continue;
      ++compared;
      Cell sum = split.row(i), light;
      for (const auto& [name, value] : whole.row(i)) {
        if (is_field(name)) sum[name] = sum.at("a." + name) + sum.at("b." + name);
        if (is_field(name) || name == "T" || name == "rho") light[name] = value;
      }
      EXPECT_TRUE(agrees(sum, light, 1e-8)) << closure << i;
    }
    EXPECT_GT(compared, 280) << closure;
  }
}

TEST_P(Sets, ATransparentOneChangesNothingAndComesBackBitForBit) {
  const Table cells = sweep_cells(300, 3, kMildRange), bright = sweep_cells(300, 4);
  Table both = with_prefix(cells, "a.");
  both.columns.merge(with_prefix(bright, "b.").columns);
  both.columns["b.chi_a"] = both.columns["b.chi_s"] = std::vector<double>(cells.size());
  const Table alone = relax(kernels(), natural("grad14"), cells);
  const Table after =
      relax(kernels(), natural("grad14", {{"sets", "b,a"}, {"b.emits", "none"}}), both);
  for (const auto& [name, values] : both.columns)
    EXPECT_TRUE(!name.starts_with("b.") || after.columns.at(name) == values) << name;
  EXPECT_EQ(share_with(alone, ~kOk), 0);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    for (const char* name : {"E", "Q"})
      EXPECT_NEAR(after.columns.at(std::string("a.") + name)[i] / alone.columns.at(name)[i], 1,
                  1e-8);
    EXPECT_NEAR(after.columns.at("T")[i] / alone.columns.at("T")[i], 1, 1e-8);
  }
}

TEST_P(Sets, ThreeKeepTheirSumsOverTheWholeRange) {
  // A Ye at its end and an emissivity that exhausts the gas are `limited`.
  const std::map<std::string, std::pair<double, double>> most_fallbacks_and_limits = {
      {"bands", {0.003, 0.003}},  {"star", {0.002, 0.003}},  {"means", {0.007, 0.28}},
      {"leptons", {0.003, 0.22}}, {"merger", {0.055, 0.26}}, {"supernova", {0.007, 0.2}},
      {"compton", {0.002, 0.004}}};
  for (const std::string kind : kThreeSetKinds) {
    const Method method = three_sets(kind);
    const Table before = three_set_cells(kind, kind == "supernova" ? 300 : 3000, 7);
    const Table after = relax(kernels(), method, before);
    const SetsAudit found = audit_sets(kernels(), method, before, after);
    for (const auto& [status, count] : found.statuses)
      EXPECT_EQ(status & (kFailed | kInvalid | kRepaired), 0) << kind << count;
    const auto [fallbacks, limits] = most_fallbacks_and_limits.at(kind);
    EXPECT_LT(share_with(after, kFallback), fallbacks) << kind;
    EXPECT_LT(share_with(after, kLimited), limits) << kind;
    EXPECT_EQ(found.unphysical, 0) << kind;
    for (const Audit::Worst& worst : {found.light, found.gas, found.rest_mass, found.leptons})
      EXPECT_LT(worst.error, 2e-14) << kind << worst.cell;
  }
}

TEST_P(Sets, ACellDoesNotDependOnItsNeighbours) {
  for (const std::string kind : kThreeSetKinds) {
    Table cells = three_set_cells(kind, 70, 8);
    cells.columns.at("T")[5] = 0;
    cells.columns.at("a.E")[9] = NAN;
    const Table together = relax(kernels(), three_sets(kind), cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      Table expected({together.row(i)});
      expected.statuses = {together.statuses[i]};
      EXPECT_TRUE(identical(relax(kernels(), three_sets(kind), Table({cells.row(i)})), expected))
          << kind << i;
    }
  }
}

// The change is −dt G of the new state, to first order in the dissipation.
TEST_P(Sets, TheStepIsBackwardEulerOnTheirExtinctionTerms) {
  for (const std::string kind : {"bands", "means", "leptons", "merger"}) {
    const Method method = three_sets(kind);
    Table before = three_set_cells(kind, 200, 9, {-2, 2, 1, 0.5, 0.5});
    for (std::size_t i = 0; i < before.size(); ++i) {
      before.columns.at("rho")[i] *= 1e12;
      before.columns.at("cv")[i] /= 1e12;
      if (before.columns.contains("de_dYe")) before.columns.at("de_dYe")[i] /= 1e12;
    }
    Table terms = room_for(kernels(), method, {"state", "extinction"}, 200, Operation::kRelax);
    kernels().relax(method, batch_of(before, terms));
    std::size_t compared = 0;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (terms.statuses[i] != kOk) continue;
      ++compared;
      const Cell old = before.row(i), now = terms.row(i);
      for (const std::string name : {"a.N", "a.E", "a.Fx", "b.E", "b.Fy", "c.E", "a.Q", "a.Qxy"}) {
        if (!now.contains(name)) continue;
        const std::string density = name.substr(0, 2) + (name[2] == 'F' ? 'E' : name[2]);
        const double term = now.at(name.substr(0, 2) + "G_" + name.substr(2));
        EXPECT_NEAR(now.at(name) - old.at(name), -term, 1e-5 * (now.at(density) + old.at(density)))
            << kind << name << i;
      }
    }
    EXPECT_GT(compared, 150) << kind;
  }
}

TEST_P(Sets, LightThatFadesInAThickCellIsPutOutQuietly) {
  Cell cell = with(fields(exact::isotropic(exact::thermal_spectrum(Statistics::kPhoton, 1))),
                   {{"rho", 1e6}, {"cv", 1e-3}, {"T", 1}, {"vx", 0.01}, {"chi_a", 1e7}, {"dt", 1}});
  const Method method = natural("grad14", {{"sets", "star,ir"}, {"star.emits", "none"}});
  for (int step = 0; step < 50; ++step) {
    const Result after = relax_one(kernels(), method, cell);
    ASSERT_EQ(after.status, kOk) << step;
    cell = after.values;
    for (const auto& [name, value] : no_exchange()) cell.erase(name);
  }
  EXPECT_EQ(cell.at("star.E"), 0);
}

}  // namespace
}  // namespace radclosure::test
