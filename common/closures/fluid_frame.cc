#include "common/closures/fluid_frame.h"

#include "common/closures/state.h"
#include "common/extinction/extinction.h"
#include "common/speeds/speeds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/fluid_frame.cc"
#include <hwy/foreach_target.h>

#include "common/closures/eddington_laws-inl.h"
#include "common/closures/m1-inl.h"
#include "common/speeds/bounds-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// With E = 1, P = P_thick + d (P_thin − P_thick). What the gas sees is linear in d as well:
// J = j + d j_excess, and so is H, here in the gas's own frame.
struct Interpolation {
  Symmetric thick, excess;
  Real j, j_excess;
  Vector h, h_excess;
};

// P_thick is isotropic to the gas. P_thin is a beam along F, or along v if there is no F.
HWY_INLINE Interpolation interpolate(const Vector& f, const Vector& v) {
  constexpr double kTiny = 1e-290;
  const Real g = 1.0 - square(v);
  const Real gamma = 1.0 / sqrt(g);
  const Vector u = gamma * v;
  const Real share = 1.0 / (2.0 + g);
  const Real j = 3.0 * share * neg_mul_add(2.0, dot(f, v), 2.0 - g);
  const Vector h = mul_add(share * mul_add(4.0 + g, dot(f, v), -4.0), u, g * gamma * f);
  const Real r = (1.0 / 3) * j;
  const Symmetric thick = add_both_outers({r, 0.0, 0.0, r, 0.0, r}, u, mul_add(2.0 * r, u, h));

  const Vector beam = select(square(f) > kTiny, f, v);
  const Real inverse_square = select(square(beam) > kTiny, 1.0 / square(beam), 0.0);
  const Symmetric excess = add_outer(-1.0 * thick, beam, inverse_square * beam);
  const Vector pushed = excess * u;
  const Real j_excess = dot(u, pushed);
  const auto in_gas_frame = [&](const Vector& a)
                                HWY_ATTR { return mul_add(-dot(v, a) / (gamma + 1.0), u, a); };
  return {thick,    excess,          j,
          j_excess, in_gas_frame(h), in_gas_frame(-1.0 * mul_add(j_excess, u, pushed))};
}

// ξ J − |H|, and its derivative by ξ. It is at most 0 for ξ = 0, and at least 0 for ξ = 1.
struct Mismatch {
  Real value, slope;
};

HWY_INLINE Mismatch mismatch(EddingtonLaw law, const Interpolation& p, Real xi) {
  const Beaming b = beaming(law, xi);
  const Real d = b.h * xi * xi;
  const Real j = mul_add(d, p.j_excess, p.j);
  const Vector h = mul_add(d, p.h_excess, p.h);
  const Real size = sqrt(square(h));
  const Real growth = select(size > 0.0, dot(h, p.h_excess) / size, 0.0);
  return {mul_add(xi, j, -size),
          mul_add(mul_add(xi, p.j_excess, -growth), xi * mul_add(b.slope, xi, 2.0 * b.h), j)};
}

// Newton's method inside a bracket. Once it has had its chance, every other step is a bisection.
HWY_INLINE Real solve_flux_factor(EddingtonLaw law, const Interpolation& p, Real xi, Mask going) {
  constexpr int kFreeSteps = 12;
  constexpr int kMostSteps = 130;
  constexpr double kLastStep = 1e-15;
  Real low = 0.0;
  Real high = 1.0;
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const Mismatch m = mismatch(law, p, xi);
    low = select(m.value <= 0.0, xi, low);
    high = select(m.value <= 0.0, high, xi);
    const Real newton = xi - m.value / m.slope;
    const Mask inside = (newton >= low) & (newton <= high);
    const Mask arrived = inside & (abs(newton - xi) <= kLastStep);
    const bool bisect = round >= kFreeSteps && round % 2 == 0;
    xi = select(going, select(bisect ? arrived : inside, newton, 0.5 * (low + high)), xi);
    going = going & !arrived & (high - low > kLastStep);
  }
  if constexpr (!kTangent) return xi;
  const Mismatch m = mismatch(law, p, held(xi));
  return select(abs(m.slope) > 0.0, held(xi) - (m.value - held(m.value)) / held(m.slope), held(xi));
}

}  // namespace

