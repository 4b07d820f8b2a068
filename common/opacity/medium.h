#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/core/tile.h"

namespace radclosure {

class SpectralLaw;

/// Absorption that depends on energy: `strength` times (ε/kT)^ψ, or times a law's τ(ε/unit).
struct Absorber {
  RowIndex strength;
  double psi = 0;
  std::shared_ptr<const SpectralLaw> law = nullptr;
  std::optional<double> energy_unit = std::nullopt;  ///< kT if absent
};

/// The sum of a request's opacity processes.
struct Medium {
  RowIndex chi_a, chi_s;  ///< the grey parts; under mean opacities chi_s may be negative
  std::optional<RowIndex> thomson = std::nullopt;  ///< its share of chi_s
  std::vector<Absorber> absorbers = {};
  std::vector<double> kinks = {};  ///< each kT at which a table has a row, in rising order
};

/// The first of the kinks between `from` and `to`, or else `to`.
double first_kink(std::span<const double> kinks, double from, double to);

}  // namespace radclosure
