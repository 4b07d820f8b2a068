#pragma once

#include <optional>

#include "common/coupling/grey_step.h"
#include "common/coupling/settle.h"

namespace radclosure {

/// The stage that takes the implicit step. Each cell gets the first of these that works: the grey
/// solver, the general one, the grey solver's guess, substeps, and no step at all.
class Stepper {
 public:
  /// `repair` makes the fields of Q physical, if the closure has them.
  Stepper(Recipe& recipe, Step step, std::optional<Subroutine> repair);

  void operator()(Tile& tile) const;

 private:
  CellSet advance(Tile& tile) const;
  void limit_quadratic(Tile& tile, Verdicts& verdicts) const;
  CellSet take_substeps(Tile& tile, CellSet cells) const;

  Step step_;
  std::optional<Subroutine> repair_;
  GreySolver solve_grey_;
  Settler settle_;
  std::vector<RowIndex> changing_;  ///< every row that a step changes, and dt
  RowIndex saved_;
};

}  // namespace radclosure
