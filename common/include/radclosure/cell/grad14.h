// The 14-field closure, as the steps that one cell takes in turn and a tile takes pass by pass.

namespace RADCLOSURE_FORMULAS {

/// The repaired fields' ratios.
template <class Real>
struct Grad14Ratios {
  Real n, e, q;
  Vector<Real> flux_factor;    ///< F/E
  Vector<Real> mean;           ///< f
  Symmetric<Real> covariance;  ///< C
};

template <class Real>
struct PlainRatios {
  Grad14Ratios<Real> ratios;
  Mask<Real> is_plain;
};

template <class Real>
RADCLOSURE_INLINE PlainRatios<Real> plain_ratios(const Fields<Real, 14>& given) {
  const PlainFlux<Real> energy = plain_flux(given.E, given.F);
  const PlainFlux<Real> q = plain_flux(given.Q, given.Qi);
  const Symmetric<Real> c = subtract_outer(q.inverse * quadratic_of(given).space, q.mean);
  // C's trace is finite, so it is no covariance if any entry is not.
  const Mask<Real> is_plain =
      energy.is_plain & q.is_plain & is_covariance(c) & is_plain_number(given.N);
  return {{given.N, given.E, given.Q, energy.mean, q.mean, c}, is_plain};
}

template <class Real>
struct Grad14Start {
  Checked<Real, 14> repaired;
  Grad14Ratios<Real> ratios;
};

template <class Real>
RADCLOSURE_INLINE Grad14Start<Real> start_grad14(const Fields<Real, 14>& given) {
  const RepairedFlux<Real> energy = repair_flux(given.E, given.F);
  const RepairedQuadratic<Real> q = repair_quadratic(quadratic_of(given));
  const Real n = max(0, given.N);
  return {{{n, energy.density, energy.flux, q.fields.time, q.fields.mixed, q.fields.space},
           flag(energy.repaired | q.repaired | (given.N < 0), kRepaired)},
          {n, energy.density, q.fields.time, energy.mean, q.mean, q.covariance}};
}

/// It has E and Q, and is no beam.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_ordinary(const Grad14Ratios<Real>& m) {
  return (m.e > 0) & (m.q > 0) & (angular_spread(m.mean) >= beam_spread<Real>());
}

template <class Real>
RADCLOSURE_INLINE Amplitudes<Real> amplitudes(const ThirdFrame<Real>& frame,
                                              const Grad14Ratios<Real>& m) {
  return amplitudes(frame, m.n, m.e, m.q, m.flux_factor);
}

template <class Real>
struct Grad14End {
  Vector<Real> number_flux;
  Symmetric<Real> pressure;  ///< P/E
  Vector<Real> frame;
  Real theta;
  Flags<Real> status;
};

/// The least mix with M1's P that is physical, or M1's own where the blend has no root.
template <class Real>
RADCLOSURE_OUTLINE LowFluxes<Real> limit_blend(const Weights& w, const ThirdFrame<Real>& frame,
                                               const Amplitudes<Real>& m, LowFluxes<Real> found,
                                               Mask<Same<Real>> lanes) {
  found.pressure = select(lanes, least_mix_with_m1(found.pressure, m.flux_factor), found.pressure);
  const Real colour = colour_of(w, frame, spectral_energy(w, frame, m));
  return select(found.has_root, found,
                LowFluxes<Real>{m.n * m.flux_factor, m1_shape(m.flux_factor).pressure, colour,
                                found.has_root});
}

template <class Real>
RADCLOSURE_INLINE LowFluxes<Real> close_and_limit(const Weights& w, const ThirdFrame<Real>& frame,
                                                  const Amplitudes<Real>& m,
                                                  const Blend<Real>& blend, Mask<Same<Real>> lanes,
                                                  Flags<Real>& status) {
  const LowFluxes<Real> found = close_blend(w, frame, m, blend);
  const Mask<Real> limited =
      lanes & !(found.has_root & is_realizable(found.pressure, m.flux_factor));
  if (!any(limited)) return found;
  status = status | flag(limited, kLimited);
  return limit_blend(w, frame, m, found, limited);
}

/// Grad's ansatz as it comes out, or the blend where it has no root.
template <class Real>
RADCLOSURE_OUTLINE LowFluxes<Real> close_or_fall_back(const Grad14& closure,
                                                      const ThirdFrame<Real>& frame,
                                                      const Amplitudes<Real>& m,
                                                      Mask<Same<Real>> lanes, Flags<Real>& status) {
  const Weights w = weights_of(closure.species.statistics);
  const LowFluxes<Real> found =
      closure.scale == Scale::kSpectral
          ? close_spectral(w, frame, m)
          : close_number(w, closure.species.state_density, frame, m, lanes);
  const Mask<Real> physical =
      is_realizable(found.pressure, m.flux_factor) & is_causal(found.number_flux, m.n);
  const Mask<Real> rootless = lanes & !found.has_root;
  status =
      status | flag(lanes & found.has_root & !physical, kUnphysical) | flag(rootless, kFallback);
  if (!any(rootless)) return found;
  const Blend<Real> blend = solve_blend(w, frame, m, blend_weight(closure.scale, frame));
  return select(rootless, close_and_limit(w, frame, m, blend, rootless, status), found);
}

