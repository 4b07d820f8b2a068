// One set's processes, for the old gas and for a trial one.

#if defined(RADCLOSURE_COUPLING_MEDIUM_IN_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_MEDIUM_IN_ROWS_INL_H
#undef RADCLOSURE_COUPLING_MEDIUM_IN_ROWS_INL_H
#else
#define RADCLOSURE_COUPLING_MEDIUM_IN_ROWS_INL_H
#endif

#include "common/coupling/step_rows-inl.h"
#include "common/opacity/opacity-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

class MediumInRows {
 public:
  /// A medium that does not vary is found for the whole tile at once.
  HWY_INLINE MediumInRows(Tile& host, const Step& step, const SetRows& set)
      : step_(step),
        set_(set),
        rows_(set.medium),
        host_(host, 0),
        tile_(rows_.routine.tile_in(host, set.model.varies() ? kLanes : host.cells)),
        old_tile_(set.old_medium ? set.old_medium->tile_in(host, kLanes) : Tile()) {
    if (set.model.varies()) return;
    for (std::size_t i = 0; i < host.cells; i += kLanes)
      copy_inputs(rows_.routine.links(), Cells(host, i), Cells(tile_, i));
    rows_.routine.run(tile_);
  }

  HWY_INLINE void choose(Tile& host, std::size_t first) {
    host_ = Cells(host, first);
    first_ = set_.model.varies() ? 0 : first;
    if (set_.model.varies()) copy_inputs(rows_.routine.links(), host_, Cells(tile_, 0));
    if (set_.old_medium) copy_inputs(set_.old_medium->links(), host_, Cells(old_tile_, 0));
  }

  /// The tiles of the two gases, and where the chosen cells start in them.
  HWY_INLINE Tile& old_tile() { return set_.old_medium ? old_tile_ : tile_; }
  HWY_INLINE Tile& trial_tile() { return tile_; }
  HWY_INLINE std::size_t first() const { return first_; }
  HWY_INLINE Lanes given_kt() const { return host_.scalar(step_.kt); }

  template <bool kIsGrey>
  HWY_INLINE Rates<Lanes> rates_at(const Matter<Lanes>& matter, Tile& tile) const {
    if (set_.model.varies()) run(matter, tile);
    const Cells cells(tile, first_);
    if constexpr (!kIsGrey) return all_rates(cells);
    Opacity<Lanes> opacity = grey_part(cells);
    opacity.status = cells.flags() | flag(!is_zero(taint_of(opacity)), kInvalid);
    return rates_of(opacity);
  }

  HWY_INLINE Lanes first_kink(Lanes from, Lanes to) const {
    const std::vector<double>& kinks = rows_.medium.kinks;
    if (kinks.empty()) return to;
    std::array<double, kLanes> starts, ends;
    store(from, starts.data());
    store(to, ends.data());
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      ends[lane] = radclosure::first_kink(kinks, starts[lane], ends[lane]);
    return load(ends.data());
  }

 private:
  HWY_NOINLINE void run(const Matter<Lanes>& matter, Tile& tile) const {
    const Cells own(tile, 0);
    own.set(rows_.kt, matter.kt);
    if (rows_.density && step_.gas.moves())
      own.set(*rows_.density, matter.density * (1 / step_.c_squared));
    if (rows_.ye) own.set(*rows_.ye, matter.ye);
    if (rows_.chi_at_kt) {
      own.set(rows_.chi_at_kt->own, host_.scalar(rows_.chi_at_kt->host) *
                                        thermal_factor(matter.kt, given_kt(), rows_.psi));
    }
    if (rows_.response && rows_.response->at_radiation)
      own.set(rows_.response->theta, max(colour(), matter.kt));
    rows_.routine.run(tile);
  }

  /// Under the polynomial spectrum, the mean over the hotter of the light's and the gas's spectra
  /// stands for the absorption. A law may overflow at a trial T, and a sum may round to below 0.
  HWY_INLINE Opacity<Lanes> grey_part(const Cells& cells) const {
    constexpr double kGreatest = 1e300;
    Opacity<Lanes> opacity = opacity_in(cells, rows_.medium);
    if (rows_.response) opacity.absorption = cells.scalar(rows_.response->mean(1));
    opacity.absorption = min(kGreatest, opacity.absorption);
    opacity.scattering = min(kGreatest, max(-opacity.absorption, opacity.scattering));
    return opacity;
  }

  /// A spectrum takes the grey rows at each of its nodes.
  HWY_NOINLINE Rates<Lanes> all_rates(const Cells& cells) const {
    const SetModel& model = set_.model;
    Rates<Lanes> rates =
        rates_in(cells, rows_.medium, model.species.statistics, model.has_number(), given_kt());
    if (!model.is_spectral) rates = rates + rates_of(grey_part(cells));
    rates.status = cells.flags();
    return checked(rates);
  }

  HWY_INLINE Lanes colour() const {
    const System& system = set_.system;
    const Lanes below = host_.scalar(system.tensors[system.highest - 1].fields);
    const Lanes top = host_.scalar(system.tensors[system.highest].fields);
    return select(below > 0, step_.general->colour_ratio * top / below, 0);
  }

  const Step& step_;
  const SetRows& set_;
  const TrialMedium& rows_;
  Cells host_;
  std::size_t first_ = 0;
  Tile tile_, old_tile_;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
