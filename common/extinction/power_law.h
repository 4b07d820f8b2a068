#pragma once

#include <array>

#include "common/core/statistics.h"

namespace radclosure {

/// How χ ∝ ξ^ψ absorbs Grad's second-order ansatz, in the gas frame and in units of its scale.
/// The angular orders do not mix. Within each, the absorbed moments are X W⁻¹ times the moments,
/// where W_{lk} = W_{l+k+2} and X_{lk} = W_{l+k+2+ψ} (Chan 2009, section 3.4).
struct PowerLaw {
  double psi = 0;
  std::array<std::array<double, 3>, 3> scalar = {};  ///< on (N, E, Q)
  std::array<std::array<double, 2>, 2> vector = {};  ///< on (Fⁱ, Qⁱ)
  double tensor = 0;                                 ///< on the traceless part of Qⁱʲ
  std::array<double, 3> black_body_mean = {};        ///< of ξ^ψ, weighted by εˡ
  double w3_over_w4 = 0;                             ///< θ E/Q of a black body
};

/// Refuses a ψ whose integrals diverge or overflow.
void check_power_law(Statistics statistics, double psi);

PowerLaw power_law(Statistics statistics, double psi);

}  // namespace radclosure
