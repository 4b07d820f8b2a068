// The orthonormal frame of a spatial metric g = EᵀE, with E lower triangular:
//   x̂ = d_x x,   ŷ = d_y (y + s_yx x),   ẑ = d_z (z + s_zx x + s_zy y)
// Since z enters only ẑ, no component with two z indices is needed on the way to the frame.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Triad {
  Vector<Real> shears;                  ///< s_zx s_zy s_yx
  Vector<Real> scales, inverse_scales;  ///< d and 1/d
  /// kInvalid if the metric is not positive definite. The triad is then that of flat space.
  Flags<Real> status;
};

/// Cholesky's method, from z back to x. The metric is covariant.
template <class Real>
RADCLOSURE_INLINE Triad<Real> orthonormal_frame(const Symmetric<Real>& g) {
  const Real zx = g.xz / g.zz;
  const Real zy = g.yz / g.zz;
  const Real yy = neg_mul_add(g.yz, zy, g.yy);
  const Real xy = neg_mul_add(g.yz, zx, g.xy);
  const Real yx = xy / yy;
  const Real xx = neg_mul_add(xy, yx, neg_mul_add(g.xz, zx, g.xx));
  const Mask<Real> valid =
      (g.zz > 0) & (yy > 0) & (xx > 0) & is_zero(taint_of(Vector<Real>{xx, yy, g.zz}));
  const Vector<Real> scales =
      select(valid, Vector<Real>{sqrt(xx), sqrt(yy), sqrt(g.zz)}, {1, 1, 1});
  return {select(valid, Vector<Real>{zx, zy, yx}, {0, 0, 0}),
          scales,
          {1 / scales.x, 1 / scales.y, 1 / scales.z},
          flag(!valid, kInvalid)};
}

/// The gradient of x, y or z in the frame: a row of E⁻¹.
template <class Real>
RADCLOSURE_INLINE Vector<Real> gradient_of(const Triad<Real>& triad, int axis) {
  const Vector<Real>& s = triad.shears;
  const Vector<Real>& inverse = triad.inverse_scales;
  if (axis == 0) return {inverse.x, 0, 0};
  if (axis == 1) return {-s.z * inverse.x, inverse.y, 0};
  return {mul_add(s.y, s.z, -s.x) * inverse.x, -s.y * inverse.y, inverse.z};
}

/// dxⁱ/dt = α √gⁱⁱ λ − βⁱ, for a speed λ that the normal observer measures.
template <class Real>
RADCLOSURE_INLINE Real coordinate_speed(Real speed, Real gradient_length, Real lapse, Real shift) {
  return lapse * gradient_length * speed - shift;
}

/// A matrix, by its rows, that acts on each index of a tensor.
template <class Real>
struct LinearMap {
  Vector<Real> x, y, z;
};

template <class Real>
RADCLOSURE_INLINE Vector<Real> operator*(const LinearMap<Real>& m, const Vector<Real>& a) {
  return {dot(m.x, a), dot(m.y, a), dot(m.z, a)};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> operator*(const LinearMap<Real>& m, const Symmetric<Real>& a) {
  const Vector<Real> x = m * (a * m.x), y = m * (a * m.y);
  return {x.x, x.y, x.z, y.y, y.z, dot(m.z, a * m.z)};
}
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> operator*(const LinearMap<Real>& m, const ThirdRank<Real>& a) {
  const Symmetric<Real> x = m * (a * m.x), y = m * (a * m.y), z = m * (a * m.z);
  return {x.xx, x.xy, x.xz, x.yy, x.yz, x.zz, y.yy, y.yz, y.zz, z.zz};
}
template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> operator*(const LinearMap<Real>& m,
                                                  Fields<Real, kFields> fields) {
  fields.F = m * fields.F;
  if constexpr (kFields > 5) {
    fields.Qi = m * fields.Qi;
    fields.Qij = m * fields.Qij;
  }
  return fields;
}
template <class Real, int kFields>
RADCLOSURE_INLINE Fluxes<Real, kFields> operator*(const LinearMap<Real>& m,
                                                  Fluxes<Real, kFields> fluxes) {
  fluxes.P = m * fluxes.P;
  if constexpr (kFields > 4) fluxes.Ni = m * fluxes.Ni;
  if constexpr (kFields > 5) fluxes.Qijk = m * fluxes.Qijk;
  return fluxes;
}
template <class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> operator*(const LinearMap<Real>& m,
                                                  const Closed<Real, kFields>& closed) {
  return {m * closed.fields, m * closed.fluxes, m * closed.frame, closed.status};
}

template <class Real>
RADCLOSURE_INLINE Real taint_of(const Triad<Real>& triad) {
  return taint_unless<Real>(!has(triad.status, kInvalid));
}

/// Contravariant components in the frame. An invalid triad makes them NaN.
template <class Real>
RADCLOSURE_INLINE Vector<Real> to_frame(const Triad<Real>& triad, const Vector<Real>& a) {
  const Vector<Real>& s = triad.shears;
  const Vector<Real> d = tainted(triad.scales, taint_of(triad));
  return {d.x * a.x, d.y * mul_add(s.z, a.x, a.y), d.z * mul_add(s.y, a.y, mul_add(s.x, a.x, a.z))};
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> to_frame(const Triad<Real>& triad,
                                                 Fields<Real, kFields> fields) {
  fields.F = to_frame(triad, fields.F);
  if constexpr (kFields > 5) {
    fields.Qi = to_frame(triad, fields.Qi);
    const Symmetric<Real>& q = fields.Qij;
    const Vector<Real> by_x = to_frame(triad, component(q, 0));
    const Vector<Real> by_y = to_frame(triad, component(q, 1));
    const Vector<Real> x = triad.scales.x * by_x;
    const Vector<Real> y = triad.scales.y * mul_add(triad.shears.z, by_x, by_y);
    fields.Qij = with_trace(Symmetric<Real>{x.x, x.y, x.z, y.y, y.z, 0}, fields.Q);
  }
  return fields;
}

/// Takes a Vector, Fields, Fluxes or a Closed back to contravariant components.
template <class Real, class Tensor>
RADCLOSURE_INLINE Tensor from_frame(const Triad<Real>& triad, const Tensor& tensor) {
  return LinearMap<Real>{tainted(gradient_of(triad, 0), taint_of(triad)), gradient_of(triad, 1),
                         gradient_of(triad, 2)} *
         tensor;
}

/// The bounds on dxⁱ/dt, for a cell that was closed in the frame.
template <class Closure, class Real, int kFields>
RADCLOSURE_INLINE Speeds<Real> wave_bounds(const Closure& closure,
                                           const Closed<Real, kFields>& closed,
                                           const Triad<Real>& triad, int axis, Same<Real> lapse = 1,
                                           Same<Real> shift = 0) {
  const Vector<Real> gradient = gradient_of(triad, axis);
  const Real length = sqrt(square(gradient));
  const Speeds<Real> bounds = wave_bounds(closure, closed, (1 / length) * gradient);
  lapse = lapse + taint_of(triad) + taint_unless<Real>(lapse >= 0);
  return {coordinate_speed(bounds.lowest, length, lapse, shift),
          coordinate_speed(bounds.highest, length, lapse, shift)};
}

}  // namespace RADCLOSURE_FORMULAS
