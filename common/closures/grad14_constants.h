#pragma once

#include "common/core/statistics.h"

namespace radclosure {

/// What the 14-field closure takes from the particles' statistics.
struct Grad14Constants {
  double a;        ///< A = (W₃W₆ − W₄W₅)/(W₄W₆ − W₅²)
  double kappa0;   ///< κ₀ = W₄W₅/(W₃W₆)
  double lambda0;  ///< λ₀ = A W₃/W₂
  double w3_over_w4;
  double w5_over_w6;
  double number_density;  ///< N/θ³ of a black body
};

inline Grad14Constants grad14_constants(Statistics statistics, const Units& units) {
  const double w2 = weight_integral(statistics, 2);
  const double w3 = weight_integral(statistics, 3);
  const double w4 = weight_integral(statistics, 4);
  const double w5 = weight_integral(statistics, 5);
  const double w6 = weight_integral(statistics, 6);
  const double a = (w3 * w6 - w4 * w5) / (w4 * w6 - w5 * w5);
  return {.a = a,
          .kappa0 = w4 * w5 / (w3 * w6),
          .lambda0 = a * w3 / w2,
          .w3_over_w4 = w3 / w4,
          .w5_over_w6 = w5 / w6,
          .number_density = state_density(statistics, units) * w2};
}

}  // namespace radclosure
