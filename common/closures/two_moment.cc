#include "common/closures/two_moment.h"

#include "common/closures/state.h"
#include "common/extinction/extinction.h"
#include "common/speeds/speeds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/two_moment.cc"
#include <hwy/foreach_target.h>

#include "common/closures/eddington_laws-inl.h"
#include "common/speeds/bounds-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// Fermions cannot carry more than |F| = (1 − e) E.
HWY_INLINE void obey_pauli(const Cells& cells, const TwoMomentKernel& k) {
  const Vector f = cells.vector(k.energy.flux_factor);
  const Real most = 1.0 - cells.scalar(k.occupancy);
  const Real size = sqrt(square(f));
  const Mask beyond = size > most + kRoundOff;
  if (!any(beyond)) return;
  const Real kept = select(beyond, most / size, 1.0);
  cells.set(k.energy.flux_factor, kept * f);
  cells.set(k.energy.fields + 1, kept * cells.vector(k.energy.fields + 1));
  cells.flag(beyond, kRepaired);
}

// The occupancy measures E, so a derivative by E changes it in proportion.
HWY_INLINE Real occupancy_of(const Cells& cells, const TwoMomentKernel& k) {
  const Real occupancy = cells.scalar(k.occupancy);
  if constexpr (!kTangent) return occupancy;
  const Real e = cells.scalar(k.energy.fields);
  return select(e > 0.0, occupancy * (e / held(e)), occupancy);
}

HWY_INLINE Beaming beaming_of(const Cells& cells, const TwoMomentKernel& k, Real f) {
  return k.law == EddingtonLaw::kFermiDirac ? fermi_dirac(f, occupancy_of(cells, k))
                                            : beaming(k.law, f);
}

// x³ − trace x² + minors x − determinant
struct Cubic {
  Real trace, minors, determinant;
};

HWY_INLINE Real nearer_root(const Cubic& c, Real x) {
  constexpr double kFlat = 1e-6;
  const Real value = mul_add(mul_add(x - c.trace, x, c.minors), x, -c.determinant);
  const Real slope = mul_add(mul_add(3.0, x, -2.0 * c.trace), x, c.minors);
  return select(slope > kFlat, x - value / slope, x);
}

// e ∂χ/∂e, with Θ = x² h_Minerbo(x): (2/3) e ((4e − 3) Θ + (1 − 2e) x Θ′)
HWY_INLINE Real occupancy_response(Real f, Real e) {
  const Real x = min(f / max(1.0 - e, kRoundOff), 1.0);
  const Beaming b = minerbo(x);
  return (2.0 / 3) * e * x * x * mul_add(neg_mul_add(2.0, e, 1.0) * x, b.slope, -b.h);
}

}  // namespace

void close_two_moment(Tile& tile, const TwoMomentKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    if (k.law == EddingtonLaw::kFermiDirac) obey_pauli(cells, k);
    const Vector f = cells.vector(k.energy.flux_factor);
    const Real h = beaming_of(cells, k, sqrt(square(f))).h;
    cells.set(k.pressure, cells.scalar(k.energy.fields) * beamed_pressure(f, h));
  }
}

// One wave has the speed h f·n. The other three are the eigenvalues of
//   M = [0, μ, s;  μ p, μ q, s r;  s (1 − p)/2, −s q/2, μ r]
// with μ and s the cosine and sine between f and n, p and q the derivatives of E χ by E and |F|,
// and r = h |f|. By Samuelson's inequality they lie within √(2/3 Σ (λ − mean)²) of their mean.
// One step of Newton's method from there comes closer, and cannot cross a root.
void bound_two_moment(Tile& tile, const TwoMomentKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Vector flux = cells.vector(k.energy.flux_factor);
    const Real f = sqrt(square(flux));
    const Beaming b = beaming_of(cells, k, f);
    const Real r = b.h * f;
    const Real q = (2.0 / 3) * mul_add(b.slope * f, f, 2.0 * r);
    Real p = neg_mul_add(f, q, mul_add((2.0 / 3) * r, f, 1.0 / 3));
    if (k.law == EddingtonLaw::kFermiDirac)
      p = p + occupancy_response(f, cells.scalar(k.occupancy));
    const Vector direction = select(f > 0.0, 1.0 / f, 0.0) * flux;
    for (RowIndex axis = 0; axis < 3; ++axis) {
      const Real mu = dot(direction, normal(cells, k.bounds, axis));
      const Real mean = (1.0 / 3) * mu * (q + r);
      const Real squares = mul_add(square(mu), square(q) + square(r) + 2.0 * p,
                                   (1.0 - square(mu)) * (1.0 - p - q * r));
      const Real spread = sqrt((2.0 / 3) * abs(neg_mul_add(3.0 * mean, mean, squares)));
      const Cubic cubic = {
          3.0 * mean, 0.5 * mul_add(9.0 * mean, mean, -squares),
          mu * mul_add(0.5 * (1.0 - square(mu)), r * (1.0 - p) - q, -square(mu) * p * r)};
      set_bounds(cells, k.bounds, axis, min(nearer_root(cubic, mean - spread), mu * r),
                 max(nearer_root(cubic, mean + spread), mu * r));
    }
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

RADCLOSURE_EXPORT_WITH_TANGENT(close_two_moment);
HWY_EXPORT(bound_two_moment);

namespace {

template <EddingtonLaw kLaw>
void write_two_moment(const Options& options, Recipe& recipe) {
  static const Columns occupancy = {
      not_negative({"occupancy", "occupation number, averaged over directions", {}}, 1)};
  const TwoMomentKernel k = {.law = kLaw,
                             .energy = add_energy_fields(recipe),
                             .occupancy = kLaw == EddingtonLaw::kFermiDirac
                                              ? recipe.add_inputs(occupancy, group::kAlways)
                                              : 0,
                             .pressure = recipe.add_outputs(flux_columns(1), group::kFlux)};
  recipe.add_stage(RADCLOSURE_KERNEL(close_two_moment, recipe.target()), k,
                   N_TANGENT::close_two_moment);
  const System system = energy_system(k.energy.fields, k.pressure);
  add_speeds(recipe, system);
  add_bounds(recipe, system,
             bounds_from(recipe, RADCLOSURE_KERNEL(bound_two_moment, recipe.target()), k));
  add_extinction(options, recipe, system);
}

}  // namespace

std::vector<Closure> two_moment_closures() {
  return {
      {"eddington", "P = E/3, as in the P1 equations. Light moves at c/sqrt(3).",
       "Eddington (1926)", grey_options(), write_two_moment<EddingtonLaw::kEddington>},
      {"minerbo", "Maximum entropy for classical particles, as the usual polynomial.",
       "Minerbo (1978), JQSRT 20, 541; Cernohorsky and Bludman (1994), ApJ 433, 250",
       grey_options(), write_two_moment<EddingtonLaw::kMinerbo>},
      {"kershaw", "The simplest pressure that is physical for every flux.",
       "Kershaw (1976), report UCRL-78378", grey_options(),
       write_two_moment<EddingtonLaw::kKershaw>},
      {"cernohorsky-bludman", "Maximum entropy for fermions, at a given occupancy.",
       "Cernohorsky and Bludman (1994), ApJ 433, 250", grey_options(),
       write_two_moment<EddingtonLaw::kFermiDirac>},
  };
}

}  // namespace radclosure
#endif
