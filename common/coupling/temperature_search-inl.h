// Finds the first temperature, on the way from the old one, at which the opacity gives back that
// same temperature.
//
// The miss ln(found/kT) can have several roots, as at an opacity gap. A step to the temperature
// that was found passes none while the opacity grows along it, and at most one while it falls. A
// secant passes none where the miss is convex, which it is wherever a power law makes it turn back.
// So the walk takes only such steps, keeps them short, and starts afresh at each kink of a table.

#if defined(RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#undef RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#else
#define RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#endif

#include <span>

#include "common/opacity/medium.h"
#include "common/simd/real-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

class TemperatureSearch {
 public:
  HWY_INLINE TemperatureSearch(Real kt, std::span<const double> kinks)
      : kinks_(kinks), kt_(kt), slope_(-1.0) {
    restart();
  }

  HWY_INLINE int most_rounds() const {
    return 2 * kShortRounds + 4 * static_cast<int>(kinks_.size());
  }

  /// Where the opacity should be taken next.
  HWY_INLINE Real kt() const { return kt_; }

  /// For an equation that has changed a little.
  HWY_INLINE void restart() {
    below_ = 0.0;
    above_ = std::numeric_limits<double>::infinity();
    reach_ = kShortestReach;
    last_step_ = last_miss_ = last_absorption_ = bracketed_rounds_ = 0.0;
    round_ = 0;
  }

  /// Takes the last absorption, and the temperature that it gave. Returns the lanes that must go
  /// on.
  HWY_NOINLINE Mask advance(Real absorption, Real found, Mask going) {
    constexpr double kTolerance = 1e-13;
    constexpr int kFreeRounds = 12;
    const Mask frozen = is_zero(kt_);  // no logarithm leads away from 0
    const Real miss = log(min(max(found / kt_, 1e-300), 1e300));
    const Real secant = (miss - last_miss_) / last_step_;
    const Mask measured = going & (abs(last_step_) > 100 * kTolerance) & is_finite(secant);
    slope_ = select(measured, secant, slope_);
    below_ = select(going & (miss > 0.0), kt_, below_);
    above_ = select(going & (miss < 0.0) & !frozen, kt_, above_);

    const Real growth = log(min(max(absorption / last_absorption_, 1e-300), 1e300)) / last_step_;
    if (round_ < kShortRounds + 2 * static_cast<int>(kinks_.size())) {
      reach_ = select(measured, min(max(0.7 / abs(growth), kShortestReach), 0.25), reach_);
    } else {
      reach_ = min(2.0 * reach_, 8.0);
    }
    const Real newton = select(slope_ < 0.0, -miss / slope_, 1e6 * miss);
    const Real step = min(max(newton, -reach_), reach_);
    const Real guess = select(frozen, found, kt_ * exp(step));
    const Mask bracketed = (below_ > 0.0) & is_finite(above_);
    const Mask insist = round_ % 2 == 0 ? bracketed_rounds_ >= kFreeRounds : no_lanes();
    const Mask bisect = bracketed & (insist | !((guess > below_) & (guess < above_)));
    const Real reached = short_of_kinks(guess, going & !bracketed);
    const Mask at_kink = !is_zero(reached - guess);
    const Real next = select(bisect, sqrt(below_) * sqrt(above_), reached);

    const Mask arrived =
        select(frozen, found, min(abs(miss), abs(newton))) <= select(frozen, 0.0, kTolerance);
    going = going & !arrived & !(bracketed & (above_ - below_ <= kTolerance * above_));
    last_step_ = select(frozen | at_kink, 0.0, log(min(max(next / kt_, 1e-300), 1e300)));
    slope_ = select(going & at_kink, -1.0, slope_);
    last_miss_ = miss;
    bracketed_rounds_ = select(bracketed, bracketed_rounds_ + 1.0, 0.0);
    last_absorption_ = absorption;
    kt_ = select(going, next, kt_);
    ++round_;
    return going;
  }

 private:
  /// In these rounds a step in ln kT may double the absorption. Longer ones then reach any kT.
  static constexpr int kShortRounds = 200;
  static constexpr double kShortestReach = 0.05;

  /// The goal, or the first kink on the way to it.
  HWY_INLINE Real short_of_kinks(Real goal, Mask lanes) const {
    if (kinks_.empty() || !any(lanes)) return goal;
    std::array<double, kLanes> from, to;
    store(kt_, from.data());
    store(goal, to.data());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      to[lane] = first_kink(kinks_, from[lane], to[lane]);
    }
    return select(lanes, load(to.data()), goal);
  }

  std::span<const double> kinks_;
  Real kt_;
  Real slope_;  ///< of ln(found/kt) against ln kt
  Real below_, above_, reach_, last_step_, last_miss_, last_absorption_, bracketed_rounds_;
  int round_ = 0;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
