#include "common/extinction/extinction.h"

#include "common/core/refuse.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/extinction.cc"
#include <hwy/foreach_target.h>

#include "common/extinction/gas_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// What the gas emits of the moment of εˡ. χ_a comes first, so a transparent gas emits exactly 0.
HWY_INLINE Real emission(const ExtinctionKernel& k, const Gas& gas, int l) {
  Real emitted = gas.chi_a * k.emissivity[l];
  for (int power = 0; power < l + 3; ++power) emitted = emitted * gas.kt;
  return emitted;
}

// G^α = (absorbed − emitted) u^α + lost_flux^α
HWY_INLINE void set_four_force(const Cells& cells, const ExtinctionKernel& k, const Gas& gas,
                               Real absorbed, const FourVector& lost_flux) {
  const FourVector force = mul_add(absorbed - emission(k, gas, 1), gas.u, lost_flux);
  cells.set(k.terms[1], force.time);
  cells.set(k.terms[1] + 1, force.space);
}

// G^{αβ} = (absorbed − emitted)(4 u^α u^β + η^{αβ})/3 + lost_anisotropy^{αβ}
HWY_INLINE void set_quadratic_terms(const Cells& cells, const ExtinctionKernel& k, const Gas& gas,
                                    Real absorbed, const FourTensor& lost_anisotropy) {
  const FourTensor terms = add_isotropic(lost_anisotropy, gas, absorbed - emission(k, gas, 2));
  cells.set(k.terms[2], terms.time);
  cells.set(k.terms[2] + 1, terms.mixed);
  cells.set_without_zz(k.terms[2] + 4, terms.space);
}

// Absorption takes from every angular order, and scattering from all but the isotropic one.
template <bool kAllOrders>
void extinguish_grey(Tile& tile, const ExtinctionKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.gas);
    const Real chi = gas.chi_a + gas.chi_s;
    const Split energy = energy_seen(cells, k.tensors[1], gas);
    set_four_force(cells, k, gas, gas.chi_a * energy.density, chi * energy.flux);
    if constexpr (kAllOrders) {
      cells.set(k.terms[0],
                gas.chi_a * number_seen(cells, k.tensors[0], gas) - emission(k, gas, 0));
      const QuadraticSeen q = quadratic_seen(cells, k.tensors[2], gas);
      set_quadratic_terms(cells, k, gas, gas.chi_a * q.density, chi * q.anisotropic);
    }
  }
}

void grey_four_force(Tile& tile, const ExtinctionKernel& k) { extinguish_grey<false>(tile, k); }
void grey_extinction(Tile& tile, const ExtinctionKernel& k) { extinguish_grey<true>(tile, k); }

// PowerLaw's matrices for each cell, in the kernel's units.
struct Absorption {
  Vector scalars;  // the absorbed N, E and Q
  Real f_from_f, f_from_q, q_from_f, q_from_q, quadrupole;
};

// The ansatz fitted at the scale θ, where the opacity is `chi`.
HWY_INLINE Absorption fitted_absorption(const PowerLaw& law, const Vector& scalars, Real theta,
                                        Real chi) {
  const Real inverse = 1.0 / theta;
  const Vector energies = {scalars.x * theta, scalars.y, scalars.z * inverse};
  const auto& m = law.scalar;
  return {.scalars = chi * Vector{dot({m[0][0], m[0][1], m[0][2]}, energies) * inverse,
                                  dot({m[1][0], m[1][1], m[1][2]}, energies),
                                  dot({m[2][0], m[2][1], m[2][2]}, energies) * theta},
          .f_from_f = chi * law.vector[0][0],
          .f_from_q = chi * law.vector[0][1] * inverse,
          .q_from_f = chi * law.vector[1][0] * theta,
          .q_from_q = chi * law.vector[1][1],
          .quadrupole = chi * law.tensor};
}

// In the `chosen` lanes, each power of ε is absorbed as if grey, at its black-body mean opacity.
HWY_INLINE Absorption use_mean_opacities(Mask chosen, const Absorption& fit, const PowerLaw& law,
                                         const Vector& scalars, Real chi) {
  const Vector mean =
      chi * Vector{law.black_body_mean[0], law.black_body_mean[1], law.black_body_mean[2]};
  return {.scalars = select(chosen, {mean.x * scalars.x, mean.y * scalars.y, mean.z * scalars.z},
                            fit.scalars),
          .f_from_f = select(chosen, mean.y, fit.f_from_f),
          .f_from_q = select(chosen, 0.0, fit.f_from_q),
          .q_from_f = select(chosen, 0.0, fit.q_from_f),
          .q_from_q = select(chosen, mean.z, fit.q_from_q),
          .quadrupole = select(chosen, mean.z, fit.quadrupole)};
}

