#include "common/opacity/energy_table.h"

#include <span>

#include "common/opacity/grid.h"

namespace radclosure {
namespace {

// The gases on the grid that are around one, with their weights.
class GasCorners {
 public:
  GasCorners(const EnergyTable& table, const std::array<double, EnergyTable::kGasAxes>& places) {
    for (std::size_t axis = 0; axis < places.size(); ++axis) {
      const auto index = static_cast<std::size_t>(places[axis]);
      const double share = places[axis] - static_cast<double>(index);
      for (std::size_t i = 0; i < count_; ++i) {
        const Corner whole = {corners_[i].index * table.axes[axis].size() + index,
                              corners_[i].weight};
        corners_[i] = {whole.index, whole.weight * (1 - share)};
        if (share > 0) corners_[count_ + i] = {whole.index + 1, whole.weight * share};
      }
      if (share > 0) count_ *= 2;
    }
  }

  std::span<const Corner> all() const { return {corners_.data(), count_}; }

 private:
  std::array<Corner, 1U << EnergyTable::kGasAxes> corners_ = {{{0, 1}}};
  std::size_t count_ = 1;
};

// Each NaN takes the nearest value along one axis, if that line has any.
void fill_along(std::vector<double>& logs, std::size_t length, std::size_t stride) {
  for (std::size_t line = 0; line < logs.size() / length; ++line) {
    const auto at = [&](std::size_t i) -> double& {
      return logs[(line / stride * length + i) * stride + line % stride];
    };
    for (std::size_t start = 0, end = 0; start < length; start = ++end) {
      while (end < length && std::isnan(at(end))) ++end;
      for (std::size_t i = start; i < end && end - start < length; ++i)
        at(i) = start > 0 && (end == length || i - start < end - i) ? at(start - 1) : at(end);
    }
  }
}

}  // namespace

bool EnergyTable::fill_holes() {
  for (std::vector<double>* logs : {&absorption, &scattering}) {
    for (std::size_t i = 0; i < logs->size(); ++i) {
      if (!std::isnan((*logs)[i])) continue;
      has_hole.resize(logs->size() / energies.size());
      has_hole[i / energies.size()] = true;
    }
    if (has_hole.empty() || logs->empty()) continue;
    std::size_t stride = 1;
    for (const std::size_t length : {energies.size(), axes[kElectrons].size(),
                                     axes[kTemperature].size(), axes[kDensity].size()}) {
      fill_along(*logs, length, stride);
      stride *= length;
    }
    if (std::isnan(logs->front())) return false;
  }
  return true;
}

std::vector<RangeInfo> EnergyTable::ranges() const {
  std::vector<RangeInfo> all = {{"energy", "erg", energies[is_dust ? 1 : 0], energies.back()}};
  if (depends_on(kTemperature)) all.push_back(range_of_logs("T", "K", axes[kTemperature]));
  if (depends_on(kDensity)) all.push_back(range_of_logs("rho", "g cm^-3", axes[kDensity]));
  if (depends_on(kElectrons))
    all.push_back({"Ye", "1", axes[kElectrons].front(), axes[kElectrons].back()});
  return all;
}

double EnergyTable::place_of(Axis axis, double value, bool& outside) const {
  if (!depends_on(axis) || std::isnan(value)) return 0;
  const auto [low, high] = around(axes[axis], value, outside);
  return static_cast<double>(low.index) + high.weight;
}

bool EnergyTable::meets_hole(const std::array<double, kGasAxes>& places) const {
  if (has_hole.empty()) return false;
  const GasCorners corners(*this, places);
  return std::ranges::any_of(corners.all(), [&](const Corner& gas) { return has_hole[gas.index]; });
}

Piece EnergyTable::piece_at(const std::array<double, kGasAxes>& places,
                            const std::vector<double>& points, double energy, double scale) const {
  const GasCorners corners(*this, places);
  const auto kappa = [&](const std::vector<double>& logs, std::size_t point) {
    if (logs.empty()) return 0.0;
    CornerMean mean;
    for (const Corner& gas : corners.all())
      mean.add(logs[gas.index * energies.size() + point], gas.weight);
    return scale * mean.value();
  };

  const std::size_t above = std::ranges::upper_bound(points, energy) - points.begin();
  if (above == 0 || above == points.size()) {
    const std::size_t nearest = above == 0 ? 0 : above - 1;
    return {.end = above == 0 ? points.front() : HUGE_VAL,
            .absorption = {kappa(absorption, nearest)},
            .scattering = {kappa(scattering, nearest)}};
  }
  const double low = points[above - 1], high = points[above];
  return {high, high,
          curve_between(low, high, kappa(absorption, above - 1), kappa(absorption, above)),
          curve_between(low, high, kappa(scattering, above - 1), kappa(scattering, above))};
}

}  // namespace radclosure
