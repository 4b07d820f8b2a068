#include "common/opacity/spectral_opacity.h"

#include <algorithm>
#include <bit>

namespace radclosure {
namespace {

// They rise with a positive double, in 64 steps for each factor of 2.
std::int64_t leading_bits(double energy) { return std::bit_cast<std::int64_t>(energy) >> 46; }

// Over such a piece, Gauss's rule with two nodes is good to 10⁻⁵ for a black body up to 10 kT.
bool is_narrow(const Piece& piece, double start) {
  constexpr double kWidest = 0.04, kMostChange = 0.25;
  const double width = std::log(piece.end / start);
  const auto is_gentle = [&](const Curve& curve) {
    return std::abs(curve.power) * width <= kMostChange &&
           std::abs(curve.slope) * (piece.end - start) <= kMostChange * curve.value;
  };
  return width <= kWidest && is_gentle(piece.absorption) && is_gentle(piece.scattering);
}

}  // namespace

FixedPieces::FixedPieces(const std::function<Piece(double energy)>& piece_above) {
  do {
    const double start = ends_.empty() ? 0 : ends_.back();
    Piece& piece = pieces_.emplace_back(piece_above(start));
    piece.is_narrow = is_narrow(piece, start);
    ends_.push_back(piece.end);
  } while (ends_.back() < HUGE_VAL);
  for (std::uint32_t i = 0; i + 1 < ends_.size(); ++i)
    guesses_.resize(leading_bits(ends_[i]) - leading_bits(ends_[0]) + 1, i);
  guesses_.push_back(static_cast<std::uint32_t>(ends_.size() - 1));
}

Piece FixedPieces::at(double energy, double scale) const {
  const std::int64_t step = leading_bits(energy) - leading_bits(ends_[0]);
  std::size_t i = guesses_[std::clamp<std::int64_t>(step, 0, std::ssize(guesses_) - 1)];
  while (i + 1 < ends_.size() && energy >= ends_[i]) ++i;
  Piece piece = pieces_[i];
  for (Curve* curve : {&piece.absorption, &piece.scattering}) {
    curve->value *= scale;
    curve->slope *= scale;
  }
  return piece;
}

// A node takes 256 bytes with AVX2, so the edges of all sets get at most 2 MB in each thread.
int nodes_to_store(const SpectralOpacity& opacity, std::size_t sets) {
  constexpr std::size_t kSmoothPanels = 96, kMostEdges = 2048;
  const std::size_t panels = kSmoothPanels + std::min(opacity.edges, kMostEdges / sets);
  return static_cast<int>(panels) * cell::formulas::kPanelNodes;
}

}  // namespace radclosure
