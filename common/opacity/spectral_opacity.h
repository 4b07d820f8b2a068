// Opacity against energy, as the positive spectrum takes it.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "common/core/tile.h"
#include "radclosure/cell.h"

namespace radclosure {

/// strength · unit · x^ψ for x = ε/energy_unit above the threshold, and 0 below it.
struct PowerTerm {
  RowIndex strength;
  double psi;
  cell::Opacity<double> unit = {.absorption = 1};
  std::optional<double> energy_unit = std::nullopt;  ///< kT if absent
  double threshold = 0;
  bool is_stimulated = false;  ///< times 1 − e^{−ε/kT}
};

/// value · (ε/energy)^power + slope · (ε − energy)
struct Curve {
  double value = 0, power = 0, slope = 0;
};

/// From its values at two energies, and referred to the higher. It is a power law, or a straight
/// line if anything at its ends is 0.
inline Curve curve_between(double low, double high, double at_low, double at_high) {
  if (low > 0 && at_low > 0 && at_high > 0)
    return {.value = at_high,
            .power = (std::log(at_high) - std::log(at_low)) / std::log(high / low)};
  return {.value = at_high, .slope = (at_high - at_low) / (high - low)};
}

/// A stretch of a tabulated opacity, over which it is smooth.
struct Piece {
  double energy = 1;  ///< to which the curves refer
  double end;
  Curve absorption = {}, scattering = {};
  bool is_narrow = false;  ///< as a Panel is, for any gas
};

/// The piece that holds the energies just above this one.
using PieceFinder = std::function<Piece(const Tile& tile, std::size_t cell, double energy)>;

/// The pieces of an opacity that has the same shape in every cell.
class FixedPieces {
 public:
  explicit FixedPieces(const std::function<Piece(double energy)>& piece_above);

  /// `scale` times the piece that holds the energies just above this one.
  Piece at(double energy, double scale) const;

 private:
  std::vector<double> ends_;
  /// The first piece to try, by the leading bits of an energy from the first end's on.
  std::vector<std::uint32_t> guesses_;
  std::vector<Piece> pieces_;
};

/// The energies for which a table has values of its own.
struct Reach {
  cell::Band energies;
  RowIndex scale;  ///< 0 in a cell that takes nothing from the table
};

inline constexpr std::size_t kMostProcesses = 16;

/// The parts of all processes that are not grey.
struct SpectralOpacity {
  std::vector<PowerTerm> terms = {};
  std::vector<PieceFinder> tables = {};
  std::size_t edges = 0;  ///< of the tables' pieces
  std::vector<Reach> reaches = {};

  bool empty() const { return terms.empty() && tables.empty(); }
};

/// How many nodes of its spectrum one of so many sets keeps from pass to pass.
int nodes_to_store(const SpectralOpacity& opacity, std::size_t sets);

}  // namespace radclosure
