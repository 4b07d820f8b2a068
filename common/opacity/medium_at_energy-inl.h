// The sum of a request's processes at an energy, for a vector of cells.

#if defined(RADCLOSURE_OPACITY_MEDIUM_AT_ENERGY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_OPACITY_MEDIUM_AT_ENERGY_INL_H
#undef RADCLOSURE_OPACITY_MEDIUM_AT_ENERGY_INL_H
#else
#define RADCLOSURE_OPACITY_MEDIUM_AT_ENERGY_INL_H
#endif

#include <algorithm>

#include "common/opacity/opacity-inl.h"
#include "common/opacity/reach-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// 1 − e^−x
HWY_INLINE Lanes unstimulated_share(Lanes x) {
  const Lanes series = x * mul_add(x, mul_add(x, mul_add(x, -1.0 / 24, 1.0 / 6), -0.5), 1);
  return select(x < 1e-3, series, 1 - quick_exp(-min(x, 700)));
}

/// One table's Piece for each lane.
class LanePieces {
 public:
  HWY_INLINE void forget() {
    found_at_.fill(HUGE_VAL);
    ends_.fill(0);
  }

  /// Returns where the pieces end.
  HWY_INLINE Lanes find(const PieceFinder& finder, const Tile& tile, std::size_t first,
                        Lanes energy) {
    if (any((energy < load(found_at_.data())) | (energy >= load(ends_.data())))) {
      look_up(finder, tile, first, energy);
    }
    return load(ends_.data());
  }

  HWY_INLINE Opacity<Lanes> at(Lanes energy) const {
    const Lanes reference = load(energies_.data());
    return {absorption_.at(energy, reference), scattering_.at(energy, reference)};
  }

 private:
  using Values = std::array<double, kLanes>;

  HWY_NOINLINE void look_up(const PieceFinder& finder, const Tile& tile, std::size_t first,
                            Lanes energy) {
    Values energies;
    store(energy, energies.data());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (energies[lane] < ends_[lane] && energies[lane] >= found_at_[lane]) continue;
      const Piece piece = finder(tile, first + lane, energies[lane]);
      found_at_[lane] = energies[lane];
      ends_[lane] = piece.end;
      energies_[lane] = piece.energy;
      absorption_.set(lane, piece.absorption);
      scattering_.set(lane, piece.scattering);
    }
  }

  struct Curves {
    HWY_INLINE void set(std::size_t lane, const Curve& curve) {
      values[lane] = curve.value;
      powers[lane] = curve.power;
      slopes[lane] = curve.slope;
    }
    HWY_INLINE Lanes at(Lanes energy, Lanes reference) const {
      Lanes value = load(values.data());
      const Lanes exponent = load(powers.data());
      if (any(!is_zero(exponent)))
        value = value * quick_exp(min(max(exponent * log(energy / reference), -700), 700));
      return max(0, mul_add(load(slopes.data()), energy - reference, value));
    }

    Values values = {}, powers = {}, slopes = {};
  };

  Values found_at_ = {}, ends_ = {}, energies_ = {};
  Curves absorption_, scattering_;
};

/// A Medium, as cell/spectrum/nodes.h describes it.
class MediumAtEnergy {
 public:
  HWY_INLINE MediumAtEnergy(Tile& tile, const OpacityRows& grey, const SpectralOpacity& spectral)
      : tile_(tile), rows_(grey), spectral_(spectral), grey_{0, 0, 0, {}} {}

  /// Moves to the vector that starts at the cell `first`. An edge that is given in units of kT is
  /// put where it is for `edge_kt`.
  HWY_INLINE void read(std::size_t first, Lanes kt, Lanes edge_kt) {
    const Cells cells(tile_, first);
    first_ = first;
    grey_ = opacity_in(cells, rows_);
    grey_.status = cells.flags();
    inverse_kt_ = 1 / kt;
    edge_kt_ = edge_kt;
    for (std::size_t i = 0; i < spectral_.tables.size(); ++i) pieces_[i].forget();
  }

  HWY_INLINE Opacity<Lanes> operator()(Lanes energy) const {
    Opacity<Lanes> sum = grey_;
    for (const PowerTerm& term : spectral_.terms) {
      const Lanes x = energy * (term.energy_unit ? Lanes(1 / *term.energy_unit) : inverse_kt_);
      const Lanes strength = Cells(tile_, first_).scalar(term.strength);
      Lanes chi = strength * (term.psi == 2    ? x * x
                              : term.psi == -3 ? 1 / (x * x * x)
                                               : power(x, term.psi));
      if (term.is_stimulated) chi = chi * unstimulated_share(energy * inverse_kt_);
      chi = select((energy >= edge_of(term)) & !is_zero(strength), chi, 0);
      sum.absorption = mul_add(term.unit.absorption, chi, sum.absorption);
      sum.scattering = mul_add(term.unit.scattering, chi, sum.scattering);
      sum.quadrupole = mul_add(term.unit.quadrupole, chi, sum.quadrupole);
    }
    for (std::size_t i = 0; i < spectral_.tables.size(); ++i) {
      pieces_[i].find(spectral_.tables[i], tile_, first_, energy);
      sum = sum + pieces_[i].at(energy);
    }
    return sum;
  }

  HWY_INLINE Lanes first_edge(Lanes from, Lanes to) const {
    for (const PowerTerm& term : spectral_.terms)
      to = select(from < edge_of(term), min(edge_of(term), to), to);
    for (std::size_t i = 0; i < spectral_.tables.size(); ++i)
      to = min(pieces_[i].find(spectral_.tables[i], tile_, first_, from), to);
    return to;
  }

  HWY_INLINE double steepness() const {
    double steepest = 3;
    for (const PowerTerm& term : spectral_.terms) steepest = std::max(steepest, term.psi);
    return steepest;
  }

  /// The emission of particles goes as ε^(2+ψ) there, and Rosseland's sum as ε^(3−ψ).
  HWY_INLINE double softest() const {
    double slowest = spectral_.tables.empty() ? 2 : 1;
    for (const PowerTerm& term : spectral_.terms) {
      if (term.threshold == 0) slowest = std::min({slowest, 2 + term.psi, 3 - term.psi});
    }
    return std::exp(-14 / std::max(slowest, 0.1));
  }

  template <class AllNodes>
  HWY_INLINE LaneFlags status_under(const AllNodes& nodes, const EnergyScales<Lanes>& light) const {
    LaneMask is_beyond = {};
    for (const Reach& reach : spectral_.reaches) {
      is_beyond = is_beyond | is_light_beyond(reach.energies, nodes, light,
                                              Cells(tile_, first_).scalar(reach.scale) > 0);
    }
    return flag(is_beyond, kOutsideTable);
  }

 private:
  HWY_INLINE Lanes edge_of(const PowerTerm& term) const {
    return term.threshold * (term.energy_unit ? Lanes(*term.energy_unit) : edge_kt_);
  }

  Tile& tile_;
  OpacityRows rows_;
  const SpectralOpacity& spectral_;
  std::size_t first_ = 0;
  Opacity<Lanes> grey_;
  Lanes inverse_kt_, edge_kt_;
  mutable std::array<LanePieces, kMostProcesses> pieces_;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
