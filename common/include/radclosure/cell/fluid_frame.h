// Between the thick and the thin limit, by the flux factor ξ that the gas sees (Shibata et al.
// 2011).

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct FluidFrame {
  Vector<Real> v;                             ///< the gas's
  EddingtonLaw law = EddingtonLaw::kMinerbo;  ///< or kM1, or kKershaw
};

/// With E = 1, P = P_thick + d (P_thin − P_thick). What the gas sees is linear in d as well:
/// J = j + d j_excess, and so is H, here in the gas's own frame.
template <class Real>
struct ThickAndThin {
  Symmetric<Real> thick, excess;
  Real j, j_excess;
  Vector<Real> h, h_excess;
};

/// P_thick is isotropic to the gas. P_thin is a beam along F, or along v if there is no F.
template <class Real>
RADCLOSURE_INLINE ThickAndThin<Real> thick_and_thin(const Vector<Real>& f, const Vector<Real>& v) {
  const Real tiny = by_precision<Real>(1e-290, 1e-30);
  const Real g = 1 - square(v);
  const Real gamma = 1 / sqrt(g);
  const Vector<Real> u = gamma * v;
  const Real share = 1 / (2 + g);
  const Real j = 3 * share * neg_mul_add(2, dot(f, v), 2 - g);
  const Vector<Real> h = mul_add(share * mul_add(4 + g, dot(f, v), -4), u, g * gamma * f);
  const Real r = Real(1.0 / 3) * j;
  const Symmetric<Real> thick = add_both_outers(isotropic(r), u, mul_add(2 * r, u, h));

  const Vector<Real> beam = select(square(f) > tiny, f, v);
  const Real inverse_square = select(square(beam) > tiny, 1 / square(beam), 0);
  const Symmetric<Real> excess = add_outer(-1 * thick, beam, inverse_square * beam);
  const Vector<Real> pushed = excess * u;
  const Real j_excess = dot(u, pushed);
  const Vector<Real> h_excess = -mul_add(j_excess, u, pushed);
  const Vector<Real> shrink = (-1 / (gamma + 1)) * v;
  return {thick,
          excess,
          j,
          j_excess,
          mul_add(dot(shrink, h), u, h),
          mul_add(dot(shrink, h_excess), u, h_excess)};
}

/// A function and its derivative.
template <class Real>
struct ValueAndSlope {
  Real value, slope;
};

/// ξ J − |H|. It is at most 0 for ξ = 0, and at least 0 for ξ = 1.
template <class Real>
RADCLOSURE_INLINE ValueAndSlope<Real> flux_factor_mismatch(EddingtonLaw law,
                                                           const ThickAndThin<Real>& p, Real xi) {
  const Beaming<Real> b = beaming(law, xi);
  const Real d = b.h * xi * xi;
  const Real j = mul_add(d, p.j_excess, p.j);
  const Vector<Real> h = mul_add(d, p.h_excess, p.h);
  const Real size = sqrt(square(h));
  const Real growth = select(size > 0, dot(h, p.h_excess) / size, 0);
  return {mul_add(xi, j, -size),
          mul_add(mul_add(xi, p.j_excess, -growth), xi * mul_add(b.slope, xi, 2 * b.h), j)};
}

/// Newton's method inside a bracket. Once it has had its chance, every other step is a bisection.
template <class Real>
RADCLOSURE_INLINE Real solve_flux_factor(EddingtonLaw law, const ThickAndThin<Real>& p, Real xi,
                                         Mask<Same<Real>> going) {
  constexpr int kFreeSteps = 12;
  constexpr int kMostSteps = 130;
  const Real last_step = by_precision<Real>(1e-15, 5e-7);
  Real low = 0;
  Real high = 1;
  for (int round = 0; round < kMostSteps && any(going); ++round) {
    const ValueAndSlope<Real> m = flux_factor_mismatch(law, p, xi);
    low = select(m.value <= 0, xi, low);
    high = select(m.value <= 0, high, xi);
    const Real newton = xi - m.value / m.slope;
    const Mask<Real> inside = (newton >= low) & (newton <= high);
    const Mask<Real> arrived = inside & (abs(newton - xi) <= last_step);
    const bool bisect = round >= kFreeSteps && round % 2 == 0;
    xi = select(going, select(bisect ? arrived : inside, newton, Real(0.5) * (low + high)), xi);
    going = going & !arrived & (high - low > last_step);
  }
  if constexpr (kHasTangent<Real>) {
    const ValueAndSlope<Real> m = flux_factor_mismatch(law, p, held(xi));
    xi = select(abs(m.slope) > 0, held(xi) - (m.value - held(m.value)) / held(m.slope), held(xi));
  }
  return xi;
}

template <class Real>
struct ClosedInFluidFrame {
  Closed<Real, 4> closed;
  Real energy, flux_factor;  ///< J and ξ
};

template <class Real>
RADCLOSURE_INLINE ClosedInFluidFrame<Real> close_in_fluid_frame(const FluidFrame<Real>& closure,
                                                                const Fields<Real, 4>& fields) {
  const RepairedFlux<Real> energy = repair_flux(fields.E, fields.F);
  const Vector<Real>& f = energy.mean;
  const Mask<Real> valid = is_below_c(closure.v);

  // The search starts from what the gas would see of M1, which is right in both limits.
  const Real drift = relative_speed_squared(closure.v, m1_shape(f).velocity);
  const Mask<Real> beam = square(f) >= 1 - 2 * round_off<Real>();
  const Real guess = select(beam, 1, 4 * sqrt(drift) / (3 + drift));
  const ThickAndThin<Real> p = thick_and_thin(f, closure.v);
  const Real xi = solve_flux_factor(closure.law, p, guess, valid & !beam);

  const Real e = energy.density;
  const Real d = beaming(closure.law, xi).h * xi * xi;
  return {{{e, energy.flux},
           {e * mul_add(d, p.excess, p.thick)},
           closure.v,
           flag(energy.repaired, kRepaired) | flag(!valid, kInvalid)},
          e * mul_add(d, p.j_excess, p.j),
          select(e > 0, xi, 0)};
}

template <class Real>
RADCLOSURE_INLINE Closed<Real, 4> close_finite(const FluidFrame<Real>& closure,
                                               const Fields<Real, 4>& fields) {
  return close_in_fluid_frame(closure, fields).closed;
}

}  // namespace RADCLOSURE_FORMULAS
