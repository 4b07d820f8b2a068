#include "common/opacity/mean_table.h"

#include <algorithm>
#include <cmath>

#include "common/opacity/grid.h"

namespace radclosure {

MeanOpacityTable::MeanOpacityTable(const Points& points, bool by_log_r) : by_log_r_(by_log_r) {
  for (const auto& [log_t, row] : points) {
    log_temperatures_.push_back(log_t);
    Isotherm& isotherm = isotherms_.emplace_back();
    for (const auto& [place, logs] : row) {
      isotherm.places.push_back(place);
      isotherm.values.push_back(logs);
    }
  }
}

MeanOpacities MeanOpacityTable::at(double density, double temperature) const {
  const double log_t = std::log10(temperature);
  const double nearest_log_t =
      std::clamp(log_t, log_temperatures_.front(), log_temperatures_.back());
  const double place = std::log10(density) - (by_log_r_ ? 3 * (nearest_log_t - 6) : 0);
  bool outside = false;
  CornerMean planck;
  CornerMean rosseland;
  for (const Corner& row : around(log_temperatures_, log_t, outside)) {
    const Isotherm& isotherm = isotherms_[row.index];
    for (const Corner& column : around(isotherm.places, place, outside)) {
      planck.add(isotherm.values[column.index].planck, row.weight * column.weight);
      rosseland.add(isotherm.values[column.index].rosseland, row.weight * column.weight);
    }
  }
  return {planck.value(), rosseland.value(), outside};
}

}  // namespace radclosure
