#pragma once

#include <array>
#include <string>

#include "common/core/options.h"
#include "common/core/recipe.h"
#include "common/extinction/power_law.h"

namespace radclosure {

/// Where a tile keeps a closed tensor: the moments of one power of ε.
struct TensorRows {
  RowIndex fields;
  RowIndex fluxes;
};

/// The kernels' arguments. Arrays run over the powers of ε, l = 0, 1, 2.
struct ExtinctionKernel {
  RowIndex gas;  ///< vx vy vz kT chi_a chi_s
  std::array<TensorRows, 3> tensors;
  std::array<RowIndex, 3> terms;
  /// Emission over χ_a (kT)^{l+3}.
  std::array<double, 3> emissivity;
  PowerLaw law;
  bool expand_at_radiation;
};

OptionInfo psi_option();
/// For a closure with no spectrum, which takes ψ = 0 alone.
OptionInfo grey_psi_option();
OptionInfo expand_at_option(const std::string& default_value);

/// Adds the grey G_E and G_F of a closure that has only E, F and P.
void add_four_force(const Options& options, Recipe& recipe, const TensorRows& energy);

/// Adds all 14 extinction terms, grey or for a power law.
void add_second_order_extinction(const Options& options, Recipe& recipe,
                                 const std::array<TensorRows, 3>& tensors);

}  // namespace radclosure
