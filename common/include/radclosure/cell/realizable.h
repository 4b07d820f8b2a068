// Whether fluxes could come from a real radiation field, and the way back if not.

namespace RADCLOSURE_FORMULAS {

/// P − F Fᵀ/E has no negative eigenvalue. Both arguments are over E.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_realizable(const Symmetric<Real>& pressure,
                                           const Vector<Real>& flux_factor) {
  return is_covariance(subtract_outer(pressure, flux_factor));
}

/// |Nⁱ| ≤ N
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_causal(const Vector<Real>& number_flux, Real number) {
  const Real inverse = 1 / max(number, least_normal<Real>());
  return square(inverse * number_flux) <= (1 + 2 * round_off<Real>()) * square(inverse * number);
}

/// Bisection carries no derivative. At the limit det(C + k X) stays 0, which gives k's.
template <class Real>
RADCLOSURE_INLINE Real with_derivative_of_limit(Real k, const Symmetric<Real>& x,
                                                const Symmetric<Real>& c) {
  const Real double_root = 1e-10;
  const Symmetric<Real> a = mul_add(k, x, c);
  // det(A + t X) is a cubic in t, so this difference is its slope at 0, exactly.
  const Real slope = held(Real(0.5) * (determinant(a + x) - determinant(a - x)) - determinant(x));
  const Real change = determinant(a) - held(determinant(a));
  return select(abs(slope) > double_root, k - change / slope, k);
}

/// The least mix of P with M1's that is realizable. The realizable tensors are convex and hold
/// M1's, so bisection finds it; unlike a root of the determinant, it is exact when two eigenvalues
/// reach 0 together, as they do under axial symmetry.
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> least_mix_with_m1(const Symmetric<Real>& pressure,
                                                    const Vector<Real>& flux_factor) {
  constexpr int kBits = kIsFloat<Real> ? 22 : 48;
  const Symmetric<Real> safe = m1_shape(flux_factor).pressure;
  const Symmetric<Real> covariance = subtract_outer(safe, flux_factor);
  const Symmetric<Real> excess = pressure - safe;
  Real share = 0;
  Real step = 1;
  for (int bit = 0; bit < kBits; ++bit) {
    step = Real(0.5) * step;
    const Real trial = share + step;
    share = select(is_positive_definite(mul_add(trial, excess, covariance)), trial, share);
  }
  if constexpr (kHasTangent<Real>) share = with_derivative_of_limit(share, excess, covariance);
  return mul_add(share, excess, safe);
}

}  // namespace RADCLOSURE_FORMULAS
