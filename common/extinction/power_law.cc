#include "common/extinction/power_law.h"

#include <Eigen/Cholesky>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

using Weights = std::array<double, 5>;

// Γ(ψ + 7) overflows at 164; this leaves room for the moments that multiply it.
constexpr double kSteepest = 100;

// X W⁻¹ for the moments of the kSize highest powers of ε.
template <int kSize>
std::array<std::array<double, kSize>, kSize> response(const Weights& x, const Weights& w) {
  using Matrix = Eigen::Matrix<double, kSize, kSize>;
  const auto hankel = [](const Weights& weights) -> Matrix {
    return Matrix::NullaryExpr([&](Eigen::Index l, Eigen::Index k) {
      return weights[l + k + 6 - 2 * Eigen::Index{kSize}];
    });
  };
  const Matrix transposed = hankel(w).llt().solve(hankel(x));
  std::array<std::array<double, kSize>, kSize> result = {};
  for (int l = 0; l < kSize; ++l) {
    for (int k = 0; k < kSize; ++k) result[l][k] = transposed(k, l);
  }
  return result;
}

}  // namespace

void check_power_law(Statistics statistics, double psi) {
  // The lowest integral is W_{2+ψ} = Γ(3 + ψ) …, so test the argument that it will get.
  const double lowest = divergent_order(statistics);
  if (2 + psi + 1 <= lowest + 1) {
    refuse(
        "option 'psi' is {}, for which the emission of particles diverges at low energy; "
        "these statistics need psi > {}",
        psi, lowest - 2);
  }
  if (psi > kSteepest) {
    refuse("option 'psi' is {}, for which the opacity's moments overflow; use psi <= {}", psi,
           kSteepest);
  }
}

PowerLaw power_law(Statistics statistics, double psi) {
  const Weights w = second_order_weights(statistics);
  const Weights x = second_order_weights(statistics, psi);
  return {.psi = psi,
          .scalar = response<3>(x, w),
          .vector = response<2>(x, w),
          .tensor = x[4] / w[4],
          .black_body_mean = {x[0] / w[0], x[1] / w[1], x[2] / w[2]},
          .w3_over_w4 = w[1] / w[2]};
}

}  // namespace radclosure
