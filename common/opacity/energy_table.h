#pragma once

#include <array>
#include <vector>

#include "common/opacity/spectral_opacity.h"
#include "radclosure/description.h"

namespace radclosure {

/// Absorption and scattering per gram, on a full grid of ρ, T, Ye and energy, in cgs.
struct EnergyTable {
  enum Axis : std::size_t { kDensity, kTemperature, kElectrons, kGasAxes };

  /// log₁₀ ρ, log₁₀ T and Ye, each rising. The table does not depend on one that has one value.
  std::array<std::vector<double>, kGasAxes> axes;
  std::vector<double> energies;
  /// log₁₀ κ, in the order of the axes and with the energy running fastest. Either may be empty.
  std::vector<double> absorption, scattering;
  /// Then κ is per gram of dust, and the first energy only carries on a power law.
  bool is_dust = false;
  /// For each gas on the grid, whether the file lacks a value at some energy. Empty if none does.
  std::vector<bool> has_hole = {};

  /// Notes each NaN, and puts the nearest value in its place. False if an opacity has none at all.
  bool fill_holes();

  std::vector<RangeInfo> ranges() const;

  bool depends_on(Axis axis) const { return axes[axis].size() > 1; }
  bool depends_on_gas() const {
    return depends_on(kDensity) || depends_on(kTemperature) || depends_on(kElectrons);
  }

  /// The index of a value on its axis, with a fraction. Beyond the ends it is that of the nearer.
  double place_of(Axis axis, double value, bool& outside) const;
  /// Whether a gas at these places takes a share of one that has a hole.
  bool meets_hole(const std::array<double, kGasAxes>& places) const;
  /// `scale` times κ just above this energy, for a gas at these places. `points` are the table's
  /// energies in its unit. Beyond them the nearest value holds.
  Piece piece_at(const std::array<double, kGasAxes>& places, const std::vector<double>& points,
                 double energy, double scale) const;
};

}  // namespace radclosure
