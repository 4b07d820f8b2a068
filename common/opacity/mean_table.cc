#include "common/opacity/mean_table.h"

#include <algorithm>
#include <cmath>

namespace radclosure {
namespace {

// The two places around x. It is outside if a hole lies between them.
std::array<Corner, 2> around_holes(const std::vector<double>& places,
                                   const std::vector<double>& holes, double x, bool& outside) {
  const std::array<Corner, 2> corners = around(places, x, outside);
  const auto hole = std::ranges::upper_bound(holes, places[corners[0].index]);
  outside = outside || (hole != holes.end() && *hole < places[corners[1].index]);
  return corners;
}

}  // namespace

bool MeanOpacityTable::has_values(const Points& points) {
  return std::ranges::any_of(points, [](const auto& row) {
    return std::ranges::any_of(row.second, [](const auto& at) { return !at.second.is_hole(); });
  });
}

MeanOpacityTable::MeanOpacityTable(const Points& points, bool by_log_r) : by_log_r_(by_log_r) {
  for (const auto& [log_t, row] : points) {
    Isotherm isotherm;
    for (const auto& [place, logs] : row) {
      (logs.is_hole() ? isotherm.holes : isotherm.places).push_back(place);
      if (!logs.is_hole()) isotherm.values.push_back(logs);
    }
    (isotherm.places.empty() ? log_temperatures_of_holes_ : log_temperatures_).push_back(log_t);
    if (!isotherm.places.empty()) isotherms_.push_back(std::move(isotherm));
  }
}

void MeanOpacityTable::add_to(MeanSums& sums, double log_density, double log_t,
                              double weight) const {
  const double nearest_log_t =
      std::clamp(log_t, log_temperatures_.front(), log_temperatures_.back());
  const double place = log_density - log_density_at_origin(nearest_log_t);
  for (const Corner& row :
       around_holes(log_temperatures_, log_temperatures_of_holes_, log_t, sums.outside)) {
    const Isotherm& isotherm = isotherms_[row.index];
    for (const Corner& column :
         around_holes(isotherm.places, isotherm.holes, place, sums.outside)) {
      const double share = weight * row.weight * column.weight;
      sums.planck.add(isotherm.values[column.index].planck, share);
      sums.rosseland.add(isotherm.values[column.index].rosseland, share);
    }
  }
}

std::vector<RangeInfo> MeanOpacityTable::ranges() const {
  RangeInfo density = {"rho", "g cm^-3", HUGE_VAL, 0}, r = {"R", "g cm^-3", HUGE_VAL, 0};
  for (std::size_t i = 0; i < isotherms_.size(); ++i) {
    const double lowest = isotherms_[i].places.front(), highest = isotherms_[i].places.back();
    const double origin = log_density_at_origin(log_temperatures_[i]);
    cover(r, std::pow(10, lowest), std::pow(10, highest));
    cover(density, std::pow(10, lowest + origin), std::pow(10, highest + origin));
  }
  std::vector<RangeInfo> all = {range_of_logs("T", "K", log_temperatures_), density};
  if (by_log_r_) all.push_back(r);
  return all;
}

}  // namespace radclosure
