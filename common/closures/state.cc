#include "common/closures/state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/closures/state.cc"
#include <hwy/foreach_target.h>

#include "common/closures/realizable-inl.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

struct Direction {
  Real inverse_density;
  Vector mean;
  Mask ordinary;  // physical, and safe to divide
};

HWY_INLINE Direction mean_direction(Real density, const Vector& flux) {
  const Mask lit = density >= kLeastNormal;
  const Real inverse = select(lit, 1.0 / density, 0.0);
  const Vector mean = inverse * flux;
  return {inverse, mean,
          (lit & (square(mean) <= 1 + 2 * kRoundOff)) | (is_zero(density) & is_zero(flux))};
}

template <class Rows>
void repair_each(std::uint64_t chosen, void (*repair)(Tile&, const Rows&, std::size_t), Tile& tile,
                 const Rows& rows) {
  for (; chosen != 0; chosen &= chosen - 1) repair(tile, rows, std::countr_zero(chosen));
}

}  // namespace

void check_density(Tile& tile, const RowIndex& row) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Mask negative = cells.scalar(row) < 0.0;
    if (!any(negative)) continue;
    cells.set(row, select(negative, 0.0, cells.scalar(row)));
    cells.flag(negative, kRepaired);
  }
}

void check_energy(Tile& tile, const EnergyRows& rows) {
  std::uint64_t suspect = 0;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Direction flux = mean_direction(cells.scalar(rows.fields), cells.vector(rows.fields + 1));
    cells.set(rows.flux_factor, flux.mean);
    suspect |= cells.bits(!flux.ordinary);
  }
  repair_each(suspect, repair_energy, tile, rows);
}

void check_quadratic(Tile& tile, const QuadraticRows& rows) {
  std::uint64_t suspect = 0;
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Real q = cells.scalar(rows.fields);
    const Direction f = mean_direction(q, cells.vector(rows.fields + 1));
    const Symmetric second = cells.symmetric(rows.fields + 4, q);
    const Symmetric c = subtract_outer(f.inverse_density * second, f.mean);
    cells.set(rows.mean, f.mean);
    cells.set(rows.covariance, c);

    const Mask no_second =
        is_zero({second.xx, second.xy, second.xz}) & is_zero(second.yy) & is_zero(second.yz);
    const Mask physical = is_positive_definite(add_identity(c, kRoundOff));
    suspect |= cells.bits(!(f.ordinary & physical & ((q > 0.0) | no_second)));
  }
  repair_each(suspect, repair_quadratic, tile, rows);
}

// Flags fluxes that no radiation has.
void check_fluxes(Tile& tile, const System& system) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const auto [energy, pressure] = system.tensors[1];
    const Direction flux = mean_direction(cells.scalar(energy), cells.vector(energy + 1));
    const Mask physical =
        is_realizable(flux.inverse_density * cells.symmetric(pressure), flux.mean) &
        is_causal(cells.vector(system.tensors[0].fluxes), cells.scalar(system.tensors[0].fields));
    cells.flag(!physical, kUnphysical);
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE && !defined(RADCLOSURE_TANGENT)
namespace radclosure {

HWY_EXPORT(check_density);
RADCLOSURE_EXPORT_WITH_TANGENT(check_energy);
RADCLOSURE_EXPORT_WITH_TANGENT(check_quadratic);
HWY_EXPORT(check_fluxes);

RowIndex add_density_field(Recipe& recipe, const Columns& density) {
  const RowIndex row = recipe.add_fields(density);
  recipe.add_stage(RADCLOSURE_KERNEL(check_density, recipe.target()), row);
  return row;
}

EnergyRows add_energy_fields(Recipe& recipe) {
  const EnergyRows rows = {recipe.add_fields(field_columns(1)), recipe.add_scratch(3)};
  recipe.add_stage(RADCLOSURE_KERNEL(check_energy, recipe.target()), rows, N_TANGENT::check_energy);
  return rows;
}

QuadraticRows add_quadratic_fields(Recipe& recipe) {
  const QuadraticRows rows = {recipe.add_fields(field_columns(2)), recipe.add_scratch(3),
                              recipe.add_scratch(6)};
  recipe.add_stage(RADCLOSURE_KERNEL(check_quadratic, recipe.target()), rows,
                   N_TANGENT::check_quadratic);
  return rows;
}

void add_physical_check(Recipe& recipe, const System& system) {
  recipe.add_stage(RADCLOSURE_KERNEL(check_fluxes, recipe.target()), system);
}

}  // namespace radclosure
#endif
