#include <cmath>
#include <limits>

#include "tests/support/errors.h"
#include "tests/support/relaxing.h"
#include "tests/support/states.h"
#include "tests/support/sweep.h"

namespace radclosure::test {
namespace {

Cell some_cell(RandomFields& random) {
  const Cell light = fields(mixed_black_bodies(random, 0.4));
  return with(with(light, gas(random.velocity(0.6), 1.3, 0.7, 0.4)),
              {{"rho", 900}, {"cv", 0.1}, {"dt", 1}, {"occupancy", 0.05}});
}

Vector3d velocity_of(const Result& cell) { return {cell["vx"], cell["vy"], cell["vz"]}; }

Cell fields_of(const Evaluator& evaluator, const Method& method, const Cell& cell) {
  return only(cell, black_body(evaluator, method, 1));
}

// The fields obey U′ = U − c dt G(U′), with G from `evaluate`. A gas that is free and scatters adds
// a blueshift to that, which the sweeps audit.
testing::AssertionResult is_backward_euler(const Evaluator& evaluator, const Method& method,
                                           const Cell& before, double c, double tolerance) {
  const Result after = relax_one(evaluator, method, before);
  if (after.status != kOk) return testing::AssertionFailure() << status_text(after.status);
  const Result terms = evaluate_one(evaluator, method, {"extinction"}, only(after.values, before));
  const Cell old_fields = fields_of(evaluator, method, before);
  for (const auto& [name, old] : old_fields) {
    const auto indices = std::ranges::count_if(name, [](char letter) { return letter >= 'x'; });
    const double speed = indices % 2 == 1 ? c : 1;
    const std::string density = name[0] == 'F' ? "E" : name.substr(0, 1);
    const double residual = (after[name] - old) / speed + c * before.at("dt") * terms["G_" + name];
    if (!(std::abs(residual) <= tolerance * std::max(after[density], before.at(density)))) {
      return testing::AssertionFailure() << name << " is off by " << residual / after[density];
    }
  }
  if (std::abs(after["E"] / before.at("E") - 1) > 1e-3) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the step is too short to show anything";
}

ON_EVERY_TARGET(Relax);

TEST_P(Relax, ScatteringKeepsTheNumberOfParticles) {
  RandomFields random(1);
  for (const std::string& closure : relaxing_closures()) {
    if (!black_body(kernels(), {closure}, 1).contains("N")) continue;
    for (const double dt : {1e-3, 1.0, 1e3, 1e12}) {
      const Cell cell = with(some_cell(random), {{"chi_a", 0}, {"dt", dt}});
      EXPECT_EQ(relax_one(kernels(), natural(closure), cell)["N"], cell.at("N")) << closure << dt;
    }
  }
}

TEST_P(Relax, ALongStepEndsAtTheBlackBodyThatMovesWithTheGas) {
  RandomFields random(2);
  for (const Method& method :
       {natural("grad14"), natural("chan14"), natural("grad5"), natural("m1"),
        natural("fluid-frame"), natural("grad14", {{"psi", "1"}})}) {
    for (const double dt : {1e14, 1e300}) {
      const Result after = relax_one(kernels(), method, with(some_cell(random), {{"dt", dt}}));
      const Moments thermal = exact::isotropic(
          exact::thermal_spectrum(Statistics::kPhoton, after["T"]), velocity_of(after));
      EXPECT_EQ(after.status, kOk) << label(method);
      EXPECT_TRUE(agrees(after.values, fields_of(kernels(), method, fields(thermal)), 1e-10))
          << label(method) << dt;
    }
  }
}

TEST_P(Relax, TheExchangeOfAThinStepKeepsItsDigits) {
  RandomFields random(3);
  for (const std::string& closure : relaxing_closures()) {
    const Cell cell = with(some_cell(random), {{"dt", 1e-20}, {"rho", 1e25}, {"cv", 1e-12}});
    const Result terms = one(natural(closure), {"extinction"}, cell);
    const Result after = relax_one(kernels(), natural(closure), cell);
    for (const auto& [gain, term] : {std::pair("dE", "G_E"), {"dMx", "G_Fx"}, {"dMz", "G_Fz"}}) {
      EXPECT_NEAR(after[gain] / 1e-20, terms[term], 1e-11 * cell.at("E")) << closure << gain;
    }
  }
}

TEST_P(Relax, AGasThatIsHeldChangesOnlyWhatItMay) {
  RandomFields random(4);
  const Cell cell = some_cell(random);
  const Result fixed = relax_one(kernels(), natural("grad14", {{"gas", "fixed"}}), cell);
  const Result warmed = relax_one(kernels(), natural("grad14", {{"gas", "fixed-velocity"}}), cell);
  for (const char* name : {"vx", "vy", "vz", "rho", "cv"}) {
    EXPECT_EQ(fixed[name], cell.at(name));
    EXPECT_EQ(warmed[name], cell.at(name));
  }
  EXPECT_EQ(fixed["T"], cell.at("T"));
  // What is left of dE after the work against whatever holds the gas.
  const double work =
      velocity_of(warmed).dot(Vector3d(warmed["dMx"], warmed["dMy"], warmed["dMz"]));
  EXPECT_NEAR(90 * (warmed["T"] - cell.at("T")) / (warmed["dE"] - work), 1, 1e-11);
}

TEST_P(Relax, AbsorptionAtEachEnergyStaysAsItWasGiven) {
  RandomFields random(5);
  const Result after = relax_one(kernels(), natural("grad14", {{"psi", "2"}}), some_cell(random));
  EXPECT_GT(std::abs(after["T"] - 1.3), 0.01);
  EXPECT_NEAR(after["chi_a"], 0.7 * std::pow(after["T"] / 1.3, 2), 1e-14);
}

TEST_P(Relax, OpacityIsThatOfTheNewGas) {
  const Cell rest = {{"rho", 1e-4}, {"T", 2e6}, {"cv", 2e8}, {"vx", 3e8}, {"vy", 0}, {"vz", -1e9}};
  for (const auto& [closure, opacity, dt] :
       std::vector<std::tuple<std::string, std::string, double>>{
           {"grad14", "thomson", 1e-4},
           {"m1", "thomson,power-law:chi=1e22:rho=2:phi=-3", 1e-6},
           {"grad14", "power-law:chi=1e-12:rho=1:phi=2", 1e-7},
           {"grad14", "thomson,free-free", 1e-5},
           {"grad5", "free-free", 1e-5}}) {
    const char* const gas = opacity.starts_with("thomson") ? "fixed-velocity" : "free";
    const Method method = {closure, {{"opacity", opacity}, {"gas", gas}}};
    const Cell cell =
        with(black_body(kernels(), method, 2.6e6, {-5e9, 2e9, 0}), with(rest, {{"dt", dt}}));
    EXPECT_TRUE(is_backward_euler(kernels(), method, cell, kCgs.c, 1e-9)) << opacity;
  }
}

TEST_P(Relax, FermionsRelaxTowardsTheirChemicalPotential) {
  RandomFields random(6);
  for (const char* psi : {"0", "2"}) {
    const Method method = natural("grad14", {{"statistics", "fermion"}, {"psi", psi}});
    const Cell cell = with(some_cell(random), {{"eta", 2}, {"dt", 0.05}});
    EXPECT_TRUE(is_backward_euler(kernels(), method, with(cell, {{"chi_s", 0}}), 1, 1e-9)) << psi;
    const Table before({cell});
    const Table after = relax(kernels(), method, before);
    EXPECT_EQ(after.statuses[0], kOk);
    EXPECT_LT(audit(kernels(), method, before, after).backward_euler.error, 1e-11) << psi;
  }
}

TEST_P(Relax, StartsFromTheRepairedState) {
  RandomFields random(7);
  for (const std::string& closure : relaxing_closures()) {
    Cell cell = some_cell(random);
    cell["Fx"] = 3 * cell["E"];
    cell["Qxy"] = 2 * cell["Q"];
    const Result direct = relax_one(kernels(), natural(closure), cell);
    const Cell repaired = with(cell, one(natural(closure), {"state"}, cell).values);
    const Result expected = relax_one(kernels(), natural(closure), repaired);
    EXPECT_EQ(direct.status, expected.status | kRepaired) << closure;
    EXPECT_EQ(fields_of(kernels(), natural(closure), direct.values),
              fields_of(kernels(), natural(closure), expected.values));
  }
}

TEST_P(Relax, TakesVacuumAndAGasThatIsColdOrEmpty) {
  RandomFields random(8);
  for (const std::string& closure : relaxing_closures()) {
    const Cell cell = some_cell(random);
    for (const Cell& edge :
         {fields(Rays()), Cell{{"T", 0}}, Cell{{"cv", 0}}, with(fields(Rays()), {{"T", 0}})}) {
      const Cell before = with(cell, edge);
      const Table after = relax(kernels(), natural(closure), Table({before}));
      const Audit found = audit(kernels(), natural(closure), Table({before}), after);
      EXPECT_EQ(after.statuses[0] & (kFailed | kInvalid), kOk)
          << closure << testing::PrintToString(edge);
      EXPECT_LT(worst_of({found.light.error, found.gas.error}), 1e-14) << closure;
    }
    const Result empty = relax_one(kernels(), natural(closure), with(cell, {{"rho", 0}}));
    EXPECT_NEAR(empty["dE"], 0, 1e-14 * cell.at("E")) << closure;
    EXPECT_NEAR(empty["E"] / cell.at("E"), 1, 1e-14) << closure;
  }
}

TEST_P(Relax, TakesABeamThatRoundingHasLeftFasterThanLight) {
  RandomFields random(14);
  for (const Method& method :
       {natural("m1"), natural("minerbo"), natural("grad14"), natural("grad14", {{"psi", "1"}})}) {
    for (int i = 0; i < 100; ++i) {
      Cell cell = with(some_cell(random), fields(exact::star({1, 3, 11}, random.direction(), 0)));
      for (const char* flux : {"Fx", "Fy", "Fz"}) cell[flux] *= 1 + 9e-13;
      cell = with(cell, gas(random.velocity(i % 2 * 0.9), 1e-9,
                            method.options.contains("psi") ? 1e-18 : 1, 0));
      ASSERT_EQ(relax_one(kernels(), method, cell).status & (kFailed | kRepaired), kOk)
          << label(method) << i;
    }
  }
}

TEST_P(Relax, LightFadesToNothingInColdGas) {
  RandomFields random(13);
  for (const std::string& closure : relaxing_closures()) {
    Table cells;
    const bool is_high = order_of(closure) > 2;
    const auto count = static_cast<int>(cells_for(closure, 2000));
    for (int i = 0; i < count; ++i) {
      const Cell light = i % 2 == 1 ? fields(Rays::beam({1, 3, 11, 50, 300}, random.direction()))
                         : is_high  ? fields(starlight(random))
                                    : with(fields(Rays()), fields(random.mixed()));
      const Vector3d v = random.velocity(i % 3 * 0.3);
      cells.add(
          with(with(scaled(light, std::pow(10, random.uniform(-324, -290))), gas(v, 0, 1, i % 5)),
               {{"dt", std::pow(10, random.uniform(-3, 6))}, {"occupancy", 0}}));
    }
    const Table after = relax(kernels(), natural(closure, {{"gas", "fixed"}}), cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      ASSERT_EQ(after.statuses[i] & (kFailed | kInvalid), kOk)
          << closure << testing::PrintToString(cells.row(i));
      ASSERT_LE(after.columns.at("E")[i], 4 * cells.columns.at("E")[i]) << closure << i;
    }
  }
}

TEST_P(Relax, ACellWithNoSolutionComesBackAsItWas) {
  // The beam would bring this gas nearer to c than a double can say.
  const Cell cell = with(
      with(beam(kernels(), natural("grad14"), 1, 1, {1, 0, 0}), gas({0, 0, 0}, 1e-30, 0, 1e250)),
      {{"rho", 1e-250}, {"cv", 1}, {"dt", 1}});
  const Result after = relax_one(kernels(), natural("grad14"), cell);
  EXPECT_EQ(after.status, kFailed);
  EXPECT_EQ(after.values, with(cell, no_exchange()));
}

TEST_P(Relax, ABadCellIsInvalid) {
  RandomFields random(9);
  const Cell cell = some_cell(random);
  for (const Cell& fault : std::vector<Cell>{{{"dt", -1}},
                                             {{"cv", -1}},
                                             {{"rho", -1}},
                                             {{"T", -1}},
                                             {{"chi_a", -1}},
                                             {{"vx", 1}},
                                             {{"dt", std::numeric_limits<double>::infinity()}}}) {
    const Table after = relax(kernels(), natural("grad14"), Table({cell, with(cell, fault)}));
    EXPECT_EQ(after.statuses, (std::vector<Status>{kOk, kInvalid})) << fault.begin()->first;
    EXPECT_TRUE(std::isnan(after.row(1).at("E")));
  }
}

TEST_P(Relax, EveryTroubledCellIsInvalidOrPhysical) {
  RandomFields random(15);
  const Cell rest = with(some_cell(random), {{"rho", 50}, {"cv", 1}, {"dt", 3}});
  for (const std::string& closure : relaxing_closures()) {
    Table cells = troubled_states(cells_for(closure, 2000), 10);
    for (const auto& [name, value] : rest) cells.columns.try_emplace(name, cells.size(), value);
    const Table after = relax(kernels(), natural(closure), cells);
    EXPECT_LT(share_with(after, kInvalid), 0.2) << closure;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (after.statuses[i] == kInvalid) continue;
      ASSERT_EQ(after.statuses[i] & kFailed, kOk) << closure << i;
      ASSERT_EQ(one(natural(closure), {"state"}, only(after.row(i), cells.row(i))).status &
                    (kRepaired | kInvalid),
                kOk)
          << closure << i;
    }
  }
}

TEST_P(Relax, ScatteringScalesWithTheAmplitude) {
  RandomFields random(11);
  for (const char* closure : {"grad14", "m1"}) {
    const Cell cell = with(some_cell(random), {{"chi_a", 0}});
    const Cell light = fields_of(kernels(), natural(closure), cell);
    const Result plain = relax_one(kernels(), natural(closure), cell);
    for (const double size : {1e-150, 1e150}) {
      const Result after = relax_one(kernels(), natural(closure),
                                     with(with(cell, scaled(light, size)), {{"rho", 900 * size}}));
      EXPECT_EQ(after.status, kOk) << closure << size;
      EXPECT_TRUE(agrees(after.values, scaled(only(plain.values, light), size), 1e-12))
          << closure << size;
      EXPECT_NEAR(after["vx"], plain["vx"], 1e-13);
    }
  }
}

TEST_P(Relax, OtherOutputsAreThoseOfTheNewState) {
  RandomFields random(12);
  const Table before({some_cell(random)});
  const std::vector<std::string> wanted = {"flux", "bounds", "extinction"};
  for (const Method& method :
       {natural("grad14"), natural("grad14", {{"psi", "1"}}), natural("fluid-frame")}) {
    Table got = room_for(kernels(), method, wanted, 1, Operation::kRelax);
    kernels().relax(method, batch_of(before, got));
    const Cell after = only(relax(kernels(), method, before).row(0), before.row(0));
    EXPECT_TRUE(agrees(got.row(0), one(method, wanted, after).values, 1e-13)) << label(method);
  }
}

TEST(RelaxRequest, IsRefusedWithItsCause) {
  const auto refused = [](const Method& method, const std::vector<std::string>& phrases) {
    return is_refused([&] { open_embedded()->plan(Operation::kRelax, method, {"state"}); },
                      phrases);
  };
  EXPECT_TRUE(refused({"fld-minerbo"}, {"no implicit step"}));
  EXPECT_TRUE(refused({"m1", {{"gamma", "2.5"}}}, {"'gamma' is 2.5"}));
  EXPECT_TRUE(refused({"m1", {{"cv-power", "-1"}}}, {"'cv-power' is -1"}));
  EXPECT_TRUE(refused({"m1", {{"reduced-c", "3e8"}}}, {"fraction of c"}));
  EXPECT_TRUE(refused({"m1", {{"gas", "frozen"}}}, {"fixed-velocity"}));
  EXPECT_TRUE(is_refused([] { relax(*open_embedded(), natural("m1"), physical_states(1, 1)); },
                         {"'rho', 'cv', 'dt'"}));
}

}  // namespace
}  // namespace radclosure::test
