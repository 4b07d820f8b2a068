#include "common/closures/from_energy.h"

#include "common/extinction/extinction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/from_energy.cc"
#include <hwy/foreach_target.h>

#include "common/closures/ranges-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void close_carried_number(Tile& tile, const ClosureRows& k) {
  const TensorRows& rows = k.system.tensors[0];
  for (std::size_t i = 0; i < tile.cells && k.number_velocity; i += kLanes) {
    const Cells cells(tile, i);
    const Vector<Lanes> v = cells.vector(*k.number_velocity);
    const Lanes given = cells.scalar(rows.fields), number = max(0, given);
    cells.set(rows.fields, number);
    cells.set(rows.fluxes,
              number * number_drift(cells.fields<4>(k.system), cells.fluxes<4>(k.system).P, v));
    cells.flag(flag(given < 0, kRepaired) | flag(!is_below_c(v), kInvalid));
  }
}

void find_heat_flux(Tile& tile, const HeatFluxKernel& kernel) {
  const ClosureRows& k = kernel.closure;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Closed<Lanes, 4> closed = closed_in<4>(cells, k);
    const Lanes occupancy = k.law == EddingtonLaw::kFermiDirac ? cells.scalar(k.own_inputs) : 0;
    const ThirdRank<Lanes> l =
        kernel.in_gas_frame
            ? heat_flux(FluidFrame<Lanes>{cells.vector(k.own_inputs), k.law}, closed)
            : heat_flux_of(k.law, occupancy, closed);
    cells.set(kernel.first, component(l, 0));
    cells.set(kernel.first + 6, Vector<Lanes>{l.yyy, l.yyz, l.yzz});
    cells.set(kernel.first + 9, l.zzz);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(close_carried_number);
HWY_EXPORT(find_heat_flux);

namespace {

const Columns& heat_flux_columns() {
  static const Columns columns = [] {
    Columns all;
    for (const std::string& indices : index_strings(3)) {
      all.push_back({.name = "L" + indices,
                     .meaning = "third angular moment of E",
                     .dimension = field_columns(1)[1].dimension,
                     .indices = indices,
                     .is_density = true,
                     .power_of_c = 1});
    }
    return all;
  }();
  return columns;
}

}  // namespace

std::vector<OptionInfo> energy_closure_options() {
  std::vector<OptionInfo> options = grey_options();
  options.push_back({"number",
                     "whether N is a field too, which drifts through the gas as E does",
                     "no",
                     {"no", "yes"}});
  return options;
}

bool carries_number(const Options& options) {
  return options.is_given("number") && options.text("number") == "yes";
}

ClosureRows add_energy_rows(const Options& options, Recipe& recipe, models::EddingtonLaw law) {
  ClosureRows rows = {.system = add_system(recipe, carries_number(options) ? 0 : 1, 1), .law = law};
  if (carries_number(options))
    rows.number_velocity = recipe.add_inputs(gas_velocity_columns(), group::kAlways);
  return rows;
}

void complete_energy_closure(const Options& options, Recipe& recipe, const ClosedForm& form,
                             bool in_gas_frame) {
  if (form.rows.number_velocity)
    recipe.add_stage(RADCLOSURE_KERNEL(close_carried_number, recipe.target()), form.rows);
  add_waves_and_extinction(options, recipe, form);
  if (const auto first = recipe.offer_outputs(heat_flux_columns(), group::kHeatFlux)) {
    recipe.add_stage(RADCLOSURE_KERNEL(find_heat_flux, recipe.target()),
                     HeatFluxKernel{form.rows, in_gas_frame, *first});
  }
}

}  // namespace radclosure
#endif
