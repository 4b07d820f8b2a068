#include "common/extinction/closed_form.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/closed_form.cc"
#include <hwy/foreach_target.h>

#include "common/extinction/gas_view-inl.h"
#include "common/opacity/opacity-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

template <int kFields>
HWY_INLINE Densities<Lanes> emission_of(const Cells& cells, const ExtinctionRows& k) {
  return {cells.scalar(k.emission), cells.scalar(k.emission + 1),
          layout_of(kFields).has_quadratic() ? cells.scalar(k.emission + 2) : Lanes(0)};
}

template <int kFields>
void grey_extinction_of(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    tile.ahead.fetch();
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, k);
    set_terms<kFields>(cells, k, gas,
                       grey_losses(gas, seen_by<kFields>(gas, cells, k),
                                   opacity_in(cells, k.opacity), emission_of<kFields>(cells, k)));
  }
}

void grey_extinction(Tile& tile, const ExtinctionRows& k) {
  with_fields_of(k.system, [&](auto count) HWY_ATTR { grey_extinction_of<count>(tile, k); });
}

void boosted_four_force(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, k);
    const Comoving<Lanes> seen = given_as_seen(gas, cells, k);
    set_terms<4>(cells, k, gas,
                 grey_losses(gas, seen, opacity_in(cells, k.opacity), emission_of<4>(cells, k)));
  }
}

// The spectral scale in the gas frame, or kT where there is no radiation to have one.
void find_colour(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Comoving<Lanes> seen = seen_by<kAllFields>(checked_gas(cells, k), cells, k);
    const Lanes e = seen.energy.density;
    const Lanes colour = k.colour_ratio * (seen.quadratic.density / e);
    cells.set(k.response->theta, select((e > 0.0) & (colour > 0.0), colour, cells.scalar(k.kt)));
  }
}

// The response of each cell, in the kernel's units.
struct Absorption {
  Vector<Lanes> scalars;  // the absorbed N, E and Q
  Lanes f_from_f, f_from_q, q_from_f, q_from_q, quadrupole;
};

HWY_INLINE Absorption fitted_absorption(const Cells& cells, const ResponseRows& rows,
                                        const Vector<Lanes>& scalars) {
  const Lanes theta = cells.scalar(rows.theta);
  const Lanes inverse = 1.0 / theta;
  const Vector<Lanes> energies = {scalars.x * theta, scalars.y, scalars.z * inverse};
  return {.scalars = {dot(cells.vector(rows.entry(0, 0, 0)), energies) * inverse,
                      dot(cells.vector(rows.entry(0, 1, 0)), energies),
                      dot(cells.vector(rows.entry(0, 2, 0)), energies) * theta},
          .f_from_f = cells.scalar(rows.entry(1, 1, 1)),
          .f_from_q = cells.scalar(rows.entry(1, 1, 2)) * inverse,
          .q_from_f = cells.scalar(rows.entry(1, 2, 1)) * theta,
          .q_from_q = cells.scalar(rows.entry(1, 2, 2)),
          .quadrupole = cells.scalar(rows.entry(2, 2, 2))};
}

// Where the fit would absorb less than nothing, each power of ε is absorbed at its mean opacity.
HWY_INLINE Absorption limited_absorption(const Cells& cells, const ResponseRows& rows,
                                         const Vector<Lanes>& scalars) {
  const Absorption fit = fitted_absorption(cells, rows, scalars);
  const LaneMask chosen = (fit.scalars.x < 0.0) | (fit.scalars.y < 0.0) | (fit.scalars.z < 0.0);
  if (!rows.at_radiation || !any(chosen)) return fit;
  cells.flag(chosen, kLimited);
  const Vector<Lanes> mean = cells.vector(rows.mean(0));
  return {.scalars = select(chosen, {mean.x * scalars.x, mean.y * scalars.y, mean.z * scalars.z},
                            fit.scalars),
          .f_from_f = select(chosen, mean.y, fit.f_from_f),
          .f_from_q = select(chosen, 0.0, fit.f_from_q),
          .q_from_f = select(chosen, 0.0, fit.q_from_f),
          .q_from_q = select(chosen, mean.z, fit.q_from_q),
          .quadrupole = select(chosen, mean.z, fit.quadrupole)};
}

void polynomial_extinction(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Observer<Lanes> gas = checked_gas(cells, k);
    const Comoving<Lanes> seen = seen_by<kAllFields>(gas, cells, k);
    const Absorption a = limited_absorption(
        cells, *k.response, {seen.number, seen.energy.density, seen.quadratic.density});

    // As if it were grey at the quadrupole's rate. The scalars and dipoles then get their own.
    Opacity<Lanes> grey = opacity_in(cells, k.opacity);
    grey.absorption = a.quadrupole;
    const Densities<Lanes> emitted = emission_of<kAllFields>(cells, k);
    const FourVector<Lanes> dipole =
        mul_add(a.q_from_q - a.quadrupole, seen.quadratic.flux, a.q_from_f * seen.energy.flux);
    set_terms<kAllFields>(
        cells, k, gas,
        {{a.scalars.x - emitted.number, a.scalars.y - emitted.energy,
          a.scalars.z - emitted.quadratic},
         mul_add(a.f_from_f + scattering_rate(grey, 1), seen.energy.flux,
                 a.f_from_q * seen.quadratic.flux),
         add_dipole(grey_losses(gas, seen, grey, emitted).anisotropy, gas, dipole)});
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(grey_extinction);
HWY_EXPORT(boosted_four_force);
HWY_EXPORT(find_colour);
HWY_EXPORT(polynomial_extinction);

void add_closed_form_extinction(Recipe& recipe, const ExtinctionRows& rows,
                                const std::function<void()>& fill_response) {
  if (!rows.response) {
    recipe.add_stage(RADCLOSURE_KERNEL(grey_extinction, recipe.target()), rows);
    return;
  }
  if (rows.response->at_radiation)
    recipe.add_stage(RADCLOSURE_KERNEL(find_colour, recipe.target()), rows);
  fill_response();
  recipe.add_stage(RADCLOSURE_KERNEL(polynomial_extinction, recipe.target()), rows);
}

void add_boosted_four_force(Recipe& recipe, const ExtinctionRows& rows) {
  recipe.add_stage(RADCLOSURE_KERNEL(boosted_four_force, recipe.target()), rows);
}

}  // namespace radclosure
#endif
