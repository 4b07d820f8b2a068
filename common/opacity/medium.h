#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/core/tile.h"
#include "common/opacity/spectral_opacity.h"

namespace radclosure {

class SpectralLaw;

/// Absorption that depends on energy, as the polynomial spectrum takes it:
/// `strength` times (ε/kT)^ψ, or times a law's τ(ε/unit).
struct Absorber {
  RowIndex strength;
  double psi = 0;
  std::shared_ptr<const SpectralLaw> law = nullptr;
  std::optional<double> energy_unit = std::nullopt;  ///< kT if absent
};

/// The rows of a cell::Opacity: the grey parts of all processes.
struct OpacityRows {
  RowIndex chi_a, chi_s;
  std::optional<RowIndex> quadrupole = std::nullopt;  ///< if some scattering is not isotropic
};

/// The caller's own mean opacities. An emissivity takes the place of thermal emission.
struct OwnRates {
  RowIndex planck, energy, flux;
  std::optional<RowIndex> number, emissivity, number_emissivity;
  /// Of the set that the emissivity goes to.
  models::Band band = {};
  bool has_quadratic = false;
};

/// The scattering that exchanges energy. The grey rows have it too.
struct ComptonRows {
  RowIndex chi;
  double electron_energy;
};

/// What only a cell::Rates can hold.
struct RateRows {
  std::optional<OwnRates> own = std::nullopt;
  std::optional<ComptonRows> compton = std::nullopt;

  bool has_rates() const { return own || compton; }
};

/// The sum of a request's source processes.
struct Medium : OpacityRows, RateRows {
  /// What is not grey is in one of these two, by the model of the spectrum.
  std::vector<Absorber> absorbers = {};
  SpectralOpacity spectral = {};
  /// For a closure with no spectrum it has been averaged into the grey rows, by these means.
  std::optional<RowIndex> means = std::nullopt;
  /// Some table holds means over the gas's black body, whatever the radiation's spectrum.
  bool has_thermal_means = false;
  /// Whether χ(ε) changes with T. It is set for a process that reads T, which may clear it again.
  bool sees_temperature = false;
  std::vector<double> kinks = {};  ///< each kT at which a table has a row, in rising order
};

inline cell::Opacity<double> opacity_at(const Tile& tile, std::size_t cell,
                                        const OpacityRows& rows) {
  return {tile.at(rows.chi_a, cell), tile.at(rows.chi_s, cell),
          rows.quadrupole ? tile.at(*rows.quadrupole, cell) : 0};
}

/// The first of the kinks between `from` and `to`, or else `to`.
double first_kink(std::span<const double> kinks, double from, double to);

}  // namespace radclosure
