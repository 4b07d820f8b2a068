#include "common/coupling/stepper.h"

#include <bit>
#include <cmath>
#include <utility>

#include "common/coupling/general_step.h"

namespace radclosure {
namespace {

constexpr int kExchangeRows = 4;

template <class Work>
void for_each_in(CellSet cells, const Work& work) {
  for (; cells != 0; cells &= cells - 1) work(static_cast<std::size_t>(std::countr_zero(cells)));
}

bool has(CellSet cells, std::size_t cell) { return ((cells >> cell) & 1U) != 0; }

// Light that fades in cold gas underflows in the end, and then has no digits to solve for.
void put_out_if_faint(Tile& tile, std::size_t cell, const System& system) {
  if (tile.at(system.tensors[1].fields, cell) > 1e20 * kLeastNormal) return;
  for (int l = system.lowest; l <= system.highest; ++l) {
    for (int i = 0; i < System::fields_in(l); ++i) tile.at(system.tensors[l].fields + i, cell) = 0;
  }
}

}  // namespace

Stepper::Stepper(Recipe& recipe, Step step, std::optional<Subroutine> repair)
    : step_(std::move(step)),
      repair_(std::move(repair)),
      solve_grey_(grey_solver(recipe.target())),
      settle_(settler(recipe.target())),
      changing_({step_.dt}) {
  for (const Recipe::Slot& slot : recipe.outputs()) changing_.push_back(slot.row);
  saved_ = recipe.add_scratch(changing_.size());
}

void Stepper::operator()(Tile& tile) const {
  for (int i = 0; i < kExchangeRows; ++i) tile.rows[step_.exchange + i] = {};
  const CellSet stuck = advance(tile);
  if (stuck == 0) return;
  for_each_in(stuck, [&](std::size_t cell) { put_out_if_faint(tile, cell, step_.system); });
  for_each_in(take_substeps(tile, stuck), [&](std::size_t cell) { tile.status[cell] |= kFailed; });
}

// Returns the cells that have failed. They are unchanged.
CellSet Stepper::advance(Tile& tile) const {
  Verdicts verdicts;
  solve_grey_(tile, step_, verdicts);
  for_each_in(verdicts.guessed, [&](std::size_t cell) {
    const std::optional<Status> flags = solve_general(tile, cell, step_);
    verdicts.flags[cell] = flags.value_or(verdicts.flags[cell] | kFallback);
  });
  if (repair_) limit_quadratic(tile, verdicts);
  settle_(tile, step_, verdicts);
  for (std::size_t cell = 0; cell < tile.filled; ++cell) {
    if (!has(verdicts.failed, cell)) tile.status[cell] |= verdicts.flags[cell];
  }
  return verdicts.failed;
}

// A closure's third moments need not be those of real light, so the new Q may be unphysical.
void Stepper::limit_quadratic(Tile& tile, Verdicts& verdicts) const {
  const CellSet moved = verdicts.solved | verdicts.guessed;
  Tile own = repair_->tile_in(tile, tile.cells);
  const RowIndex from = step_.solution.fields + step_.system.first_field(2);
  const RowIndex to = repair_->links().front().own;
  for (int i = 0; i < System::fields_in(2); ++i) own.rows[to + i] = tile.rows[from + i];
  for (std::size_t cell = 0; cell < tile.cells; ++cell) {
    if (has(moved, cell) && std::isfinite(own.at(to, cell))) continue;
    for (int i = 0; i < System::fields_in(2); ++i) own.at(to + i, cell) = 0;
  }
  repair_->run(own);
  for (std::size_t cell = 0; cell < tile.filled; ++cell) {
    if (own.status[cell] == kOk) continue;
    verdicts.flags[cell] |= kLimited;
    for (int i = 0; i < System::fields_in(2); ++i) tile.at(from + i, cell) = own.at(to + i, cell);
  }
}

// Each substep is four times the one before, so the first is gentle and the last is as stiff as
// the whole. Returns the cells that have failed, which get their first state back.
CellSet Stepper::take_substeps(Tile& tile, CellSet cells) const {
  constexpr int kSubsteps = 24;
  for (std::size_t i = 0; i < changing_.size(); ++i)
    tile.rows[saved_ + i] = tile.rows[changing_[i]];
  const std::array<Status, kTileCells> statuses = tile.status;
  CellSet going = cells;
  for (int left = kSubsteps - 1; left >= 0 && going != 0; --left) {
    const double share = std::ldexp(left == kSubsteps - 1 ? 1 : 0.75, -2 * left);
    for (std::size_t cell = 0; cell < tile.cells; ++cell) {
      tile.at(step_.dt, cell) = has(going, cell) ? share * tile.at(saved_, cell) : 0;
    }
    going &= ~advance(tile);
  }
  tile.rows[step_.dt] = tile.rows[saved_];
  for (std::size_t cell = 0; cell < tile.cells; ++cell) {
    tile.status[cell] = has(going, cell) ? tile.status[cell] | kFallback : statuses[cell];
  }
  for_each_in(cells & ~going, [&](std::size_t cell) {
    for (std::size_t i = 0; i < changing_.size(); ++i)
      tile.at(changing_[i], cell) = tile.at(saved_ + i, cell);
  });
  return cells & ~going;
}

}  // namespace radclosure
