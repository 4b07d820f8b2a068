#include "common/closures/grad14.h"

#include "common/closures/state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/grad14.cc"
#include <hwy/foreach_target.h>

#include "common/closures/grad14_scales-inl.h"
#include "common/closures/realizable-inl.h"
#include "common/speeds/bounds-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// In the beam limit, E counts as beamed like Q while 1 − f·F/E is below this. M1's P is then
// right to about as much.
constexpr double kSameBeam = 1e-6;

// One vector of cells, between the passes over a tile. Short passes leave the processor several
// vectors to work on at once, and keep each loop within its cache of decoded instructions.
struct Progress {
  ThirdFrame frame;
  Amplitudes m;
  Mask ordinary;  // it has E and Q, and is no beam
  Mask blended;   // the blend or the grey rule closes it
  Real tau;
  Blend blend;
};

HWY_INLINE void begin(const Cells& cells, const Grad14Kernel& k, Progress& p) {
  const Vector f = cells.vector(k.quadratic.mean);
  p.frame = third_frame(f, cells.symmetric(k.quadratic.covariance), cells.vector(k.w));
  p.m = amplitudes(p.frame, cells.scalar(k.number), cells.scalar(k.energy.fields),
                   cells.scalar(k.quadratic.fields), cells.vector(k.energy.flux_factor));
  p.ordinary = (p.m.e > 0.0) & (p.m.q > 0.0) & (angular_spread(f) >= kBeamSpread);
  p.blended = p.ordinary;
  p.tau = k.scale == Scale::kGrey ? Real(0.0) : square(1.0 - anisotropy(p.frame));
}

HWY_INLINE void set_closed(const Cells& cells, const Grad14Kernel& k, const Progress& p,
                           const Closed& closed) {
  cells.set(k.number_flux, closed.number_flux);
  cells.set(k.pressure, p.m.e * closed.pressure);
  if (!k.wants_frame) return;
  cells.set(k.frame_velocity, p.frame.v);
  cells.set(k.frame_theta, closed.colour * sqrt(p.frame.g) * (p.m.q / p.m.e));  // θ = Θ √g
}

HWY_INLINE Closed limit(const Cells& cells, const Grad14Kernel& k, const Progress& p, Closed closed,
                        Mask limited) {
  cells.flag(limited, kLimited);
  const Vector flux_factor = cells.vector(k.energy.flux_factor);
  closed.pressure =
      select(limited, least_mix_with_m1(closed.pressure, flux_factor), closed.pressure);
  const Real colour = colour_of(k.constants, p.frame, spectral_energy(k.constants, p.frame, p.m));
  return select(closed.has_root, closed,
                {p.m.n * flux_factor, m1(flux_factor).pressure, colour, closed.has_root});
}

HWY_INLINE Closed close_and_limit(const Cells& cells, const Grad14Kernel& k, const Progress& p) {
  const Closed closed = close_blend(k.constants, p.frame, p.m, p.blend);
  const Mask physical =
      closed.has_root & is_realizable(closed.pressure, cells.vector(k.energy.flux_factor));
  const Mask limited = p.blended & !physical;
  return HWY_UNLIKELY(any(limited)) ? limit(cells, k, p, closed, limited) : closed;
}

// Grad's ansatz as it comes out, or the blend where it has no root.
HWY_INLINE Closed close_or_fall_back(const Cells& cells, const Grad14Kernel& k, Progress& p) {
  const Closed closed = k.scale == Scale::kSpectral
                            ? close_spectral(k.constants, p.frame, p.m)
                            : close_number(k.constants, p.frame, p.m, p.ordinary);
  const Mask physical = is_realizable(closed.pressure, cells.vector(k.energy.flux_factor)) &
                        is_causal(closed.number_flux, p.m.n);
  cells.flag(p.ordinary & closed.has_root & !physical, kUnphysical);
  p.blended = p.ordinary & !closed.has_root;
  if (!any(p.blended)) return closed;
  cells.flag(p.blended, kFallback);
  p.blend = solve_blend(k.constants, p.frame, p.m, p.tau);
  return select(p.blended, close_and_limit(cells, k, p), closed);
}

// θ in the beam limit. A black body has g = 3t there, and Θ = (2/3)(W₃/W₄) Q/E.
HWY_INLINE Real beam_theta(const Grad14Kernel& k, const Amplitudes& m, Real t) {
  const Real root_g = sqrt(max(3.0 * t, 0.0));
  if (k.scale != Scale::kNumber) return (2 * k.constants.w3_over_w4 / 3) * root_g * (m.q / m.e);
  const Real cube = m.n * root_g * (1 / k.constants.number_density);
  return select(cube > 0.0, pow(cube, 1.0 / 3), 0.0);
}

// Cells that are not `ordinary` are beams, or lack E or Q. They get M1's P and Nⁱ = N F/E.
HWY_INLINE void close_degenerate(const Cells& cells, const Grad14Kernel& k, const Amplitudes& m,
                                 Mask ordinary) {
  const Vector flux_factor = cells.vector(k.energy.flux_factor);
  const Vector f = cells.vector(k.quadratic.mean);
  const M1 closed = m1(flux_factor);
  cells.set(k.number_flux, select(ordinary, cells.vector(k.number_flux), m.n * flux_factor));
  cells.set(k.pressure, select(ordinary, cells.symmetric(k.pressure), m.e * closed.pressure));

  const Mask lit = m.e > 0.0;
  const Mask has_q = m.q > 0.0;
  const Mask beam = lit & has_q & !ordinary;
  cells.flag(lit & !has_q, kRepaired);
  cells.flag(beam & (1.0 - dot(f, flux_factor) > kSameBeam), kFallback);
  if (!k.wants_frame) return;
  cells.set(k.frame_velocity, select(has_q, cells.vector(k.frame_velocity), closed.velocity));
  cells.set(k.frame_theta, select(ordinary, cells.scalar(k.frame_theta),
                                  select(beam, beam_theta(k, m, angular_spread(f)), 0.0)));
}

}  // namespace

