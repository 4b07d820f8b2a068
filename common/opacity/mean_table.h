#pragma once

#include <map>
#include <vector>

#include "common/opacity/grid.h"

namespace radclosure {

/// In cm²/g.
struct MeanOpacities {
  double planck, rosseland;
  /// The state is outside the table, and these are the values at its edge.
  bool outside;
};

/// The means so far, over some corners of some tables.
struct MeanSums {
  CornerMean planck, rosseland;
  bool outside = false;

  MeanOpacities means() const { return {planck.value(), rosseland.value(), outside}; }
};

/// Planck and Rosseland means against density and temperature, in cgs. Each temperature has its
/// own list of densities, so the edges may be ragged.
class MeanOpacityTable {
 public:
  /// log₁₀ κ. A point where either is NaN is a hole.
  struct Logs {
    double planck, rosseland;

    bool is_hole() const { return std::isnan(planck) || std::isnan(rosseland); }
  };

  /// By log T, and then by log ρ, or by OPAL's log R = log ρ − 3 log(T/10⁶ K).
  using Points = std::map<double, std::map<double, Logs>>;

  /// Whether some point is not a hole, which a table needs.
  static bool has_values(const Points& points);

  MeanOpacityTable(const Points& points, bool by_log_r);

  /// Linear in the logarithms, except that κ falls linearly towards a point where it is 0. It
  /// passes over a hole, and is then outside.
  void add_to(MeanSums& sums, double log_density, double log_t, double weight) const;
  std::vector<RangeInfo> ranges() const;
  const std::vector<double>& log_temperatures() const { return log_temperatures_; }

 private:
  struct Isotherm {
    std::vector<double> places, holes;
    std::vector<Logs> values;
  };

  double log_density_at_origin(double log_t) const { return by_log_r_ ? 3 * (log_t - 6) : 0; }

  std::vector<double> log_temperatures_;
  std::vector<double> log_temperatures_of_holes_;  ///< those that have nothing else
  std::vector<Isotherm> isotherms_;
  bool by_log_r_;
};

}  // namespace radclosure