/// Cells that are beams, or lack E or Q, get M1's P and Nⁱ = N F/E. In the beam limit a black body
/// has g = 3t and Θ = (2/3)(W₃/W₄) Q/E.
template <class Real>
RADCLOSURE_OUTLINE Grad14End<Real> close_degenerate(const Grad14& closure,
                                                    const Grad14Ratios<Real>& m,
                                                    const Grad14End<Real>& usual) {
  const Weights w = weights_of(closure.species.statistics);
  const Mask<Real> ordinary = is_ordinary(m);
  const Mask<Real> lit = m.e > 0;
  const Mask<Real> has_q = m.q > 0;
  const Mask<Real> beam = lit & has_q & !ordinary;
  // E counts as beamed like Q while this is small. M1's P is then right to about as much.
  const Mask<Real> differs = 1 - dot(m.mean, m.flux_factor) > 10 * beam_spread<Real>();

  const Real root_g = sqrt(max(3 * angular_spread(m.mean), 0));
  const Real cube = m.n * root_g * Real(1 / (closure.species.state_density * w.w2));
  const Real theta = closure.scale == Scale::kNumber
                         ? select(cube > 0, power(cube, Real(1.0 / 3)), 0)
                         : Real(2 * w.w3_over_w4 / 3) * root_g * (m.q / m.e);
  const M1Shape<Real> m1 = m1_shape(m.flux_factor);
  return {select(ordinary, usual.number_flux, m.n * m.flux_factor),
          select(ordinary, usual.pressure, m1.pressure), select(has_q, usual.frame, m1.velocity),
          select(ordinary, usual.theta, select(beam, theta, 0)),
          usual.status | flag(lit & !has_q, kRepaired) | flag(beam & differs, kFallback)};
}

/// `blend` is read only under the scales that it serves. θ = Θ √g is found only if it is wanted.
template <class Real>
RADCLOSURE_INLINE Grad14End<Real> finish_grad14(const Grad14& closure, const Weights& w,
                                                const Grad14Ratios<Real>& ratios,
                                                const ThirdFrame<Real>& frame,
                                                const Blend<Real>& blend, bool wants_theta) {
  const Amplitudes<Real> m = amplitudes(frame, ratios);
  const Mask<Real> ordinary = is_ordinary(ratios);
  Flags<Real> status = {};
  const LowFluxes<Real> found = is_grads_ansatz(closure.scale)
                                    ? close_or_fall_back(closure, frame, m, ordinary, status)
                                    : close_and_limit(w, frame, m, blend, ordinary, status);
  const Real theta = wants_theta ? found.colour * sqrt(frame.g) * (m.q / m.e) : Real(0);
  const Grad14End<Real> end = {found.number_flux, found.pressure, frame.v, theta, status};
  return any(!ordinary) ? close_degenerate(closure, ratios, end) : end;
}

/// Whether the blend's fluxes stand as they are.
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_final(const Grad14Ratios<Real>& m, const LowFluxes<Real>& found) {
  return is_ordinary(m) & found.has_root & is_realizable(found.pressure, m.flux_factor);
}

template <class Real>
RADCLOSURE_INLINE ThirdFrame<Real> find_third_frame(const Grad14Ratios<Real>& m) {
  FrameSearch<Real> search = start_frame_search(m.mean, m.covariance);
  for (int step = 0; step < kMostFrameSteps && any(search.going); ++step)
    advance_frame_search(search);
  return third_frame(m.mean, m.covariance, frame_offset(search));
}

template <class Real>
RADCLOSURE_INLINE Closed<Real, 14> close_finite(const Grad14& closure,
                                                const Fields<Real, 14>& fields) {
  const Weights w = weights_of(closure.species.statistics);
  const Grad14Start<Real> start = start_grad14(fields);
  const Grad14Ratios<Real>& m = start.ratios;
  const ThirdFrame<Real> frame = find_third_frame(m);
  const Blend<Real> blend =
      solve_blend(w, frame, amplitudes(frame, m), blend_weight(closure.scale, frame));
  const Grad14End<Real> end = finish_grad14(closure, w, m, frame, blend, false);
  return {start.repaired.fields,
          {end.number_flux, m.e * end.pressure, third_moments(m.q, frame)},
          end.frame,
          start.repaired.status | end.status};
}

}  // namespace RADCLOSURE_FORMULAS
