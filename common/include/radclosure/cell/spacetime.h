// Four-vectors and four-tensors, and what an observer sees of them. They keep their lab components:
// contracting with the observer's four-velocity u does for less what a boost would.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct FourVector {
  Real time;
  Vector<Real> space;
};

/// Symmetric and traceless.
template <class Real>
struct FourTensor {
  Real time;
  Vector<Real> mixed;
  Symmetric<Real> space;
};

template <class Real>
RADCLOSURE_INLINE FourVector<Real> operator*(Same<Real> s, const FourVector<Real>& a) {
  return {s * a.time, s * a.space};
}
template <class Real>
RADCLOSURE_INLINE FourVector<Real> mul_add(Same<Real> s, const FourVector<Real>& a,
                                           const FourVector<Real>& b) {
  return {mul_add(s, a.time, b.time), mul_add(s, a.space, b.space)};
}
template <class Real>
RADCLOSURE_INLINE FourVector<Real> select(Mask<Same<Real>> m, const FourVector<Real>& a,
                                          const FourVector<Real>& b) {
  return {select(m, a.time, b.time), select(m, a.space, b.space)};
}
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> operator*(Same<Real> s, const FourTensor<Real>& a) {
  return {s * a.time, s * a.mixed, s * a.space};
}
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> mul_add(Same<Real> s, const FourTensor<Real>& a,
                                           const FourTensor<Real>& b) {
  return {mul_add(s, a.time, b.time), mul_add(s, a.mixed, b.mixed), mul_add(s, a.space, b.space)};
}
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> select(Mask<Same<Real>> m, const FourTensor<Real>& a,
                                          const FourTensor<Real>& b) {
  return {select(m, a.time, b.time), select(m, a.mixed, b.mixed), select(m, a.space, b.space)};
}

/// E and F
template <class Real>
RADCLOSURE_INLINE FourVector<Real> energy_of(const AllFields<Real>& m) {
  return {m.E, m.F};
}
template <class Real>
RADCLOSURE_INLINE void set_energy(AllFields<Real>& m, const FourVector<Real>& e) {
  m.E = e.time;
  m.F = e.space;
}

/// Q, Qⁱ and Qⁱʲ
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> quadratic_of(const AllFields<Real>& m) {
  return {m.Q, m.Qi, with_trace(m.Qij, m.Q)};
}
template <class Real>
RADCLOSURE_INLINE void set_quadratic(AllFields<Real>& m, const FourTensor<Real>& q) {
  m.Q = q.time;
  m.Qi = q.mixed;
  m.Qij = q.space;
}

template <class Real>
struct Observer {
  Vector<Real> v;
  Real gamma;
  FourVector<Real> u;
};

/// Not finite unless v is below c.
template <class Real>
RADCLOSURE_INLINE Observer<Real> observer_with_velocity(const Vector<Real>& v) {
  const Real gamma = 1 / sqrt(1 - square(v));
  return {v, gamma, {gamma, gamma * v}};
}
template <class Real>
RADCLOSURE_INLINE Observer<Real> observer_with(Real gamma, const Vector<Real>& u) {
  return {(1 / gamma) * u, gamma, {gamma, u}};
}
template <class Real>
RADCLOSURE_INLINE Observer<Real> reversed(const Observer<Real>& a) {
  return {-a.v, a.gamma, {a.gamma, -a.u.space}};
}

template <class Real>
RADCLOSURE_INLINE Mask<Real> is_below_c(const Vector<Real>& v) {
  return square(v) < 1;
}

/// The squared speed of one frame as the other sees it. It is 1 if either moves at c.
template <class Real>
RADCLOSURE_INLINE Real relative_speed_squared(const Vector<Real>& a, const Vector<Real>& b) {
  const Real ratio = (1 - square(a)) * (1 - square(b)) / square(1 - dot(a, b));
  return 1 - min(max(ratio, 0), 1);
}

