#include "common/coupling/stepper.h"

#include <bit>
#include <utility>

#include "common/coupling/general_step.h"

namespace radclosure {
namespace {

constexpr int kExchangeRows = 4;

template <class Work>
void for_each_in(CellSet cells, const Work& work) {
  for (; cells != 0; cells &= cells - 1) work(static_cast<std::size_t>(std::countr_zero(cells)));
}

bool holds(CellSet cells, std::size_t cell) { return ((cells >> cell) & 1U) != 0; }

void put_out_if_faint(Tile& tile, std::size_t cell, const System& system) {
  if (!cell::formulas::is_too_faint(tile.at(system.tensors[1].fields, cell))) return;
  for (int l = system.lowest; l <= system.highest; ++l) {
    for (int i = 0; i < System::fields_in(l); ++i) tile.at(system.tensors[l].fields + i, cell) = 0;
  }
}

}  // namespace

Stepper::Stepper(Recipe& recipe, Step step)
    : step_(std::move(step)),
      solve_(grey_solver(recipe.target())),
      exchange_(exchanger(recipe.target())),
      changing_({step_.dt}) {
  for (const Recipe::Slot& slot : recipe.outputs()) changing_.push_back(slot.row);
  saved_ = recipe.add_scratch(changing_.size());
}

void Stepper::operator()(Tile& tile) const {
  for (int i = 0; i < kExchangeRows; ++i) tile.rows[step_.exchange + i] = {};
  const CellSet stuck = advance(tile, true);
  if (stuck == 0) return;
  for_each_in(stuck, [&](std::size_t cell) { put_out_if_faint(tile, cell, step_.system); });
  for_each_in(take_substeps(tile, stuck), [&](std::size_t cell) { tile.status[cell] |= kFailed; });
}

// Returns the cells that have failed. They are unchanged.
CellSet Stepper::advance(Tile& tile, bool refines_guesses) const {
  Verdicts verdicts;
  solve_(tile, step_, verdicts);
  for_each_in(verdicts.guessed, [&](std::size_t cell) {
    checkpoint();
    const std::optional<Status> flags =
        refines_guesses ? solve_general(tile, cell, step_) : std::nullopt;
    verdicts.flags[cell] = flags.value_or(verdicts.flags[cell] | kFallback);
  });
  exchange_(tile, step_, verdicts);
  for (std::size_t cell = 0; cell < tile.filled; ++cell) {
    if (!holds(verdicts.failed, cell)) tile.status[cell] |= verdicts.flags[cell];
  }
  return verdicts.failed;
}

// Returns the cells that have failed, which get their first state back.
CellSet Stepper::take_substeps(Tile& tile, CellSet cells) const {
  for (std::size_t i = 0; i < changing_.size(); ++i)
    tile.rows[saved_ + i] = tile.rows[changing_[i]];
  const std::array<Status, kTileCells> statuses = tile.status;
  CellSet going = cells;
  for (int substep = 0; substep < cell::formulas::kSubsteps && going != 0; ++substep) {
    const double share = cell::formulas::share_of_substep(substep);
    const auto move = [&](CellSet some, bool refines_guesses) {
      for (std::size_t cell = 0; cell < tile.cells; ++cell) {
        tile.at(step_.dt, cell) = holds(some, cell) ? share * tile.at(saved_, cell) : 0;
      }
      return advance(tile, refines_guesses);
    };
    // For a beam in a fast gas, the general solver's root may be too rough to conserve energy.
    if (const CellSet lost = move(going, true); lost != 0) going &= ~move(lost, false);
  }
  tile.rows[step_.dt] = tile.rows[saved_];
  for (std::size_t cell = 0; cell < tile.cells; ++cell) {
    tile.status[cell] = holds(going, cell) ? tile.status[cell] | kFallback : statuses[cell];
  }
  for_each_in(cells & ~going, [&](std::size_t cell) {
    for (std::size_t i = 0; i < changing_.size(); ++i)
      tile.at(changing_[i], cell) = tile.at(saved_ + i, cell);
  });
  return cells & ~going;
}

}  // namespace radclosure
