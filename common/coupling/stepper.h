#pragma once

#include "common/coupling/exchange.h"
#include "common/coupling/grey_step.h"

namespace radclosure {

/// The stage that takes the implicit step. Each cell gets the first of these that works: the grey
/// or the spectral solver, the general one, the first's guess, substeps, and no step at all.
class Stepper {
 public:
  Stepper(Recipe& recipe, Step step);

  void operator()(Tile& tile) const;

 private:
  CellSet advance(Tile& tile, bool refines_guesses) const;
  CellSet take_substeps(Tile& tile, CellSet cells) const;

  Step step_;
  TileSolver solve_;
  Exchanger exchange_;
  std::vector<RowIndex> changing_;  ///< every row that a step changes, and dt
  RowIndex saved_;
};

}  // namespace radclosure
