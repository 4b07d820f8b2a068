#include "common/extinction/closed_form.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/closed_form.cc"
#include <hwy/foreach_target.h>

#include "common/extinction/gas_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// G^α = (absorbed − emitted) u^α + lost_flux^α
HWY_INLINE void set_four_force(const Cells& cells, const ExtinctionRows& k, const Gas& gas,
                               Real absorbed, const FourVector& lost_flux) {
  const FourVector force = mul_add(absorbed - cells.scalar(k.emission + 1), gas.u, lost_flux);
  cells.set(k.terms[1], force.time);
  cells.set(k.terms[1] + 1, force.space);
}

// G^{αβ} = (absorbed − emitted)(4 u^α u^β + η^{αβ})/3 + lost_anisotropy^{αβ}
HWY_INLINE void set_quadratic_terms(const Cells& cells, const ExtinctionRows& k, const Gas& gas,
                                    Real absorbed, const FourTensor& lost_anisotropy) {
  set_quadratic_fields(
      cells, k.terms[2],
      add_isotropic(lost_anisotropy, gas, absorbed - cells.scalar(k.emission + 2)));
}

// How much more slowly scattering takes the quadrupole than the dipole.
HWY_INLINE Real spared(const Cells& cells, const ExtinctionRows& k) {
  return k.thomson ? kThomsonQuadrupole * cells.scalar(*k.thomson) : Real(0.0);
}

// Absorption takes from every angular order, and scattering from all but the isotropic one.
void grey_extinction(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    tile.ahead.fetch();
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.velocity);
    const Real chi_a = cells.scalar(k.chi_a);
    const Real chi = chi_a + cells.scalar(k.chi_s);
    const Split energy = energy_seen(cells, k.system.tensors[1], gas);
    set_four_force(cells, k, gas, chi_a * energy.density, chi * energy.flux);
    if (k.system.lowest == 0) {
      cells.set(k.terms[0],
                chi_a * number_seen(cells, k.system.tensors[0], gas) - cells.scalar(k.emission));
    }
    if (k.system.highest < 2) continue;
    const QuadraticSeen q = quadratic_seen(cells, k.system.tensors[2], gas);
    FourTensor lost = (chi - spared(cells, k)) * q.anisotropic;
    if (k.thomson) lost = add_dipole(lost, gas, spared(cells, k) * q.flux);
    set_quadratic_terms(cells, k, gas, chi_a * q.density, lost);
  }
}

void boosted_four_force(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.velocity);
    const Real chi_a = cells.scalar(k.chi_a);
    const RowIndex energy = k.system.tensors[1].fields;
    const Vector force = (chi_a + cells.scalar(k.chi_s)) * cells.vector(energy + 1);
    const Real power = dot(gas.u.space, force);
    set_four_force(cells, k, gas, chi_a * cells.scalar(energy),
                   {power, mul_add(power / (gas.gamma + 1.0), gas.u.space, force)});
  }
}

// The spectral scale in the gas frame, or kT where there is no radiation to have one.
void find_colour(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.velocity);
    const Real e = energy_seen(cells, k.system.tensors[1], gas).density;
    const Real colour =
        k.colour_ratio * (quadratic_seen(cells, k.system.tensors[2], gas).density / e);
    cells.set(k.response->theta, select((e > 0.0) & (colour > 0.0), colour, cells.scalar(k.kt)));
  }
}

// The response of each cell, in the kernel's units.
struct Absorption {
  Vector scalars;  // the absorbed N, E and Q
  Real f_from_f, f_from_q, q_from_f, q_from_q, quadrupole;
};

HWY_INLINE Absorption fitted_absorption(const Cells& cells, const ResponseRows& rows,
                                        const Vector& scalars) {
  const Real theta = cells.scalar(rows.theta);
  const Real inverse = 1.0 / theta;
  const Vector energies = {scalars.x * theta, scalars.y, scalars.z * inverse};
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
                                         const Vector& scalars) {
  const Absorption fit = fitted_absorption(cells, rows, scalars);
  const Mask chosen = (fit.scalars.x < 0.0) | (fit.scalars.y < 0.0) | (fit.scalars.z < 0.0);
  if (!rows.at_radiation || !any(chosen)) return fit;
  cells.flag(chosen, kLimited);
  const Vector mean = cells.vector(rows.mean(0));
  return {.scalars = select(chosen, {mean.x * scalars.x, mean.y * scalars.y, mean.z * scalars.z},
                            fit.scalars),
          .f_from_f = select(chosen, mean.y, fit.f_from_f),
          .f_from_q = select(chosen, 0.0, fit.f_from_q),
          .q_from_f = select(chosen, 0.0, fit.q_from_f),
          .q_from_q = select(chosen, mean.z, fit.q_from_q),
          .quadrupole = select(chosen, mean.z, fit.quadrupole)};
}

void spectral_extinction(Tile& tile, const ExtinctionRows& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.velocity);
    const Real chi_s = cells.scalar(k.chi_s);
    const Real number = number_seen(cells, k.system.tensors[0], gas);
    const Split energy = energy_seen(cells, k.system.tensors[1], gas);
    const QuadraticSeen q = quadratic_seen(cells, k.system.tensors[2], gas);
    const Absorption a =
        limited_absorption(cells, *k.response, {number, energy.density, q.density});

    cells.set(k.terms[0], a.scalars.x - cells.scalar(k.emission));
    set_four_force(cells, k, gas, a.scalars.y,
                   mul_add(a.f_from_f + chi_s, energy.flux, a.f_from_q * q.flux));
    // All of Q's anisotropy goes at the quadrupole's rate; the dipole then gets the difference.
    const Real quadrupole = a.quadrupole - spared(cells, k);
    const FourVector dipole = mul_add(a.q_from_q - quadrupole, q.flux, a.q_from_f * energy.flux);
    set_quadratic_terms(cells, k, gas, a.scalars.z,
                        add_dipole((quadrupole + chi_s) * q.anisotropic, gas, dipole));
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
HWY_EXPORT(spectral_extinction);

void add_closed_form_extinction(Recipe& recipe, const ExtinctionRows& rows,
                                const std::function<void()>& fill_response) {
  if (!rows.response) {
    recipe.add_stage(RADCLOSURE_KERNEL(grey_extinction, recipe.target()), rows);
    return;
  }
  if (rows.response->at_radiation)
    recipe.add_stage(RADCLOSURE_KERNEL(find_colour, recipe.target()), rows);
  fill_response();
  recipe.add_stage(RADCLOSURE_KERNEL(spectral_extinction, recipe.target()), rows);
}

void add_boosted_four_force(Recipe& recipe, const ExtinctionRows& rows) {
  recipe.add_stage(RADCLOSURE_KERNEL(boosted_four_force, recipe.target()), rows);
}

}  // namespace radclosure
#endif