/// −u_α A^α
template <class Real>
RADCLOSURE_INLINE Real along(const Observer<Real>& observer, const FourVector<Real>& a) {
  return observer.gamma * (a.time - dot(observer.v, a.space));
}

/// −u_β A^{αβ}
template <class Real>
RADCLOSURE_INLINE FourVector<Real> along(const Observer<Real>& observer,
                                         const FourTensor<Real>& a) {
  return observer.gamma *
         FourVector<Real>{a.time - dot(observer.v, a.mixed), a.mixed - a.space * observer.v};
}

/// −u_γ S^{αβγ}, for the tensor S of Q's fields and their fluxes.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> along(const Observer<Real>& observer,
                                         const FourTensor<Real>& fields,
                                         const ThirdRank<Real>& fluxes) {
  const FourVector<Real> top = along(observer, fields);
  return {top.time, top.space, observer.gamma * (fields.space - fluxes * observer.v)};
}

/// The squared length of a four-vector that is orthogonal to u, from its spatial part.
template <class Real>
RADCLOSURE_INLINE Real square_across(const Observer<Real>& observer, const Vector<Real>& a) {
  return square(a) * (1 / square(observer.gamma)) + square(cross(observer.v, a));
}

/// A^α = density u^α + flux^α
template <class Real>
struct DensityAndFlux {
  Real density;
  FourVector<Real> flux;
};

/// The flux is orthogonal to u by construction, so scattering does exactly no work on a gas at
/// rest.
template <class Real>
RADCLOSURE_INLINE DensityAndFlux<Real> split(const Observer<Real>& observer,
                                             const FourVector<Real>& a) {
  const Real density = along(observer, a);
  const Vector<Real> flux = mul_add(-density, observer.u.space, a.space);
  return {density, {dot(observer.v, flux), flux}};
}

/// A^{αβ} + s (4 u^α u^β + η^{αβ})/3: the added part is isotropic to the observer, with density s.
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> add_isotropic(const FourTensor<Real>& a,
                                                 const Observer<Real>& observer, Same<Real> s) {
  const Real third = Real(1.0 / 3) * s;
  const Vector<Real> heavy = (4 * third) * observer.u.space;
  return {a.time + s + dot(heavy, observer.u.space), mul_add(observer.gamma, heavy, a.mixed),
          add_outer(add_identity(a.space, third), heavy, observer.u.space)};
}

/// A^{αβ} + u^α b^β + b^α u^β
template <class Real>
RADCLOSURE_INLINE FourTensor<Real> add_dipole(const FourTensor<Real>& a,
                                              const Observer<Real>& observer,
                                              const FourVector<Real>& b) {
  return {mul_add(2 * observer.gamma, b.time, a.time),
          mul_add(observer.gamma, b.space, mul_add(b.time, observer.u.space, a.mixed)),
          add_both_outers(a.space, observer.u.space, b.space)};
}

/// A pure boost to the observer's frame.
template <class Real>
RADCLOSURE_INLINE FourVector<Real> boosted(const FourVector<Real>& a,
                                           const Observer<Real>& observer) {
  const Real time = along(observer, a);
  return {time, mul_add(-(a.time + time) / (observer.gamma + 1), observer.u.space, a.space)};
}

template <class Real>
RADCLOSURE_INLINE FourTensor<Real> boosted(const FourTensor<Real>& a,
                                           const Observer<Real>& observer) {
  const Vector<Real>& u = observer.u.space;
  const Real share = 1 / (observer.gamma + 1);
  const FourVector<Real> once = along(observer, a);
  const Real twice = along(observer, once);
  const Real both = Real(0.5) * square(share) * (mul_add(2, once.time, a.time) + twice);
  return {twice, mul_add(-share * (once.time + twice), u, once.space),
          add_both_outers(a.space, u, mul_add(both, u, -share * (a.mixed + once.space)))};
}

}  // namespace RADCLOSURE_FORMULAS
