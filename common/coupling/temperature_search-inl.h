// Finds the temperature at which the opacity gives back that same temperature. It walks from the
// first one in growing steps, so that of several roots it meets a near one, and then takes secants
// within a bracket.

#if defined(RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#undef RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#else
#define RADCLOSURE_COUPLING_TEMPERATURE_SEARCH_INL_H
#endif

#include "common/simd/real-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

class TemperatureSearch {
 public:
  HWY_INLINE explicit TemperatureSearch(Real kt) : kt_(kt), slope_(-1.0) { restart(); }

  /// Where the opacity should be taken next.
  HWY_INLINE Real kt() const { return kt_; }

  /// For an equation that has changed a little.
  HWY_INLINE void restart() {
    below_ = 0.0;
    above_ = std::numeric_limits<double>::infinity();
    reach_ = 0.25;
    last_step_ = last_miss_ = 0.0;
    round_ = 0;
  }

  /// Takes the temperature that the last opacity gave. Returns the lanes that must go on.
  HWY_NOINLINE Mask advance(Real found, Mask going) {
    constexpr double kTolerance = 1e-13;
    constexpr int kFreeRounds = 12;
    const Mask frozen = is_zero(kt_);  // no logarithm leads away from 0
    const Real miss = log(min(max(found / kt_, 1e-300), 1e300));
    const Real secant = (miss - last_miss_) / last_step_;
    const Mask measured = going & (abs(last_step_) > 100 * kTolerance) & is_finite(secant);
    slope_ = select(measured, secant, slope_);
    below_ = select(going & (miss > 0.0), kt_, below_);
    above_ = select(going & (miss < 0.0) & !frozen, kt_, above_);

    const Real newton = select(slope_ < 0.0, -miss / slope_, 1e6 * miss);
    const Real step = min(max(newton, -reach_), reach_);
    const Real guess = kt_ * exp(step);
    const Mask bracketed = (below_ > 0.0) & is_finite(above_);
    const bool insist = round_ >= kFreeRounds && round_ % 2 == 0;
    const Mask bisect = bracketed & (insist ? bracketed : !((guess > below_) & (guess < above_)));
    const Real next = select(frozen, found, select(bisect, sqrt(below_) * sqrt(above_), guess));

    const Mask arrived =
        select(frozen, found, min(abs(miss), abs(newton))) <= select(frozen, 0.0, kTolerance);
    going = going & !arrived & !(bracketed & (above_ - below_ <= kTolerance * above_));
    last_step_ = select(frozen, 0.0, log(min(max(next / kt_, 1e-300), 1e300)));
    last_miss_ = miss;
    reach_ = min(2.0 * reach_, 8.0);
    kt_ = select(going, next, kt_);
    ++round_;
    return going;
  }

 private:
  Real kt_;
  Real slope_;  ///< of ln(found/kt) against ln kt
  Real below_, above_, reach_, last_step_, last_miss_;
  int round_ = 0;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
