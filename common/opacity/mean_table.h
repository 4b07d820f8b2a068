#pragma once

#include <map>
#include <optional>
#include <vector>

namespace radclosure {

/// In cm²/g.
struct MeanOpacities {
  double planck, rosseland;
  /// The state is outside the table, and these are the values at its edge.
  bool outside;
};

/// Planck and Rosseland means against density and temperature, in cgs. Each temperature has its
/// own list of densities, so the edges may be ragged.
class MeanOpacityTable {
 public:
  /// log₁₀ κ.
  struct Logs {
    double planck, rosseland;
  };

  /// By log T, and then by log ρ, or by OPAL's log R = log ρ − 3 log(T/10⁶ K).
  using Points = std::map<double, std::map<double, Logs>>;

  /// Each temperature needs a point.
  MeanOpacityTable(const Points& points, bool by_log_r);

  /// Linear in the logarithms, except that κ falls linearly towards a point where it is 0.
  MeanOpacities at(double density, double temperature) const;
  const std::vector<double>& log_temperatures() const { return log_temperatures_; }

 private:
  struct Isotherm {
    std::vector<double> places;
    std::vector<Logs> values;
  };

  std::vector<double> log_temperatures_;
  std::vector<Isotherm> isotherms_;
  bool by_log_r_;
};

}  // namespace radclosure
