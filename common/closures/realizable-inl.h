// Whether fluxes could come from a real radiation field, and the way back if not.

#if defined(RADCLOSURE_CLOSURES_REALIZABLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_REALIZABLE_INL_H
#undef RADCLOSURE_CLOSURES_REALIZABLE_INL_H
#else
#define RADCLOSURE_CLOSURES_REALIZABLE_INL_H
#endif

#include "common/closures/m1-inl.h"
#include "common/closures/repair.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

/// P − F Fᵀ/E has no negative eigenvalue. Both arguments are over E.
HWY_INLINE Mask is_realizable(const Symmetric& pressure, const Vector& flux_factor) {
  return is_positive_definite(add_identity(subtract_outer(pressure, flux_factor), kRoundOff));
}

/// |Nⁱ| ≤ N
HWY_INLINE Mask is_causal(const Vector& number_flux, Real number) {
  const Real inverse = 1.0 / max(number, kLeastNormal);
  return square(inverse * number_flux) <= (1 + 2 * kRoundOff) * square(inverse * number);
}

/// Bisection carries no derivative. At the limit det(C + k X) stays 0, which gives k's.
HWY_INLINE Real with_derivative_of_limit(Real kept, const Symmetric& x, const Symmetric& c) {
  constexpr double kDoubleRoot = 1e-10;
  const Symmetric a = mul_add(kept, x, c);
  // det(A + t X) is a cubic in t, so this difference is its slope at 0, exactly.
  const Real slope = held(0.5 * (determinant(a + x) - determinant(a - x)) - determinant(x));
  const Real change = determinant(a) - held(determinant(a));
  return select(abs(slope) > kDoubleRoot, kept - change / slope, kept);
}

/// The least mix of P with M1's that is realizable. The realizable tensors are convex and hold
/// M1's, so bisection finds it; unlike a root of the determinant, it is exact when two eigenvalues
/// reach 0 together, as they do under axial symmetry.
HWY_INLINE Symmetric least_mix_with_m1(const Symmetric& pressure, const Vector& flux_factor) {
  constexpr int kBits = 48;
  const Symmetric safe = m1(flux_factor).pressure;
  const Symmetric covariance = subtract_outer(safe, flux_factor);
  const Symmetric excess = pressure - safe;
  Real kept = 0.0;
  double step = 0.5;
  for (int bit = 0; bit < kBits; ++bit, step /= 2) {
    const Real trial = kept + step;
    kept = select(is_positive_definite(mul_add(trial, excess, covariance)), trial, kept);
  }
  if constexpr (kTangent) kept = with_derivative_of_limit(kept, excess, covariance);
  return mul_add(kept, excess, safe);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
