// The M1 closure (Levermore 1984), in the form of Chan (2009), section 4.2.

#if defined(RADCLOSURE_CLOSURES_M1_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_M1_INL_H
#undef RADCLOSURE_CLOSURES_M1_INL_H
#else
#define RADCLOSURE_CLOSURES_M1_INL_H
#endif

#include "common/simd/tensor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct M1 {
  Symmetric pressure;  ///< P/E
  Vector velocity;     ///< of the frame in which the field is isotropic
};

/// P = F Fᵀ/(E + r) + r I,   r = (2 √(E² − 3F²/4) − E)/3,   v = F/(E + r)
HWY_INLINE M1 m1(const Vector& flux_factor) {
  const Real root = sqrt(neg_mul_add(3.0, square(flux_factor), 4.0));
  const Real r = max((root - 1.0) * (1.0 / 3), 0.0);
  const Vector v = (1.0 / (1.0 + r)) * flux_factor;
  return {add_outer({r, 0.0, 0.0, r, 0.0, r}, v, flux_factor), v};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
