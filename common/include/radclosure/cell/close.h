// Any closure, for any input.

namespace RADCLOSURE_FORMULAS {

template <class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> tainted(const Closed<Real, kFields>& closed, Real taint) {
  return {tainted(closed.fields, taint), tainted(closed.fluxes, taint),
          tainted(closed.frame, taint), status_with(taint, closed.status)};
}

template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> close_any(const Closure& closure,
                                                  const Fields<Real, kFields>& fields) {
  const Closed<Real, kFields> closed = close_finite(closure, fields);
  return tainted(closed, taint_of(fields) + taint_unless<Real>(!has(closed.status, kInvalid)));
}

/// Repairs the fields, and closes them.
template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> close(const Closure& closure,
                                              const Fields<Real, kFields>& fields) {
  return close_any(closure, fields);
}

/// Whatever is not finite makes M1's root NaN, and so all of P and the frame.
template <class Real>
RADCLOSURE_INLINE Closed<Real, 4> close(M1 closure, const Fields<Real, 4>& fields) {
  const Closed<Real, 4> closed = close_finite(closure, fields);
  const Real taint = taint_of(fields);
  return {tainted(closed.fields, taint), closed.fluxes, closed.frame,
          status_with(taint, closed.status)};
}

template <class Real>
RADCLOSURE_OUTLINE Closed<Real, 14> close_out_of_line(const Grad14& closure,
                                                      const Fields<Real, 14>& fields) {
  return close_any(closure, fields);
}

/// A processor first tries the short way of a plain cell. A device's threads would wait for both.
template <class Real>
RADCLOSURE_INLINE Closed<Real, 14> close(const Grad14& closure, const Fields<Real, 14>& fields) {
  const PlainRatios<Real> plain = plain_ratios(fields);
  if (!RADCLOSURE_ON_DEVICE && !is_grads_ansatz(closure.scale) && !any(!plain.is_plain)) {
    const Weights w = weights_of(closure.species.statistics);
    const Grad14Ratios<Real>& m = plain.ratios;
    const ThirdFrame<Real> frame = find_third_frame(m);
    const Amplitudes<Real> a = amplitudes(frame, m);
    const LowFluxes<Real> found =
        close_blend(w, frame, a, solve_blend(w, frame, a, blend_weight(closure.scale, frame)));
    if (!any(!is_final(m, found))) {
      return {fields_from(listed(fields)),
              {found.number_flux, m.e * found.pressure, third_moments(m.q, frame)},
              frame.v,
              {}};
    }
  }
  return close_out_of_line(closure, fields_from(listed(fields)));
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
  if constexpr (layout_of(kFields).has_number()) flux.N = component(closed.fluxes.Ni, axis);
  if constexpr (layout_of(kFields).has_quadratic()) {
    flux.Q = component(closed.fields.Qi, axis);
    flux.Qi = component(closed.fields.Qij, axis);
    flux.Qij = component(closed.fluxes.Qijk, axis);
  }
  return flux;
}

}  // namespace RADCLOSURE_FORMULAS
