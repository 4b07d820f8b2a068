#include "common/closures/state.h"

#include "common/extinction/extinction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/state.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

template <int kFields>
void repair_fields_of(Tile& tile, const System& system) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Checked<Lanes, kFields> found = repair_finite(cells.fields<kFields>(system));
    if (!any(found.status)) continue;
    cells.set_fields(system, found.fields);
    cells.flag(found.status);
  }
}

void repair_fields(Tile& tile, const System& system) {
  with_fields_of(system, [&](auto count) HWY_ATTR { repair_fields_of<count>(tile, system); });
}

void check_fluxes(Tile& tile, const System& system) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Fields<Lanes, 5> fields = cells.fields<5>(system);
    const Fluxes<Lanes, 5> fluxes = cells.fluxes<5>(system);
    const Lanes inverse = inverse_or_zero(fields.E);
    cells.flag(
        !(is_realizable(inverse * fluxes.P, inverse * fields.F) & is_causal(fluxes.Ni, fields.N)),
        kUnphysical);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(repair_fields);
HWY_EXPORT(check_fluxes);

System add_system(Recipe& recipe, int lowest, int highest) {
  System system = {{lowest, highest}};
  for (int l = lowest; l <= highest; ++l)
    system.tensors[l].fields = recipe.add_fields(field_columns(l));
  for (int l = lowest; l <= highest; ++l)
    system.tensors[l].fluxes = recipe.add_outputs(flux_columns(l), group::kFlux);
  return system;
}

ClosureRows add_grad_rows(Recipe& recipe, int order, const models::Grad14& model,
                          bool needs_frame) {
  return {.system = add_system(recipe, 0, order),
          .frame = recipe.add_outputs(frame_velocity_columns(), group::kFrame),
          .theta = recipe.add_outputs(frame_scale_columns(), group::kFrame),
          .wants_theta = needs_frame || recipe.wants(group::kFrame),
          .grad = model};
}

void add_waves_and_extinction(const Options& options, Recipe& recipe, const ClosedForm& form) {
  add_speeds(recipe, form.rows.system, form.waves);
  add_bounds(recipe, form.bounds);
  add_extinction(options, recipe, form.rows.system);
}

System add_repaired_fields(Recipe& recipe, int lowest, int highest) {
  System system = {{lowest, highest}};
  for (int l = lowest; l <= highest; ++l)
    system.tensors[l].fields = recipe.add_fields(field_columns(l));
  recipe.add_stage(RADCLOSURE_KERNEL(repair_fields, recipe.target()), system);
  return system;
}

void add_physical_check(Recipe& recipe, const System& system) {
  recipe.add_stage(RADCLOSURE_KERNEL(check_fluxes, recipe.target()), system);
}

}  // namespace radclosure
#endif
