// Uses each name in radclosure::cell, and each member that the manual gives, on cells whose answers
// are known in closed form.
#include <radclosure/cell.h>

#include <array>
#include <cstdio>

namespace {

using namespace radclosure::cell;

int failures = 0;

void expect(double value, double right, double tolerance = 1e-9, int line = __builtin_LINE()) {
  if (std::abs(value - right) <= tolerance) return;
  std::printf("line %d: %.17g is not %.17g\n", line, value, right);
  ++failures;
}

constexpr double kThird = 1.0 / 3;
const Species kLight = photons(1);  // a black body has E = (kT)⁴

template <int kFields>
Fields<double, kFields> glow(double kt) {
  return black_body<kFields>(kLight, kt, {0, 0, 0}, 1).fields;
}

template <int kFields, class Closure>
void use_closure(const Closure& closure) {
  const Closed<double, kFields> closed = close(closure, glow<kFields>(1));
  const Fluxes<double, kFields>& fluxes = closed.fluxes;
  expect(fluxes.P.xx + fluxes.P.xy + closed.frame.x + closed.status, kThird);
  expect(flux_along(closed, 2).F.z, closed.fields.E / 3);
  const Speeds<double> speeds = wave_bounds(closure, closed, 0);
  expect(speeds.lowest, -speeds.highest);
  expect(wave_bounds(closure, closed, Vector<double>{0, 1, 0}).highest, speeds.highest);
}

void use_closures() {
  use_closure<14>(Grad14{kLight, Scale::kBlend});
  use_closure<14>(Grad14{kLight, Scale::kNumber});
  use_closure<5>(Grad5());
  use_closure<4>(M1());
  use_closure<4>(Eddington());
  use_closure<4>(Minerbo());
  use_closure<4>(Kershaw());
  use_closure<4>(CernohorskyBludman<double>{0.25});
  use_closure<4>(FluidFrame<double>{{0, 0, 0}, EddingtonLaw::kMinerbo});
  use_closure<5>(WithNumber<M1, double>{{}, {0, 0, 0}});

  const auto ray = close(Grad14{kLight}, beam<14>(kLight, 2.0, 1, {1, 0, 0}).fields);
  expect(ray.fluxes.Ni.x / ray.fields.N, 1);
  expect(ray.fluxes.Qijk.xxx / ray.fields.Q, 1);
  expect(ray.fields.Qi.x / ray.fields.Qij.xx, 1);
  const auto star = starlight<4>(kLight, 1.0, {1, 0, 0}, 1).fields;
  const ThirdRank<double> third = heat_flux(M1(), close(M1(), star));
  expect(third.xxx + third.zzz, 1);
  expect(diffuse(FluxLimiter::kLarsen, 1.0, {-4, 0, 0}, 1).fields.F.x, 0.8);

  std::array<float, 8> strided = {1, 0, 2, 0, 0, 0, 0, 0};
  const Checked<float, 4> repaired = repair(load_fields<4>(strided.data(), 2));
  store_fields(2.0F * repaired.fields + repaired.fields - repaired.fields, strided.data(), 2);
  expect(strided[2] / strided[0], 1, 1e-6);
  expect(repaired.status, radclosure::kRepaired);
}

void use_opacities() {
  const auto closed = close(Grad5(), glow<5>(2));  // E = 16
  const Opacity<double> opacity = Opacity<double>{2, 1, 0, radclosure::kOk} + thomson(10.0);
  expect(opacity.absorption + opacity.scattering + opacity.quadrupole + opacity.status, 14);
  expect(extinction(closed, kLight, {0, 0, 0}, 1, opacity).fields.E, 30);

  const Rates<double> rates =
      mean_rates(1.0, 2.0, 3.0) + mean_rates(1.0, 1.0, 1.0, 1.0) + rates_of(opacity);
  const Densities<double>& absorption = rates.absorption;
  expect(absorption.energy + rates.emission.energy + rates.emissivity.number + rates.flux, 26);
  expect(rate_extinction(closed, kLight, {0, 0, 0}, 1, rates, Band::none(), 0).fields.E, 80);
  // G = 4 χ E (kθ − kT)/(m c²)
  expect(rate_extinction(close(M1(), glow<4>(2)), kLight, {0, 0, 0}, 1, compton(1.0, 1e3)).fields.E,
         0.064);

  const auto grey = [](double, double, double) { return Opacity<double>{2, 1}; };
  const Gas<double> gas = {1e9, {0, 0, 0}, 1};
  const Means<double> means = spectral_means(closed, kLight, gas, grey, 0, Band{});
  expect(means.absorption.number + means.emission.quadratic + means.status, 4);
  expect(means.rosseland, 3);
  static_assert(sizeof(means.flux + means.quadratic_flux + means.quadrupole + means.number_drift) ==
                sizeof(double));
  expect(spectral_extinction(closed, kLight, gas, grey, 0, Band{}).fields.E, 30);
  expect(spectral_number_flux(closed, gas.v, means).x, 0);
  const StepSettings fixed = {GasFreedom::kFixed, 1};
  const Relaxed<double, 5> after =
      spectral_relax(Grad5(), kLight, closed.fields, gas, grey, IdealGas<double>{1}, 1, fixed, 0);
  expect(after.fields.E, 6);
}

void use_geometry() {
  const auto closed = close(M1(), glow<4>(1));
  const Triad<double> triad = orthonormal_frame(Symmetric<double>{1, 0, 0, 4, 0, 4});
  expect(to_frame(triad, Vector<double>{0, 1, 0}).y, 2);
  const Fields<double, 4> flowing = {1, {0, 0.5, 0}};
  expect(from_frame(triad, flowing, Components::kCovariant).F.y, 1);
  expect(to_frame(triad, flowing, Components::kCovariant).F.y, 0.25);
  expect(from_frame(triad, closed).fluxes.P.yy, kThird / 4);
  expect(flux_along(closed, triad, 1, Components::kCovariant).F.y, kThird);
  expect(wave_bounds(M1(), closed, triad, 1, 0.5, 0).highest,
         wave_bounds(M1(), closed, 1).highest / 4);

  // At r = 2 the pressure pushes outwards as 2P/r on a sphere, and as P/r on a cylinder.
  expect(geometry(closed, Spherical<double>{0.5, cotangent(1.0) / 2, 1, {0, 0, 0}}).fields.F.x,
         kThird);
  expect(geometry(closed, Cylindrical<double>{0.5, 1, {0, 0, 0}}).fields.F.x, kThird / 2);
  const Gradient<Symmetric<double>> dg = {{0, 0, 0, 4, 0, 4}, {}, {}};
  const Spacetime<double> spacetime = {1, {}, {}, dg, {}};
  expect(geometry(closed, triad, spacetime, Components::kCovariant).fields.F.x, kThird);

  const IdealGas<double> ideal = {3, 4.0 / 3, 2, 0.5};
  const ConservedGas<double> u = conserved(Gas<double>{2, {0, 0.6, 0}, 1}, ideal);
  expect(u.D, 2.5);
  expect(primitive(ConservedGas<double>{u.D, u.M, u.tau}, ideal).v.y, 0.6);
}

void use_steps() {
  const auto opacity = [](double density, double) { return Opacity<double>{1e-9 * density}; };
  const auto eos = [](double, double kt) { return Thermodynamics<double>{kt, 1, 5.0 / 3}; };
  const Gas<double> gas = {1e9, {0, 0, 0}, 1e-6, 0.3};
  const Relaxed<double, 4> after = relax(M1(), kLight, glow<4>(1), gas, opacity, eos, 3, {});
  expect(after.fields.E + after.dM.x + after.status, 0.25);
  expect(after.gas.kt, gas.kt + after.dE / gas.density, 1e-15);

  const Species fermions = {Statistics::kFermion, 1};
  const auto medium = [](const Matter<double>& matter) {
    return Opacity<double>{1 + 0 * (matter.density + matter.kt + matter.ye + matter.eta)};
  };
  auto neutrinos = radiation_set(Grad5(), fermions, glow<5>(1), medium);
  neutrinos.lepton = 1;
  const double number = neutrinos.fields.N;
  Set<M1, 4, Opacity<double>> star = {{}, kLight, glow<4>(1), {2}};
  star.emits = Band::none();
  star.multiplicity = 1;
  star.reduced_c = 0.5;
  star.eta = 0;
  StepSettings settings;
  settings.baryon_mass = 1e7;
  const LocalEos<double> local = {{1, 5.0 / 3, 0, gas.kt}, gas.ye, 0, 0, 0, 0};
  const RelaxedGas<double> both = relax_sets(gas, local, 1, settings, neutrinos, star);
  expect(star.fields.E + both.dM.x + both.status, 0.5);
  expect(neutrinos.dN, -number / 2);
  expect(both.dYe, number / 200);
  expect(both.gas.ye - both.dYe, 0.3);
  expect(both.dE, 1.5);
}

}  // namespace

int main() {
  use_closures();
  use_opacities();
  use_geometry();
  use_steps();
  if (failures == 0) std::puts("passed");
  return failures;
}
