// Opacities that depend on energy, and what they do to black bodies, energy by energy.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/support/fields.h"
#include "tests/support/sweep.h"

namespace radclosure::test {

/// In natural units, under the positive spectrum.
Method positive(const std::string& closure, std::map<std::string, std::string> options = {});

/// The same cells, with their chi_a and chi_s in each of these bins.
Table in_bins(Table cells, int bins);

/// ∫ f dε between the first and the last of these energies. f may jump at the others.
double over_energies(const std::vector<double>& cuts, const std::function<double(double)>& f);

/// dN/dε of a black body, in natural units.
double thermal_number(Statistics statistics, double energy, double kt, double eta = 0);
/// Its N, E and Q.
exact::Spectrum thermal_moments(Statistics statistics, double kt, double eta = 0);

/// One of four kinds of absorption, with grey scattering.
class Law {
 public:
  /// "squared", "free-free", "edge", or "degenerate", which is the first for fermions with an η.
  explicit Law(std::string name);
  static std::vector<Law> all();

  const std::string& name() const { return name_; }
  Statistics statistics() const;
  /// Its c, h and k are 1.
  Method method(const std::string& closure = "grad14") const;
  /// Cells with kT = 1 and dt = 1, whose chi_a now gives this law its strength.
  Table applied_to(Table cells) const;
  /// χ_a over that strength, in a gas of the first density.
  double shape(double energy, double kt) const;
  /// Where it jumps, from far below `coldest` to far above `hottest`.
  std::vector<double> cuts(double coldest, double hottest) const;

 private:
  std::string name_;
};

/// Relaxes diluted black bodies and beams in a gas at rest, over the whole range of `sweep_cells`.
/// Returns the worst relative error of N, E, Q and T, or of F over E, against backward Euler at
/// each energy.
Audit::Worst error_at_rest(const Evaluator& evaluator, const Law& law, std::size_t cells);

}  // namespace radclosure::test