void close_in_fluid_frame(Tile& tile, const FluidFrameKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Vector f = cells.vector(k.energy.flux_factor);
    const Vector v = cells.vector(k.velocity);
    const Mask valid = square(v) < 1.0;
    cells.flag(!valid, kInvalid);

    // The search starts from what the gas would see of M1, which is right in both limits.
    const Real drift = relative_speed_squared(v, m1(f).velocity);
    const Mask beam = square(f) >= 1 - 2 * kRoundOff;
    const Real guess = select(beam, 1.0, 4.0 * sqrt(drift) / (3.0 + drift));
    const Interpolation p = interpolate(f, v);
    const Real xi = solve_flux_factor(k.law, p, guess, valid & !beam);

    const Real e = cells.scalar(k.energy.fields);
    const Real d = beaming(k.law, xi).h * xi * xi;
    cells.set(k.pressure, e * mul_add(d, p.excess, p.thick));
    cells.set(k.comoving, e * mul_add(d, p.j_excess, p.j));
    cells.set(k.comoving + 1, select(e > 0.0, xi, 0.0));
  }
}

// In the thick limit waves move at 1/√3 through the gas. The allowance for the rest is empirical;
// its second term is there because P_thin turns ever faster with F as F vanishes.
void bound_fluid_frame(Tile& tile, const FluidFrameKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Vector v = cells.vector(k.velocity);
    const Real xi = cells.scalar(k.comoving + 1);
    const Real f = sqrt(square(cells.vector(k.energy.flux_factor)));
    const Real allowance = select(xi > 0.0, xi * (1.0 + xi / f) / square(1.0 - square(v)), 0.0);
    set_acoustic_bounds(cells, k.bounds, v, min(1.0 / 3 + allowance, 1.0));
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

RADCLOSURE_EXPORT_WITH_TANGENT(close_in_fluid_frame);
HWY_EXPORT(bound_fluid_frame);

namespace {

void write_fluid_frame(const Options& options, Recipe& recipe) {
  static const Columns comoving = {
      {"comoving_E", "energy density that the gas sees", {.energy = 1, .length = -3}},
      {"comoving_flux_factor", "|F|/(cE) as the gas sees it", {}}};
  const std::string& law = options.text("eddington-factor");
  const FluidFrameKernel k = {.law = law == "minerbo" ? EddingtonLaw::kMinerbo
                                     : law == "m1"    ? EddingtonLaw::kM1
                                                      : EddingtonLaw::kKershaw,
                              .energy = add_energy_fields(recipe),
                              .velocity = recipe.add_inputs(gas_velocity_columns(), group::kAlways),
                              .pressure = recipe.add_outputs(flux_columns(1), group::kFlux),
                              .comoving = recipe.add_outputs(comoving, "comoving")};
  recipe.add_stage(RADCLOSURE_KERNEL(close_in_fluid_frame, recipe.target()), k,
                   N_TANGENT::close_in_fluid_frame);
  const System system = energy_system(k.energy.fields, k.pressure);
  add_speeds(recipe, system);
  add_bounds(recipe, system,
             bounds_from(recipe, RADCLOSURE_KERNEL(bound_fluid_frame, recipe.target()), k));
  add_extinction(options, recipe, system);
}

}  // namespace

Closure fluid_frame_closure() {
  std::vector<OptionInfo> options = grey_options();
  options.push_back({"eddington-factor",
                     "the function of the comoving flux factor",
                     "minerbo",
                     {"minerbo", "m1", "kershaw"}});
  return {"fluid-frame",
          "Between the thick and the thin limit, by the flux factor that the gas sees.",
          "Shibata et al. (2011), PTP 125, 1255; Foucart et al. (2015), PRD 91, 124021", options,
          write_fluid_frame};
}

}  // namespace radclosure
#endif
