#include "common/closures/grad5.h"

#include "common/closures/state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/grad5.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

// Nⁱ = N v in M1's frame v. There N is N √g and E is 3 E g/(4 − g), with g = 1 − v².
void close_grad5(Tile& tile, const Grad5Kernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Real n = cells.scalar(k.number);
    const Vector v = cells.vector(k.m1.velocity);
    cells.set(k.number_flux, n * v);

    const Real g = max(1.0 - square(v), 0.0);
    const Real theta =
        k.scale == Scale::kNumber
            ? pow(n * sqrt(g) * (1 / k.number_density), 1.0 / 3)
            : (3 * k.w2_over_w3) * sqrt(g) / (4.0 - g) * (cells.scalar(k.m1.energy.fields) / n);
    cells.set(k.frame_theta, select(n * g > 0.0, theta, 0.0));
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

RADCLOSURE_EXPORT_WITH_TANGENT(close_grad5);

Grad5Kernel add_grad5(Recipe& recipe, Scale scale, Statistics statistics) {
  const double w2 = weight_integral(statistics, 2);
  const Grad5Kernel k = {.scale = scale,
                         .w2_over_w3 = w2 / weight_integral(statistics, 3),
                         .number_density = state_density(statistics, recipe.units()) * w2,
                         .number = add_density_field(recipe, field_columns(0)),
                         .number_flux = recipe.add_outputs(flux_columns(0), group::kFlux),
                         .m1 = add_m1(recipe),
                         .frame_theta = recipe.add_outputs(frame_scale_columns(), group::kFrame)};
  recipe.add_stage(RADCLOSURE_KERNEL(close_grad5, recipe.target()), k, N_TANGENT::close_grad5);
  return k;
}

}  // namespace radclosure
#endif
