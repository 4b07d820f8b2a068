// The source terms of curved coordinates and of gravity (docs/curved-space.md). Each follows from
// how a free particle's energy ε and momentum p change, summed over the light.

namespace RADCLOSURE_FORMULAS {

/// Orthonormal components along r, θ and φ. A finite-volume code gives its cell's averages.
template <class Real>
struct Spherical {
  Real inverse_r, cot_theta_over_r = 0;
  Real lapse = 1;
  Vector<Real> dlapse = {0, 0, 0};
};

/// Orthonormal components along r, φ and z.
template <class Real>
struct Cylindrical {
  Real inverse_r;
  Real lapse = 1;
  Vector<Real> dlapse = {0, 0, 0};
};

/// Derivatives by x, y and z.
template <class Value>
struct Gradient {
  Value x, y, z;
};

/// A 3+1 split, with ∂t g = −2αK + ℒ_β g. The metric is a Triad's, and the shift itself drops out.
template <class Real>
struct Spacetime {
  Real lapse;
  Vector<Real> dlapse;
  Gradient<Vector<Real>> dshift;
  Gradient<Symmetric<Real>> dg;
  Symmetric<Real> K;  ///< covariant
};

/// NaN unless 0 < θ < π. It is exactly 0 at the double nearest to π/2.
template <class Real>
RADCLOSURE_INLINE Real cotangent(Real theta) {
  constexpr double kPi = 3.141592653589793;
  const Mask<Real> valid = (theta > 0) & (theta < Real(kPi));
  theta = select(valid, theta, 1);
  return sin(Real(kPi / 2) - theta) / sin(theta) + taint_unless<Real>(valid);
}

/// In the orthonormal frame,
///   dε/dt = −pull·p + p·stretch·p/ε,   dp/dt = −ε pull + drift p + p·turning·p/ε
/// where dp/dt is the rate of the coordinates' components, carried to the frame.
template <class Real>
struct Connection {
  Vector<Real> pull;
  Symmetric<Real> stretch;
  LinearMap<Real> drift;
  Gradient<Symmetric<Real>> turning;
};

template <class Real, class Value>
RADCLOSURE_INLINE Gradient<Value> operator*(const LinearMap<Real>& m, const Gradient<Value>& a) {
  return {mul_add(m.x.x, a.x, mul_add(m.x.y, a.y, m.x.z * a.z)),
          mul_add(m.y.x, a.x, mul_add(m.y.y, a.y, m.y.z * a.z)),
          mul_add(m.z.x, a.x, mul_add(m.z.y, a.y, m.z.z * a.z))};
}

/// ∂_b g_ac + ∂_c g_ab, for the index a.
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> crossed_derivatives(const Gradient<Symmetric<Real>>& dg, int a) {
  return plus_transpose(
      LinearMap<Real>{component(dg.x, a), component(dg.y, a), component(dg.z, a)});
}

///   dp_i/dt = −ε ∂_i α + p_j ∂_i βʲ + α pʲ pᵏ ∂_i g_jk/(2ε)
///   dpⁱ/dt = −ε ∂ⁱ α + 2α Kⁱ_j pʲ − pʲ ∂_j βⁱ − α Γⁱ_jk pʲ pᵏ/ε
template <class Real>
RADCLOSURE_INLINE Connection<Real> connection_of(const Triad<Real>& triad, const Spacetime<Real>& s,
                                                 Components components) {
  const LinearMap<Real> frame = transpose(to_contravariant(triad));
  const Gradient<Vector<Real>> dshift =
      frame * Gradient<Vector<Real>>{to_frame(triad, s.dshift.x), to_frame(triad, s.dshift.y),
                                     to_frame(triad, s.dshift.z)};
  const Real half = Real(0.5) * s.lapse;
  const Gradient<Symmetric<Real>> dg =
      frame * Gradient<Symmetric<Real>>{half * (frame * s.dg.x), half * (frame * s.dg.y),
                                        half * (frame * s.dg.z)};
  Connection<Real> c = {
      frame * s.dlapse, s.lapse * (frame * s.K), {dshift.x, dshift.y, dshift.z}, dg};
  if (components == Components::kCovariant) return c;
  const LinearMap<Real> shear = transpose(c.drift);
  c.drift = {mul_add(2, component(c.stretch, 0), -shear.x),
             mul_add(2, component(c.stretch, 1), -shear.y),
             mul_add(2, component(c.stretch, 2), -shear.z)};
  c.turning = {dg.x - crossed_derivatives(dg, 0), dg.y - crossed_derivatives(dg, 1),
               dg.z - crossed_derivatives(dg, 2)};
  return c;
}

/// The sums of w dε/dt and w dp/dt over the light, from those of w ε, w p and w p p/ε.
template <class Real>
RADCLOSURE_INLINE FourVector<Real> free_fall(const Connection<Real>& c, const FourTensor<Real>& m) {
  const Vector<Real> turned = {contract(c.turning.x, m.space), contract(c.turning.y, m.space),
                               contract(c.turning.z, m.space)};
  return {contract(c.stretch, m.space) - dot(c.pull, m.mixed),
          mul_add(-m.time, c.pull, c.drift * m.mixed + turned)};
}

template <class Real>
RADCLOSURE_INLINE FourVector<Real> free_fall(const Spherical<Real>& s, const FourTensor<Real>& m) {
  const Symmetric<Real>& p = m.space;
  const Vector<Real> turned = mul_add(s.cot_theta_over_r, Vector<Real>{0, p.zz, -p.yz},
                                      s.inverse_r * Vector<Real>{p.yy + p.zz, -p.xy, -p.xz});
  return {-dot(s.dlapse, m.mixed), mul_add(-m.time, s.dlapse, s.lapse * turned)};
}

template <class Real>
RADCLOSURE_INLINE FourVector<Real> free_fall(const Cylindrical<Real>& s,
                                             const FourTensor<Real>& m) {
  const Vector<Real> turned = s.inverse_r * Vector<Real>{m.space.yy, -m.space.xy, 0};
  return {-dot(s.dlapse, m.mixed), mul_add(-m.time, s.dlapse, s.lapse * turned)};
}

/// The weight w is 1 for E and F. For Q's fields, by the product rule, it is ε and then each pⁱ.
/// The trace of the result's Qij is not its Q, since the metric changes along a ray.
template <class Real, int kFields, class Place>
RADCLOSURE_INLINE Fields<Real, kFields> sources_in_frame(const Fields<Real, kFields>& m,
                                                         const Fluxes<Real, kFields>& fluxes,
                                                         const Place& place) {
  Fields<Real, kFields> s;
  const FourVector<Real> linear = free_fall(place, FourTensor<Real>{m.E, m.F, fluxes.P});
  s.E = linear.time;
  s.F = linear.space;
  if constexpr (layout_of(kFields).has_number()) s.N = 0;
  if constexpr (layout_of(kFields).has_quadratic()) {
    const FourTensor<Real> q = quadratic_of(m);
    const FourVector<Real> t = free_fall(place, q);
    Array<FourVector<Real>, 3> by;
    RADCLOSURE_UNROLL
    for (int i = 0; i < 3; ++i) {
      by[i] = free_fall(place, FourTensor<Real>{component(q.mixed, i), component(q.space, i),
                                                component(fluxes.Qijk, i)});
    }
    s.Q = 2 * t.time;
    s.Qi = t.space + Vector<Real>{by[0].time, by[1].time, by[2].time};
    s.Qij = plus_transpose(LinearMap<Real>{by[0].space, by[1].space, by[2].space});
  }
  return s;
}

/// S in ∂t m + div mⁱ = −G + S, for a Spherical or a Cylindrical.
template <class Real, int kFields, class Coordinates>
RADCLOSURE_INLINE Checked<Real, kFields> geometry(const Closed<Real, kFields>& closed,
                                                  const Coordinates& place) {
  return checked(sources_in_frame(closed.fields, closed.fluxes, place),
                 taint_unless<Real>((place.inverse_r >= 0) & (place.lapse >= 0)), closed.status);
}

/// S in ∂t (√g m) + ∂i [√g (α mⁱ − βⁱ m)] = √g (−αG + S), in the coordinates' components, for a
/// cell that was closed in the frame.
template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> geometry(
    const Closed<Real, kFields>& closed, const Triad<Real>& triad, const Spacetime<Real>& spacetime,
    Components components = Components::kContravariant) {
  const Fields<Real, kFields> sources =
      sources_in_frame(closed.fields, closed.fluxes, connection_of(triad, spacetime, components));
  return checked(from_frame(triad, sources, components), taint_unless<Real>(spacetime.lapse >= 0),
                 closed.status);
}

}  // namespace RADCLOSURE_FORMULAS
