#include "common/extinction/multipoles.h"

#include <algorithm>

namespace radclosure {

double colour_or(double kt, double colour_ratio, double below, double highest) {
  const double colour = colour_ratio * highest / below;
  return below > 0 && colour > 0 ? colour : kt;
}

Multipoles absorbed_by_fit(const Tile& tile, std::size_t cell, const ResponseRows& response,
                           const Multipoles& light) {
  std::array<double, kHighestOrder + 1> powers = {1};
  for (int l = 1; l <= response.order; ++l)
    powers[l] = powers[l - 1] * tile.at(response.theta, cell);
  Multipoles absorbed;
  for (int l = 0; l <= response.order; ++l) {
    absorbed[l].setZero(light[l].size());
    for (int j = 0; j <= response.order; ++j) {
      const double units = l >= j ? powers[l - j] : 1 / powers[j - l];
      for (int k = 0; k <= std::min(l, j); ++k) {
        const double entry = tile.at(response.entry(k, l, j), cell);
        for (int i = k * k; i < (k + 1) * (k + 1); ++i)
          absorbed[l][i] += entry * (units * light[j][i]);
      }
    }
  }
  return absorbed;
}

bool has_negative_scalar(const Multipoles& absorbed, int order) {
  return std::any_of(absorbed.begin(), absorbed.begin() + order + 1,
                     [](const grad::Components& moments) { return moments[0] < 0; });
}

void add_scattered(const cell::Opacity<double>& opacity, const grad::Components& light,
                   grad::Components& lost) {
  for (int k = 1; Eigen::Index{k} * k < light.size(); ++k) {
    const Eigen::Index first = Eigen::Index{k} * k;
    lost.segment(first, 2 * k + 1) += scattering_rate(opacity, k) * light.segment(first, 2 * k + 1);
  }
}

}  // namespace radclosure
