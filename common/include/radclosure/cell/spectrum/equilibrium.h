// The shape of light in equilibrium, for any statistics and degeneracy.

namespace RADCLOSURE_FORMULAS {

/// w(ξ) = amplitude/(e^{ξ−μ} + c). The amplitude is kept apart, since e^η may underflow.
template <class Real>
struct Equilibrium {
  Real mu, c, amplitude;
  Densities<Real> integrals;  ///< W₂, W₃ and W₄, over the amplitude

  /// The mean of ξ, and N Q/E².
  RADCLOSURE_INLINE Real mean() const { return integrals.energy / integrals.number; }
  RADCLOSURE_INLINE Real spread() const { return integrals.quadratic / integrals.energy / mean(); }
};

/// Σ (−z)ᵏ/(k + 1)ˢ for 0 ≤ z ≤ 1 and s = 3, 4, 5, by algorithm 1 of Cohen, Rodriguez Villegas and
/// Zagier (2000), Experiment. Math. 9, 3.
template <class Real>
RADCLOSURE_INLINE Densities<Real> alternating_sums(Real z) {
  constexpr int kTerms = 21;
  constexpr double kChebyshevAtThree = 5964153172084899;  // T₂₁(3)
  Densities<Real> sums = {};
  Real term = 1 / kChebyshevAtThree;
  double b = -1;
  double c = -kChebyshevAtThree;
  for (int k = 0; k < kTerms; ++k) {
    c = b - c;
    const double inverse = 1.0 / (k + 1);
    const double cubic = c * inverse * inverse * inverse;
    sums = {mul_add(cubic, term, sums.number), mul_add(cubic * inverse, term, sums.energy),
            mul_add(cubic * inverse * inverse, term, sums.quadratic)};
    term = term * z;
    b *= (k + kTerms) * (k - kTerms) * inverse / (k + 0.5);
  }
  return sums;
}

/// Only fermions have an η. Above 0, their integrals are those at −η plus a polynomial.
template <class Real>
RADCLOSURE_OUTLINE Equilibrium<Real> equilibrium_of(Statistics statistics, Real eta) {
  if (statistics != Statistics::kFermion) {
    const Weights w = weights_of(statistics);
    return {0, statistics == Statistics::kPhoton ? -1.0 : 0.0, 1, {w.w2, w.w3, w.w4}};
  }
  constexpr double kPi2 = 9.8696044010893586188;
  const Real z = select(abs(eta) < 700, exp(-min(abs(eta), 700)), 0);
  const Densities<Real> sums = alternating_sums(z);
  const Real x = square(eta);
  const Mask<Real> filled = eta > 0;
  return {
      max(eta, 0),
      select(filled, 1, z),
      select(filled, 1, z),
      {select(filled, mul_add(2 * z, sums.number, (1.0 / 3) * eta * (x + kPi2)), 2 * sums.number),
       select(filled,
              neg_mul_add(6 * z, sums.energy,
                          mul_add(mul_add(0.25, x, kPi2 / 2), x, 7 * kPi2 * kPi2 / 60)),
              6 * sums.energy),
       select(filled,
              mul_add(24 * z, sums.quadratic,
                      eta * mul_add(mul_add(0.2, x, 2 * kPi2 / 3), x, 7 * kPi2 * kPi2 / 15)),
              24 * sums.quadratic)}};
}

/// A black body at one ξ = ε/θ.
template <class Real>
struct Occupied {
  Real number;  ///< ξ³ w: its particles per unit of ln ε
  Real slope;   ///< −d ln w/d ln ξ
};

/// e^−ξ is taken as 0 this far above μ.
inline constexpr double kDarkest = 600;
/// No black body reaches this ξ, and its powers are finite.
inline constexpr double kHardestXi = 1e30;

template <class Real>
RADCLOSURE_INLINE Occupied<Real> occupied(const Equilibrium<Real>& shape, Real xi) {
  xi = min(xi, kHardestXi);
  const Real growth = quick_exp(min(max(xi - shape.mu, -kDarkest), kDarkest));
  // For photons this keeps e^ξ − 1 from rounding to 0.
  const Real ratio = xi / max(growth + shape.c, -shape.c * xi);
  return {select(xi - shape.mu < kDarkest, ratio * square(xi), 0), ratio * growth};
}

}  // namespace RADCLOSURE_FORMULAS
