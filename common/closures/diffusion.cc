#include "common/closures/diffusion.h"

#include "common/closures/state.h"
#include "common/extinction/extinction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/diffusion.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// (coth R − 1/R)/R. Below R = 2 that cancels, so there it is 1/(3 + R²/(5 + R²/(7 + …))).
HWY_INLINE Real levermore_pomraning(Real r) {
  constexpr int kLastOdd = 23;
  const Real small = square(min(r, 2.0));
  Real above = 1.0;
  Real below = kLastOdd;
  for (int odd = kLastOdd - 2; odd >= 3; odd -= 2) {
    const Real next = mul_add(small, above, odd * below);
    above = below;
    below = next;
  }
  const Real decay = exp(-2.0 * min(r, 40.0));
  return select(r < 2.0, above, mul_add(r, 1.0 + decay, decay - 1.0)) /
         select(r < 2.0, below, (1.0 - decay) * r * r);
}

// λ(R)
HWY_INLINE Real flux_limiter(FluxLimiter limiter, Real r) {
  if (limiter == FluxLimiter::kLevermorePomraning) return levermore_pomraning(r);
  if (limiter == FluxLimiter::kLarsen) return 1.0 / sqrt(mul_add(r, r, 9.0));
  if (limiter == FluxLimiter::kBruenn) return 1.0 / (3.0 + r);
  const Mask thick = r <= 1.5;
  const Real root = sqrt(select(thick, mul_add(3.0 * r, r, 2.25), mul_add(2.0, r, 1.0)));
  return 1.0 / (select(thick, 1.5, 1.0 + r) + root);
}

// With R = |∇E|/(χE) and n = −∇E/|∇E|: F = λ R E n, and the Eddington factor is λ + λ²R².
// Larsen's would exceed 1 beyond R = √72, and so give a negative pressure across n.
void diffuse(Tile& tile, const DiffusionKernel& k) {
  constexpr double kTransparent = 1e100;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Real e = cells.scalar(k.energy);
    const Vector gradient = cells.vector(k.gradient);
    const Real chi = max(cells.scalar(k.chi_a) + cells.scalar(k.chi_s), 0.0);

    const Real largest = max(abs(gradient.x), max(abs(gradient.y), abs(gradient.z)));
    const Mask sloped = largest >= kLeastNormal;
    const Vector scaled = select(sloped, 1.0 / largest, 0.0) * gradient;
    const Real length = sqrt(square(scaled));
    const Vector n = select(sloped, -1.0 / length, 0.0) * scaled;
    const Real r = select(sloped, min(abs(largest / e * length / chi), kTransparent), 0.0);

    const Real lambda = flux_limiter(k.limiter, r);
    const Real f = min(lambda * r, 1.0);
    const Real eddington = min(mul_add(f, f, lambda), 1.0);
    const Real across = 0.5 * (1.0 - eddington);
    cells.set(k.lambda, lambda);
    cells.set(k.flux, (e * f) * n);
    cells.set(k.pressure,
              e * add_outer({across, 0.0, 0.0, across, 0.0, across}, n, (eddington - across) * n));
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(diffuse);

namespace {

void write_diffusion(FluxLimiter limiter, const Options& options, Recipe& recipe) {
  static const Columns energy = {field_columns(1).front()};
  static const Columns flux(field_columns(1).begin() + 1, field_columns(1).end());
  static const Columns lambda = {{"flux_limiter", "lambda in F = -c lambda grad E / chi", {}}};
  static const Columns gradient = vector_columns("dE_d", {.name = "",
                                                          .meaning = "gradient of E",
                                                          .dimension = {.energy = 1, .length = -4},
                                                          .covariant = true});
  DiffusionKernel k = {.limiter = limiter,
                       .energy = add_density_field(recipe, energy),
                       .flux = recipe.add_outputs(flux, group::kFlux),
                       .pressure = recipe.add_outputs(flux_columns(1), group::kFlux),
                       .lambda = recipe.add_outputs(lambda, "limiter"),
                       .gradient = recipe.add_inputs(gradient, group::kAlways)};
  const Medium medium = add_medium(options, recipe, group::kAlways, std::nullopt);
  k.chi_a = medium.chi_a;
  k.chi_s = medium.chi_s;
  recipe.add_stage(RADCLOSURE_KERNEL(diffuse, recipe.target()), k);
  add_comoving_four_force(options, recipe, k.energy, medium);
}

template <FluxLimiter kLimiter>
Closure closure_with(const std::string& name, const std::string& formula,
                     const std::string& reference) {
  return {.name = "fld-" + name,
          .summary = "Flux-limited diffusion, with lambda = " + formula + ".",
          .reference = reference,
          .options = grey_options(),
          .write_recipe = [](const Options& options,
                             Recipe& recipe) { write_diffusion(kLimiter, options, recipe); },
          .evolves_flux = false};
}

}  // namespace

std::vector<Closure> diffusion_closures() {
  return {
      closure_with<FluxLimiter::kLevermorePomraning>(
          "levermore-pomraning", "(coth R - 1/R)/R",
          "Levermore and Pomraning (1981), ApJ 248, 321"),
      closure_with<FluxLimiter::kMinerbo>(
          "minerbo", "2/(3 + sqrt(9 + 12 R^2)), and 1/(1 + R + sqrt(1 + 2R)) above R = 3/2",
          "Minerbo (1978), JQSRT 20, 541"),
      closure_with<FluxLimiter::kLarsen>("larsen", "1/sqrt(9 + R^2)",
                                         "Larsen, in Morel (2000), JQSRT 65, 769"),
      closure_with<FluxLimiter::kBruenn>("bruenn", "1/(3 + R)", "Bruenn (1985), ApJS 58, 771"),
  };
}

}  // namespace radclosure
#endif