void close_grad14(Tile& tile, const Grad14Kernel& k) {
  solve_frame(tile, k.quadratic, k.w);
  std::array<Progress, kTileCells / kLanes> progress;
  for (std::size_t i = 0; i < tile.cells; i += kLanes)
    begin(Cells(tile, i), k, progress[i / kLanes]);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    set_third_moments(cells, k.third_moments, cells.scalar(k.quadratic.fields),
                      cells.vector(k.quadratic.mean), cells.symmetric(k.quadratic.covariance),
                      cells.vector(k.w));
  }
  if (is_grads_ansatz(k.scale)) {
    for (std::size_t i = 0; i < tile.cells; i += kLanes) {
      const Cells cells(tile, i);
      Progress& p = progress[i / kLanes];
      set_closed(cells, k, p, close_or_fall_back(cells, k, p));
    }
  } else {
    for (std::size_t i = 0; i < tile.cells; i += kLanes) {
      tile.ahead.fetch();
      Progress& p = progress[i / kLanes];
      p.blend = solve_blend(k.constants, p.frame, p.m, p.tau);
    }
    for (std::size_t i = 0; i < tile.cells; i += kLanes) {
      tile.ahead.fetch();
      const Cells cells(tile, i);
      const Progress& p = progress[i / kLanes];
      set_closed(cells, k, p, close_and_limit(cells, k, p));
    }
  }
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Progress& p = progress[i / kLanes];
    if (any(!p.ordinary)) close_degenerate(Cells(tile, i), k, p.m, p.ordinary);
  }
}

// In the frame, a wave along n has s² ≤ (9/5) Qⁿⁿ/Q + b, which for a black body is exact with
// b = 0. The allowance b, for anisotropy and for E's drift through the frame, is empirical. In the
// lab, with λ = v_n + δ and κ = 36/(5μ), the bound is the quadratic
//   δ²/g = κ (n − δ v/g)·D (n − δ v/g) + b (δ²/g + 1 − λ²)
void bound_grad14(Tile& tile, const Grad14Kernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const ThirdFrame frame = third_frame(
        cells.vector(k.quadratic.mean), cells.symmetric(k.quadratic.covariance), cells.vector(k.w));
    const Real y = min(max(anisotropy(frame), 0.0), 1.0);
    const Real drift =
        relative_speed_squared(frame.v, m1(cells.vector(k.energy.flux_factor)).velocity);
    const Real for_anisotropy = k.scale == Scale::kNumber
                                    ? 3.0 * sqrt(y)
                                    : min(0.7 * sqrt(y), k.scale == Scale::kSpectral ? 0.2 : 0.1);
    const Real b = min(mul_add(2.0, sqrt(drift * (1.0 - y)), for_anisotropy), 1.0);

    const Real kappa = 7.2 * frame.inverse_mu;
    const Real inverse_g = 1.0 / frame.g;
    const Vector pull = (kappa * inverse_g) * (frame.d * frame.v);
    const Real c2 = mul_add(1.0 - b - dot(frame.v, pull), inverse_g, b);
    const Real inverse = 1.0 / c2;
    for (RowIndex axis = 0; axis < 3; ++axis) {
      const Vector n = normal(cells, k.bounds, axis);
      const Real along = dot(frame.v, n);
      const Real half_c1 = mul_add(b, along, dot(pull, n));
      const Real c0 = mul_add(kappa, dot(n, frame.d * n), b * (1.0 - square(along)));
      const Real root = sqrt(mul_add(c2, c0, square(half_c1)));
      set_bounds(cells, k.bounds, axis,
                 select(c2 > 0.0, neg_mul_add(half_c1 + root, inverse, along), -1.0),
                 select(c2 > 0.0, mul_add(root - half_c1, inverse, along), 1.0));
    }
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

RADCLOSURE_EXPORT_WITH_TANGENT(close_grad14);
HWY_EXPORT(bound_grad14);

Grad14Kernel add_grad14(Recipe& recipe, Scale scale, Statistics statistics, bool needs_frame) {
  const Grad14Kernel k = {
      .scale = scale,
      .constants = grad14_constants(statistics, recipe.units()),
      .number = add_density_field(recipe, field_columns(0)),
      .energy = add_energy_fields(recipe),
      .quadratic = add_quadratic_fields(recipe),
      .w = recipe.add_scratch(3),
      .number_flux = recipe.add_outputs(flux_columns(0), group::kFlux),
      .pressure = recipe.add_outputs(flux_columns(1), group::kFlux),
      .third_moments = recipe.add_outputs(flux_columns(2), group::kFlux),
      .frame_velocity = recipe.add_outputs(frame_velocity_columns(), group::kFrame),
      .frame_theta = recipe.add_outputs(frame_scale_columns(), group::kFrame),
      .wants_frame = needs_frame || recipe.wants(group::kFrame)};
  recipe.add_stage(RADCLOSURE_KERNEL(close_grad14, recipe.target()), k, N_TANGENT::close_grad14);
  return k;
}

BoundsWriter grad14_bounds(Recipe& recipe, const Grad14Kernel& k) {
  return bounds_from(recipe, RADCLOSURE_KERNEL(bound_grad14, recipe.target()), k);
}

}  // namespace radclosure
#endif
