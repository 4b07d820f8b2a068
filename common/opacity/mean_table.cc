#include "common/opacity/mean_table.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace radclosure {
namespace {

// A state this near a grid line, in its logarithm, is on it.
constexpr double kOnLine = 1e-9;

struct Corner {
  std::size_t index;
  double weight;
};

// The two places around x, which is taken at the nearer end if it is outside them.
std::array<Corner, 2> around(const std::vector<double>& places, double x, bool& outside) {
  outside = outside || x < places.front() - kOnLine || x > places.back() + kOnLine;
  const std::size_t above =
      std::lower_bound(places.begin(), places.end() - 1, x - kOnLine) - places.begin();
  if (above == 0 || x >= places[above] - kOnLine) return {{{above, 1}, {above, 0}}};
  const double share = (x - places[above - 1]) / (places[above] - places[above - 1]);
  return {{{above - 1, 1 - share}, {above, share}}};
}

// The geometric mean of the corners that are not 0, times their weight.
class Mean {
 public:
  void add(double log_kappa, double weight) {
    if (log_kappa < MeanOpacityTable::kLogOfZero) return;
    sum_ += weight * log_kappa;
    weight_ += weight;
  }
  double value() const { return weight_ > 0 ? weight_ * std::pow(10, sum_ / weight_) : 0; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

}  // namespace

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
  Mean planck;
  Mean rosseland;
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
