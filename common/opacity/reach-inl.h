// Whether much of some light lies beyond a table's energies, for a vector of cells.

#if defined(RADCLOSURE_OPACITY_REACH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_OPACITY_REACH_INL_H
#undef RADCLOSURE_OPACITY_REACH_INL_H
#else
#define RADCLOSURE_OPACITY_REACH_INL_H
#endif

#include <algorithm>

#include "common/opacity/opacity-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// Of the light's energy.
inline constexpr double kMostShareBeyond = 0.1;

/// False where black bodies between these θ are sure to be within the table's energies. In a band,
/// under 5% of one lies below θ, and as little above (μ + 8) θ.
HWY_INLINE LaneMask may_be_beyond(const models::Band& table, const models::Band& band,
                                  Lanes coldest, Lanes hottest, Lanes mu) {
  LaneMask may = {};
  if (table.low > band.low) may = min(coldest, band.high / 3) < table.low;
  if (table.high < band.high) may = may | (mul_add(hottest, mu + 8, band.low) > table.high);
  return may;
}

/// For the part of a black body that is in `band`. One that has nothing there is not beyond.
HWY_INLINE LaneMask is_glow_beyond(const models::Band& table, const models::Band& band,
                                   Statistics statistics, Equilibrium<Lanes> shape, Lanes kt) {
  const LaneMask lanes =
      (kt > coldest_in(band, shape)) & may_be_beyond(table, band, kt, kt, shape.mu);
  if (!any(lanes)) return lanes;
  shape.amplitude = 1;
  const auto energy_in = [&](const models::Band& part) HWY_ATTR {
    return glow_in(part, {statistics, 1}, shape, select(lanes, kt, 1)).unit.energy;
  };
  return lanes & (energy_in({std::max(table.low, band.low), std::min(table.high, band.high)}) <
                  (1 - kMostShareBeyond) * energy_in(band));
}

/// A sum over the nodes of a fitted spectrum. The table's ends are ends of panels.
struct ShareBeyond {
  models::Band table;
  Mean<Lanes> share;
  LaneFlags status;

  HWY_INLINE void add(const Node<Lanes>& node) {
    share.add(node.number * node.y,
              select((node.energy < table.low) | (node.energy > table.high), Lanes(1), 0));
  }
};

template <class AllNodes>
HWY_INLINE LaneMask is_light_beyond(const models::Band& table, const AllNodes& nodes,
                                    const EnergyScales<Lanes>& light, LaneMask lanes) {
  lanes = lanes & may_be_beyond(table, light.band, light.coldest, light.hottest, light.mu);
  if (!any(lanes)) return lanes;
  return lanes & (nodes.pass(ShareBeyond{table, {}, {}}).share.value() > kMostShareBeyond);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
