#include <boost/math/tools/roots.hpp>

#include "tests/support/catalogue.h"
#include "tests/support/fields.h"
#include "tests/support/one_cell.h"
#include "tests/support/sweep.h"

namespace radclosure::cell::formulas {

struct CountedClosure {
  int* calls;
};
template <>
inline constexpr bool kIsCovariant<CountedClosure> = true;

inline Closed<double, 14> close_finite(const CountedClosure& closure,
                                       const Fields<double, 14>& fields) {
  ++*closure.calls;
  return close_finite(Grad14(), fields);
}

}  // namespace radclosure::cell::formulas

namespace radclosure::test {
namespace {

constexpr cell::Species kLight = cell::photons(1);
using Gas = cell::Gas<double>;
using Opacity = cell::Opacity<double>;

// Hydrogen's heat capacity has a tall, narrow peak where it is ionised, and Γ falls there.
struct IonisingGas {
  cell::Thermodynamics<double> operator()(double /*density*/, double kt) const {
    const double step = std::tanh((kt - 1) / 0.02);
    const double ionised = (1 + step) / 2;
    const double energy = 1e-3 * (1.5 * kt + 20 * ionised);
    return {energy, 1e-3 * (1.5 + 10 * (1 - step * step) / 0.02), 1 + 1e-3 * kt / energy};
  }
};

struct Kramers {
  Opacity operator()(double density, double kt) const {
    return {strength * density * density * std::pow(kt, -3.5), 0.1 * density};
  }
  double strength;
};

template <class Function>
double root_between(double low, double high, const Function& function) {
  return boost::math::tools::bisect(function, low, high,
                                    boost::math::tools::eps_tolerance<double>())
      .first;
}

// At rest, backward Euler is ρ (e(T) − e(T₀)) = a (E₀ − T⁴)/(1 + a).
template <class Absorption, class Eos>
double imbalance_at_rest(double energy, const Gas& gas, const Absorption& opacity, const Eos& eos,
                         double kt) {
  const double a = opacity(gas.density, kt).absorption;
  return gas.density * (eos(gas.density, kt).energy - eos(gas.density, gas.kt).energy) -
         a * (energy - std::pow(kt, 4)) / (1 + a);
}

template <int kFields>
Cell columns_after(const cell::Relaxed<double, kFields>& after) {
  const auto& [x, y, z] = after.gas.v;
  return with(columns_of(after.fields), {{"rho", after.gas.density},
                                         {"vx", x},
                                         {"vy", y},
                                         {"vz", z},
                                         {"T", after.gas.kt},
                                         {"dE", after.dE},
                                         {"dMx", after.dM.x},
                                         {"dMy", after.dM.y},
                                         {"dMz", after.dM.z}});
}

TEST(OneStep, PassesTheAuditAndAgreesWithTheBatch) {
  const Table before = with_occupancy(sweep_cells(1500, 31));
  const auto evaluator = open_embedded();
  for_each_closure([&](const Method& method, auto size, const auto& make) {
    SCOPED_TRACE(label(method));
    const Table batch = relax(*evaluator, method, before);
    Table after;
    std::size_t solved = 0;
    for (std::size_t i = 0; i < before.size(); ++i) {
      const Cell in = before.row(i);
      const auto found = cell::relax(
          make(in), {}, fields_in<size>(in), {in.at("rho"), velocity_in(in), in.at("T")},
          Opacity{in.at("chi_a"), in.at("chi_s")}, cell::IdealGas<double>{in.at("cv")}, 1);
      after.add(with(in, columns_after(found)));
      after.statuses.back() = found.status;
      ASSERT_EQ(found.status & (kFailed | kInvalid), kOk) << i;
      if (((found.status | batch.statuses[i]) & kFallback) != 0) continue;
      ++solved;
      const double energy = batch.columns.at("E")[i];
      // The frame of a gas spreads the rounding of the light by γ⁴. fluid-frame's step stops at
      // that share of the lab's E, of which a gas that runs with the light sees 1/(4γ²).
      const double gamma_squared = 1 / (1 - cell::formulas::square(found.gas.v));
      const double spread =
          gamma_squared * gamma_squared * (method.closure == "fluid-frame" ? 4 * gamma_squared : 1);
      EXPECT_NEAR(found.fields.E, energy, 1e-8 * energy) << i;
      EXPECT_NEAR(found.gas.kt / batch.columns.at("T")[i], 1, 1e-8 + 1e-15 * spread) << i;
    }
    EXPECT_GT(solved, 0.75 * before.size());  // eddington falls back for many of the beams
    if (method.closure == "cernohorsky-bludman") return;  // it repairs these cells first
    const Audit found = audit(*evaluator, method, before, after);
    EXPECT_LT(found.worst_sum(), 1e-14);
    EXPECT_EQ(found.unphysical, 0);
    if (method.closure == "chan14") return;  // far from equilibrium it has no one G
    EXPECT_LT(found.backward_euler.error, 1e-6);
  });
}

TEST(OneStep, TakesTheCallersEquationOfStateThroughIonisation) {
  for (const double kt : {0.3, 0.97, 1.0, 3.0}) {
    for (const double energy : {1e-3, 0.9, 1.3, 30.0}) {
      for (const double depth : {1e-3, 1.0, 1e8}) {
        const Gas gas = {100, {}, kt};
        const auto after = cell::relax(cell::M1(), kLight, cell::Fields<double, 4>{energy, {}}, gas,
                                       Opacity{depth}, IonisingGas(), 1);
        const double expected = root_between(1e-3, 10, [&](double t) {
          return imbalance_at_rest(energy, gas, Opacity{depth}, IonisingGas(), t);
        });
        EXPECT_EQ(after.status, kOk);
        EXPECT_NEAR(after.gas.kt, expected, 1e-12) << kt << " " << energy << " " << depth;
      }
    }
  }
}

TEST(OneStep, TakesTheCallersOpacityAtTheNewTemperature) {
  const cell::IdealGas<double> eos = {1e-3};
  const Gas gas = {100, {}, 0.5};
  for (const double strength : {1e-8, 1e-6, 1e-4, 1.0}) {
    const auto after =
        cell::relax(cell::Grad14{kLight}, kLight, cell::black_body<14>(kLight, 2.0).fields, gas,
                    Kramers{strength}, eos, 1);
    const double expected = root_between(
        0.5, 2, [&](double t) { return imbalance_at_rest(16, gas, Kramers{strength}, eos, t); });
    EXPECT_EQ(after.status, kOk);
    EXPECT_NEAR(after.gas.kt, expected, 1e-11) << strength;
  }
}

// T⁰⁰ and T⁰ˣ of a perfect fluid.
std::array<long double, 2> conserved_by(const Gas& gas) {
  const auto state = IonisingGas()(gas.density, gas.kt);
  const long double pressure = (state.adiabatic_index - 1.0L) * gas.density * state.energy;
  const long double inertia = (gas.density * (1.0L + state.energy) + pressure) /
                              (1.0L - gas.v.x * gas.v.x - gas.v.y * gas.v.y - gas.v.z * gas.v.z);
  return {inertia - pressure, inertia * gas.v.x};
}

TEST(OneStep, WithBothFunctorsAMovingGasConservesAndSolvesBackwardEuler) {
  RandomFields random(32);
  const cell::Grad14 closure = {kLight};
  for (int draw = 0; draw < 300; ++draw) {
    const auto light = 0.01 * fields_in<14>(fields(random.mixed()));
    const Vector3d v = random.velocity(draw % 2 == 0 ? 0.7 : 1e-3);
    const Gas gas = {
        std::pow(10, random.uniform(1, 4)), {v.x(), v.y(), v.z()}, random.uniform(0.5, 1.5)};
    const double strength = std::pow(10, random.uniform(-2, 2)) / (gas.density * gas.density);
    const auto opacity = [=](double density, double kt) {
      return Opacity{Kramers{strength}(density, kt).absorption};
    };
    const auto after = cell::relax(closure, kLight, light, gas, opacity, IonisingGas(), 1);
    ASSERT_EQ(after.status, kOk) << draw;
    const auto first = conserved_by(gas), last = conserved_by(after.gas);
    EXPECT_NEAR(last[0] - first[0], light.E - after.fields.E, 1e-13 * first[0]);
    EXPECT_NEAR(last[1] - first[1], light.F.x - after.fields.F.x, 1e-13 * first[0]);
    const auto terms = cell::extinction(cell::close(closure, after.fields), kLight, after.gas.v,
                                        after.gas.kt, opacity(after.gas.density, after.gas.kt));
    EXPECT_TRUE(agrees(columns_of(after.fields + terms.fields), columns_of(light), 1e-7)) << draw;
  }
}

TEST(OneStep, StopsAtAGapWhoseKinksTheOpacityNames) {
  struct Gap {
    Opacity operator()(double /*density*/, double kt) const {
      return {std::min(1e-9 + 500 * std::abs(kt - 1.234), 1.0)};
    }
    static double first_kink(double from, double to) {
      for (const double kink : {1.232, 1.234, 1.236}) {
        if (from < kink && kink < to) return kink;
      }
      return to;
    }
  };
  const cell::IdealGas<double> eos = {1e-3};
  const Gas gas = {100, {}, 0.5};
  const auto after =
      cell::relax(cell::M1(), kLight, cell::Fields<double, 4>{81, {}}, gas, Gap(), eos, 1);
  const double expected =
      root_between(0.5, 1.234, [&](double t) { return imbalance_at_rest(81, gas, Gap(), eos, t); });
  EXPECT_NEAR(after.gas.kt, expected, 1e-7);  // the gap's slope magnifies 10⁻¹³ by 4 × 10⁵
}

TEST(OneStep, ACellThatCannotBeFinishedComesBackAsItWas) {
  const Gas gas = {100, {0.1, 0, 0}, 0.5};
  const auto only_as_it_is = [](double /*density*/, double kt) {
    return cell::Thermodynamics<double>{kt == 0.5 ? 1e-3 : std::nan(""), 2e-3, 1.5};
  };
  const cell::Fields<double, 4> light = {2, {1, 0, 0}};
  const auto after = cell::relax(cell::M1(), kLight, light, gas, Opacity{1}, only_as_it_is, 1);
  EXPECT_EQ(after.status, kFailed);
  EXPECT_EQ(columns_after(after), columns_after(cell::Relaxed<double, 4>{light, gas, 0, {}, kOk}));
}

TEST(OneStep, BadInputIsInvalid) {
  const auto status_of = [](double energy, const Gas& gas, const Opacity& opacity, double dt) {
    const auto after = cell::relax(cell::M1(), kLight, cell::Fields<double, 4>{energy, {}}, gas,
                                   opacity, cell::IdealGas<double>{1}, dt);
    EXPECT_EQ(std::isnan(after.fields.E) && std::isnan(after.dE), after.status == kInvalid);
    return after.status;
  };
  EXPECT_EQ(status_of(-1, {1, {}, 1}, {1}, 1), kRepaired);
  EXPECT_EQ(status_of(1, {1, {}, 1}, {1, 0, 0, kOutsideTable}, 1), kOutsideTable);
  EXPECT_EQ(status_of(HUGE_VAL, {1, {}, 1}, {1}, 1), kInvalid);
  EXPECT_EQ(status_of(1, {-1, {}, 1}, {1}, 1), kInvalid);
  EXPECT_EQ(status_of(1, {1, {0, 1, 0}, 1}, {1}, 1), kInvalid);
  EXPECT_EQ(status_of(1, {1, {}, -1}, {1}, 1), kInvalid);
  EXPECT_EQ(status_of(1, {1, {}, 1}, {-1}, 1), kInvalid);
  EXPECT_EQ(status_of(1, {1, {}, 1}, {1}, -1), kInvalid);
}

TEST(OneStep, ASlowGasClosesOnceOrNotAtAll) {
  RandomFields random(33);
  cell::StepSettings loose;
  loose.tolerance = 1e-4;
  const cell::IdealGas<double> eos = {1.5e-6};
  for (int draw = 0; draw < 300; ++draw) {
    int calls = 0;
    const cell::formulas::CountedClosure counted = {&calls};
    const auto light = fields_in<14>(fields(random.mixed()));
    const Vector3d v = random.velocity(1.7e-3);
    Gas gas = {light.E * std::pow(10, random.uniform(4, 8)), {v.x(), v.y(), v.z()}, 1};
    const Opacity opacity = Opacity{std::pow(10, random.uniform(-3, 3))} +
                            cell::thomson(std::pow(10, random.uniform(-3, 3)));
    const auto exact = cell::relax(cell::Grad14(), {}, light, gas, opacity, eos, 1);
    const auto once = cell::relax(counted, {}, light, gas, opacity, eos, 1, loose);
    EXPECT_EQ(calls, 1) << draw;
    EXPECT_TRUE(agrees(columns_of(once.fields), columns_of(exact.fields), 1e-4)) << draw;

    const auto given =
        cell::relax(counted, {}, cell::close(cell::Grad14(), light), gas, opacity, eos, 1, loose);
    EXPECT_EQ(calls, 1) << draw;
    const auto errors = listed(given.fields - exact.fields);
    for (int i = 0; i < 14; ++i) {
      const double density = listed(exact.fields)[models::layout_of(14).density_of(i)];
      EXPECT_LT(std::abs(errors[i]) / density, 0.2 * v.norm() + 1e-5) << draw << " " << i;
    }
    EXPECT_NEAR(given.fields.E + given.dE, light.E, 1e-15 * (light.E + given.fields.E));

    gas.v = {};
    const auto rest =
        cell::relax(counted, {}, light, gas, opacity, eos, 1, {cell::GasFreedom::kFixed});
    EXPECT_EQ(calls, 1) << draw;
    const double k = opacity.absorption + opacity.scattering;
    EXPECT_NEAR(rest.fields.F.x, light.F.x / (1 + k), 1e-14 * light.E);
    EXPECT_NEAR(rest.fields.Qij.xy, light.Qij.xy / (1 + k - opacity.quadrupole), 1e-14 * light.Q);
  }
}

TEST(OneStep, ASpeciesWithNoStatesIsOnlyAbsorbed) {
  const auto after = cell::relax(
      cell::M1(), cell::photons(0), cell::Fields<double, 4>{8, {}}, {100, {}, 1},
      [](double /*density*/, double /*kt*/) { return Opacity{3}; }, cell::IdealGas<double>{1e-3},
      1);
  EXPECT_EQ(after.status, kOk);
  EXPECT_NEAR(after.fields.E, 2, 1e-14);
}

TEST(OneStep, StopsAtAJumpInTheOpacity) {
  const auto jump = [](double /*density*/, double kt) { return Opacity{kt < 1.234 ? 1e12 : 0}; };
  const auto after = cell::relax(cell::M1(), kLight, cell::Fields<double, 4>{81, {}},
                                 {100, {}, 0.5}, jump, cell::IdealGas<double>{1e-3}, 1);
  EXPECT_EQ(after.status, kOk);
  EXPECT_NEAR(after.gas.kt, 1.234, 1e-10);
  EXPECT_NEAR(after.dE, 0.1 * (1.234 - 0.5), 1e-11);
}

}  // namespace
}  // namespace radclosure::test