HWY_INLINE Absorption power_law_absorption(const Cells& cells, const ExtinctionKernel& k,
                                           const Gas& gas, const Vector& scalars) {
  if (!k.expand_at_radiation) return fitted_absorption(k.law, scalars, gas.kt, gas.chi_a);

  // The spectral scale in the gas frame, or kT where there is no radiation to have one.
  const Real colour = k.law.w3_over_w4 * (scalars.z / scalars.y);
  const Real theta = select((scalars.y > 0.0) & (colour > 0.0), colour, gas.kt);
  const Real chi = select(gas.chi_a > 0.0, gas.chi_a * pow(theta / gas.kt, k.law.psi), 0.0);
  const Absorption fit = fitted_absorption(k.law, scalars, theta, chi);

  const Mask negative = (fit.scalars.x < 0.0) | (fit.scalars.y < 0.0) | (fit.scalars.z < 0.0);
  if (!any(negative)) return fit;
  cells.flag(negative, kLimited);
  return use_mean_opacities(negative, fit, k.law, scalars, chi);
}

// χ_a(ε) = chi_a (ε/kT)^ψ, with grey scattering.
void power_law_extinction(Tile& tile, const ExtinctionKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Gas gas = checked_gas(cells, k.gas);
    cells.flag(is_zero(gas.kt), kInvalid);
    const Real number = number_seen(cells, k.tensors[0], gas);
    const Split energy = energy_seen(cells, k.tensors[1], gas);
    const QuadraticSeen q = quadratic_seen(cells, k.tensors[2], gas);
    const Absorption a = power_law_absorption(cells, k, gas, {number, energy.density, q.density});

    cells.set(k.terms[0], a.scalars.x - emission(k, gas, 0));
    set_four_force(cells, k, gas, a.scalars.y,
                   mul_add(a.f_from_f + gas.chi_s, energy.flux, a.f_from_q * q.flux));
    // All of Q's anisotropy goes at the quadrupole's rate; the dipole then gets the difference.
    const FourVector dipole = mul_add(a.q_from_q - a.quadrupole, q.flux, a.q_from_f * energy.flux);
    set_quadratic_terms(cells, k, gas, a.scalars.z,
                        add_dipole((a.quadrupole + gas.chi_s) * q.anisotropic, gas, dipole));
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(grey_four_force);
HWY_EXPORT(grey_extinction);
HWY_EXPORT(power_law_extinction);

namespace {

// Adds the gas's columns, and finds what it emits: 4π g_s W_{l+2+ψ} χ_a (kT)^{l+3}/(hc)³.
void add_gas(Recipe& recipe, Statistics statistics, double psi, ExtinctionKernel& k) {
  k.gas = recipe.add_inputs(gas_columns(), group::kExtinction);
  recipe.require_one_of({"chi_a", "chi_s"});
  const std::array<double, 5> weights = second_order_weights(statistics, psi);
  for (std::size_t l = 0; l < k.emissivity.size(); ++l) {
    k.emissivity[l] = state_density(statistics, recipe.units()) * weights[l];
  }
}

}  // namespace

OptionInfo psi_option() {
  return {
      "psi", "absorption is chi_a (energy/kT)^psi; above -2 for photons, else above -3", "0", {}};
}

OptionInfo grey_psi_option() { return {"psi", "must be 0: this closure has no spectrum", "0", {}}; }

OptionInfo expand_at_option(const std::string& default_value) {
  return {"expand-at",
          "whose energy scale the spectrum is fitted at, if psi is not 0",
          default_value,
          {"radiation", "gas"}};
}

void add_four_force(const Options& options, Recipe& recipe, const TensorRows& energy) {
  if (options.number("psi") != 0) {
    refuse("option 'psi' is {}, but closure {} has no spectrum; use psi 0, or the closure grad14",
           options.number("psi"), quote(options.closure()));
  }
  ExtinctionKernel k = {};
  k.tensors[1] = energy;
  k.terms[1] = recipe.add_outputs(extinction_columns(1), group::kExtinction);
  if (!recipe.wants(group::kExtinction)) return;
  add_gas(recipe, statistics_of(options), 0, k);
  recipe.add_stage(RADCLOSURE_KERNEL(grey_four_force, recipe.target()), k);
}

void add_second_order_extinction(const Options& options, Recipe& recipe,
                                 const std::array<TensorRows, 3>& tensors) {
  const Statistics statistics = statistics_of(options);
  const double psi = options.number("psi");
  check_power_law(statistics, psi);
  ExtinctionKernel k = {};
  k.tensors = tensors;
  for (int l = 0; l < 3; ++l) {
    k.terms[l] = recipe.add_outputs(extinction_columns(l), group::kExtinction);
  }
  if (!recipe.wants(group::kExtinction)) return;
  add_gas(recipe, statistics, psi, k);
  if (psi == 0) {
    recipe.add_stage(RADCLOSURE_KERNEL(grey_extinction, recipe.target()), k);
    return;
  }
  k.law = power_law(statistics, psi);
  k.expand_at_radiation = options.text("expand-at") == "radiation";
  recipe.add_stage(RADCLOSURE_KERNEL(power_law_extinction, recipe.target()), k);
}

}  // namespace radclosure
#endif
