// Any closure, for any input.

namespace RADCLOSURE_FORMULAS {

template <class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> tainted(const Closed<Real, kFields>& closed, Real taint) {
  return {tainted(closed.fields, taint), tainted(closed.fluxes, taint),
          tainted(closed.frame, taint), status_with(taint, closed.status)};
}

/// Repairs the fields, and closes them.
template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> close(const Closure& closure,
                                              const Fields<Real, kFields>& fields) {
  const Closed<Real, kFields> closed = close_finite(closure, fields);
  return tainted(closed, taint_of(fields) + taint_unless<Real>(!has(closed.status, kInvalid)));
}

/// Flux-limited diffusion's F and P, from E, its gradient and the total opacity.
template <class Real>
RADCLOSURE_INLINE Closed<Real, 4> diffuse(FluxLimiter limiter, Real energy,
                                          const Vector<Real>& gradient, Same<Real> chi) {
  const Real taint =
      taint_of(gradient) + taint_of(Vector<Real>{energy, chi, taint_unless<Real>(chi >= 0)});
  return tainted(diffuse_finite(limiter, energy, gradient, chi).closed, taint);
}

/// The flux of each field along x, y or z, which are 0, 1 and 2.
template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> flux_along(const Closed<Real, kFields>& closed, int axis) {
  Fields<Real, kFields> flux = {};
  flux.E = component(closed.fields.F, axis);
  flux.F = component(closed.fluxes.P, axis);
  if constexpr (kFields > 4) flux.N = component(closed.fluxes.Ni, axis);
  if constexpr (kFields > 5) {
    flux.Q = component(closed.fields.Qi, axis);
    flux.Qi = component(closed.fields.Qij, axis);
    flux.Qij = component(closed.fluxes.Qijk, axis);
  }
  return flux;
}

}  // namespace RADCLOSURE_FORMULAS
