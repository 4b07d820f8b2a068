#pragma once

#include <string>
#include <vector>

#include "common/core/options.h"
#include "common/core/recipe.h"
#include "common/core/statistics.h"
#include "common/opacity/medium.h"
#include "common/opacity/spectral_law.h"

namespace radclosure {

/// What a process has at hand while it adds itself to a medium.
struct ProcessSite {
  /// The request's options, and the parameters written after this process's name.
  const Options& options;
  const Options& parameters;
  Recipe& recipe;
  Medium& medium;
  /// The order of the closure's spectrum, if it has one.
  std::optional<int> order;
  /// The first row of each of the process's groups of inputs.
  std::vector<RowIndex> inputs;

  /// Adds a stage that sets a new row to value(tile, cell). Returns the row.
  template <class Value>
  RowIndex add_row(const Value& value) const {
    const RowIndex row = recipe.add_scratch(1);
    recipe.add_stage([=](Tile& tile) {
      for (std::size_t cell = 0; cell < tile.cells; ++cell) tile.at(row, cell) = value(tile, cell);
    });
    return row;
  }
  /// Adds `row` to one of the medium's sums.
  void add_to(RowIndex sum, RowIndex row) const;

  /// Adds grey scattering at `row`, with the phase function of `unit`, whose own scattering is 1.
  void add_scattering(RowIndex row, const cell::Opacity<double>& unit) const;

  // These refuse what the closure or the statistics cannot serve.
  int order_of_spectrum() const;
  void add_power_law(RowIndex strength, double psi) const;
  void add_shape(RowIndex strength, const NamedShape& shape,
                 std::optional<double> energy_unit) const;
  void require(Statistics statistics) const;
  /// The request's units, which must have a fixed scale.
  const Units& physical_units() const;
};

/// An entry in the list of opacity processes.
struct Process {
  std::string name;
  std::string summary;
  std::vector<OptionInfo> parameters;
  std::vector<const Columns*> inputs;
  void (*add)(const ProcessSite&);
};

/// rho
const Columns& density_columns();

}  // namespace radclosure
