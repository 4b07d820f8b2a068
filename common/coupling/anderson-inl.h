// Anderson's acceleration of a fixed-point iteration x → g(x), lane by lane: the next x is the mix
// of recent g whose residuals g − x come nearest to cancelling.

#if defined(RADCLOSURE_COUPLING_ANDERSON_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_ANDERSON_INL_H
#undef RADCLOSURE_COUPLING_ANDERSON_INL_H
#else
#define RADCLOSURE_COUPLING_ANDERSON_INL_H
#endif

#include "common/simd/real-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

template <std::size_t kMostUnknowns>
class Anderson {
 public:
  using Values = std::array<Real, kMostUnknowns>;

  explicit Anderson(std::size_t unknowns) : unknowns_(unknowns) {}

  /// `weights` make the residuals comparable.
  HWY_NOINLINE Values next(const Values& x, const Values& g, const Values& weights) {
    Point& newest = points_[count_ % points_.size()];
    Values residual;
    Values mixed;
    for (std::size_t i = 0; i < unknowns_; ++i) {
      newest.g[i] = mixed[i] = g[i];
      newest.residual[i] = g[i] - x[i];
      residual[i] = weights[i] * newest.residual[i];
    }
    // Gram-Schmidt on the differences, from the newest back. One that adds no direction is dropped.
    std::array<Point, kDepth> basis;
    std::array<Real, kDepth> inverse_norms;
    for (std::size_t age = 0; age < std::min(count_, kDepth); ++age) {
      const Point& older = points_[(count_ - age - 1) % points_.size()];
      Point& difference = basis[age];
      for (std::size_t i = 0; i < unknowns_; ++i) {
        difference.g[i] = older.g[i] - newest.g[i];
        difference.residual[i] = weights[i] * (older.residual[i] - newest.residual[i]);
      }
      const Real whole = inner(difference.residual, difference.residual);
      for (std::size_t j = 0; j < age; ++j) {
        remove(basis[j], inverse_norms[j], difference.residual, difference.g);
      }
      const Real left = inner(difference.residual, difference.residual);
      inverse_norms[age] = select(left > kIndependent * whole + 1e-100, 1.0 / left, 0.0);
      remove(difference, inverse_norms[age], residual, mixed);
    }
    ++count_;

    // Where the plain iteration moves away from a point, the mix would head back to it.
    Real agreement = 0.0;
    for (std::size_t i = 0; i < unknowns_; ++i) {
      agreement =
          mul_add(weights[i] * (mixed[i] - x[i]), weights[i] * newest.residual[i], agreement);
    }
    for (std::size_t i = 0; i < unknowns_; ++i) mixed[i] = select(agreement > 0.0, mixed[i], g[i]);
    return mixed;
  }

 private:
  static constexpr std::size_t kDepth = 3;
  static constexpr double kIndependent = 1e-4;

  struct Point {
    Values g, residual;
  };

  HWY_INLINE Real inner(const Values& a, const Values& b) const {
    Real sum = 0.0;
    for (std::size_t i = 0; i < unknowns_; ++i) sum = mul_add(a[i], b[i], sum);
    return sum;
  }

  HWY_INLINE void remove(const Point& direction, Real inverse_norm, Values& residual,
                         Values& g) const {
    const Real share = inner(direction.residual, residual) * inverse_norm;
    for (std::size_t i = 0; i < unknowns_; ++i) {
      residual[i] = neg_mul_add(share, direction.residual[i], residual[i]);
      g[i] = neg_mul_add(share, direction.g[i], g[i]);
    }
  }

  std::size_t unknowns_;
  std::size_t count_ = 0;
  std::array<Point, kDepth + 1> points_;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
