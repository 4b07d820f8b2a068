// Flux-limited diffusion.

namespace RADCLOSURE_FORMULAS {

/// (coth R − 1/R)/R. Below R = 2 that cancels, so there it is 1/(3 + R²/(5 + R²/(7 + …))).
template <class Real>
RADCLOSURE_INLINE Real levermore_pomraning(Real r) {
  constexpr int kLastOdd = 23;
  const Real small = square(min(r, 2));
  Real above = 1;
  Real below = kLastOdd;
  for (int odd = kLastOdd - 2; odd >= 3; odd -= 2) {
    const Real next = mul_add(small, above, Real(odd) * below);
    above = below;
    below = next;
  }
  const Real decay = exp(-2 * min(r, 40));
  return select(r < 2, above, mul_add(r, 1 + decay, decay - 1)) /
         select(r < 2, below, (1 - decay) * r * r);
}

/// λ(R)
template <class Real>
RADCLOSURE_INLINE Real flux_limiter(FluxLimiter limiter, Real r) {
  if (limiter == FluxLimiter::kLevermorePomraning) return levermore_pomraning(r);
  if (limiter == FluxLimiter::kLarsen) return 1 / sqrt(mul_add(r, r, 9));
  if (limiter == FluxLimiter::kBruenn) return 1 / (3 + r);
  const Mask<Real> thick = r <= Real(1.5);
  const Real root = sqrt(select(thick, mul_add(3 * r, r, 2.25), mul_add(2, r, 1)));
  return 1 / (select(thick, 1.5, 1 + r) + root);
}

template <class Real>
struct Diffused {
  Closed<Real, 4> closed;
  Real limiter;  ///< λ
};

/// With R = |∇E|/(χE) and n = −∇E/|∇E|: F = λ R E n, and the Eddington factor is λ + λ²R².
/// Larsen's would exceed 1 beyond R = √72, and so give a negative pressure across n.
template <class Real>
RADCLOSURE_INLINE Diffused<Real> diffuse_finite(FluxLimiter limiter, Real energy,
                                                const Vector<Real>& gradient, Real chi) {
  const Real transparent = by_precision<Real>(1e100, 1e15);
  const Real e = max(0, energy);
  const Real largest = largest_component(gradient);
  const Mask<Real> sloped = largest >= least_normal<Real>();
  const Vector<Real> scaled = inverse_or_zero(largest) * gradient;
  const Real length = sqrt(square(scaled));
  const Vector<Real> n = select(sloped, -1 / length, 0) * scaled;
  const Real r = select(sloped, min(abs(largest / e * length / max(chi, 0)), transparent), 0);

  const Real lambda = flux_limiter(limiter, r);
  const Real f = min(lambda * r, 1);
  const Real eddington = min(mul_add(f, f, lambda), 1);
  const Real across = Real(0.5) * (1 - eddington);
  return {{{e, (e * f) * n},
           {e * isotropic_and_outer(across, n, (eddington - across) * n)},
           {},
           flag(energy < 0, kRepaired)},
          lambda};
}

}  // namespace RADCLOSURE_FORMULAS
