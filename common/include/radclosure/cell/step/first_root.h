// Finds the first temperature, on the way from the old one, at which the opacity gives back that
// same temperature.
//
// The miss ln(found/kT) can have several roots, as at an opacity gap. A step to the temperature
// that was found passes none while the opacity grows along it, and at most one while it falls. A
// secant passes none where the miss is convex, which it is wherever a power law makes it turn back.
// So the walk takes only such steps, keeps them short, and starts afresh at each kink of a table.
//
// Only the caller can say that a miss is small enough. Where the opacity is too steep for that, as
// at the edge of a gap, the search ends with the root pinned between two temperatures.

namespace RADCLOSURE_FORMULAS {

template <class Real>
class TemperatureSearch {
 public:
  /// With only one root, the steps may be long.
  RADCLOSURE_INLINE void start(bool has_one_root) {
    has_one_root_ = has_one_root;
    slope_ = -1;
  }

  /// Where the opacity should be taken next.
  RADCLOSURE_INLINE Real kt() const { return kt_; }

  /// The two sides of the root.
  RADCLOSURE_INLINE Real below() const { return below_; }
  RADCLOSURE_INLINE Real above() const { return above_; }

  /// Before each search, from a kT above 0. It keeps the slope of the last.
  RADCLOSURE_INLINE void restart(Real kt) {
    kt_ = kt;
    below_ = last_step_ = last_miss_ = last_absorption_ = bracketed_rounds_ = free_rounds_ = 0;
    above_ = infinity<Real>();
    reach_ = kShortestReach;
    round_ = 0;
  }

  /// For lanes whose equation has changed by a little since the last miss.
  RADCLOSURE_INLINE void forget_sides(Mask<Real> lanes) {
    below_ = select(lanes, 0, below_);
    above_ = select(lanes, infinity<Real>(), above_);
    last_step_ = select(lanes, 0, last_step_);
  }

  /// Takes the last absorption, and the miss that it gave. Returns the lanes that must go on.
  /// `pinned` gains those whose two sides have met, and `stuck` those that never will arrive.
  template <class Medium>
  RADCLOSURE_OUTLINE Mask<Real> advance(const Medium& medium, Real absorption, Real miss,
                                        Mask<Real> going, Mask<Real>& pinned, Mask<Real>& stuck) {
    constexpr double kNarrowest = 2e-14;
    constexpr int kSecantRounds = 12;
    const Real secant = (miss - last_miss_) / last_step_;
    const Mask<Real> measured = going & (abs(last_step_) > 100 * kNarrowest) & is_finite(secant);
    slope_ = select(measured, secant, slope_);
    below_ = select(going & (miss > 0), kt_, below_);
    above_ = select(going & (miss < 0), kt_, above_);

    const Real growth = log_of_ratio(absorption, last_absorption_) / last_step_;
    reach_ = select(free_rounds_ >= kShortRounds, min(2 * reach_, 8),
                    select(measured, min(max(0.7 / abs(growth), kShortestReach), 0.25), reach_));
    if (has_one_root_) reach_ = 1;
    const Real newton = select(slope_ < 0, -miss / slope_, 1e6 * miss);
    const Real length = min(max(abs(newton), 0.25 * kNarrowest), reach_);
    const Real guess = kt_ * exp(select(miss > 0, length, -length));
    const Mask<Real> bracketed = (below_ > 0) & is_finite(above_);
    const Mask<Real> insist = round_ % 2 == 0 ? bracketed_rounds_ >= kSecantRounds : Mask<Real>();
    const Mask<Real> bisect = bracketed & (insist | !((guess > below_) & (guess < above_)));
    const Real reached =
        any(going & !bracketed) ? select(bracketed, guess, medium.first_kink(kt_, guess)) : guess;
    const Mask<Real> at_kink = !is_zero(reached - guess);
    const Real next = select(bisect, sqrt(below_) * sqrt(above_), reached);

    pinned = pinned | (going & bracketed & (above_ - below_ <= kNarrowest * above_));
    going = going & !pinned;
    last_step_ = select(at_kink, 0, log_of_ratio(next, kt_));
    slope_ = select(going & at_kink, -1, slope_);
    last_miss_ = miss;
    last_absorption_ = absorption;
    bracketed_rounds_ = select(bracketed, bracketed_rounds_ + 1, 0);
    free_rounds_ = select(at_kink, max(free_rounds_ - 2, 0), free_rounds_ + 1);
    kt_ = select(going, next, kt_);
    constexpr int kMostRounds = 100000;
    const Mask<Real> lost =
        ++round_ < kMostRounds ? going & (free_rounds_ > 2 * kShortRounds) : going;
    stuck = stuck | lost;
    return going & !lost;
  }

 private:
  /// In these rounds a step in ln kT may double the absorption. Longer ones then reach any kT.
  static constexpr int kShortRounds = 200;
  static constexpr double kShortestReach = 0.05;

  Real kt_;
  bool has_one_root_;
  Real slope_;  ///< of the miss against ln kT
  Real below_, above_, reach_, last_step_, last_miss_, last_absorption_;
  Real bracketed_rounds_, free_rounds_;  ///< the second leaves out what the kinks cost
  int round_;
};

}  // namespace RADCLOSURE_FORMULAS
