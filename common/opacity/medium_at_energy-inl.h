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
    const Lanes logarithm =
        absorption_.has_power() || scattering_.has_power() ? log(energy / reference) : Lanes(0);
    return {absorption_.at(logarithm, energy - reference),
            scattering_.at(logarithm, energy - reference)};
  }
  HWY_INLINE LaneMask is_narrow() const { return load(narrow_.data()) > 0; }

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
      narrow_[lane] = piece.is_narrow ? 1 : 0;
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
    HWY_INLINE bool has_power() const { return any(!is_zero(load(powers.data()))); }
    /// From ln(ε/reference) and ε − reference.
    HWY_INLINE Lanes at(Lanes logarithm, Lanes difference) const {
      Lanes value = load(values.data());
      if (has_power())
        value = value * quick_exp(min(max(load(powers.data()) * logarithm, -700), 700));
      return max(0, mul_add(load(slopes.data()), difference, value));
    }

    Values values = {}, powers = {}, slopes = {};
  };

  Values found_at_ = {}, ends_ = {}, energies_ = {}, narrow_ = {};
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

  /// For the pieces that first_edge has just found.
  HWY_INLINE LaneMask is_narrow_at(Lanes /*energy*/) const {
    LaneMask is_narrow = spectral_.tables.empty() ? LaneMask() : !LaneMask();
    for (std::size_t i = 0; i < spectral_.tables.size(); ++i)
      is_narrow = is_narrow & pieces_[i].is_narrow();
    for (const PowerTerm& term : spectral_.terms)
      is_narrow = is_narrow & (Lanes(std::abs(term.psi)) <= 6);
    return is_narrow;
  }

  /// A table may rise as 1/ε below its first energy.
  HWY_INLINE Powers powers(Lanes /*kt*/) const {
    Powers found;
    if (!spectral_.tables.empty()) found.add(-1, true);
    for (const PowerTerm& term : spectral_.terms) found.add(term.psi, term.threshold == 0);
    return found;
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
