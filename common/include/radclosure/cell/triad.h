// The orthonormal frame of a spatial metric g = EᵀE, with E lower triangular:
//   x̂ = d_x x,   ŷ = d_y (y + s_yx x),   ẑ = d_z (z + s_zx x + s_zy y)
// Since z enters only ẑ, no component with two z indices is needed on the way to the frame.

namespace RADCLOSURE_FORMULAS {

using models::Components;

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
RADCLOSURE_INLINE LinearMap<Real> transpose(const LinearMap<Real>& m) {
  return {{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> plus_transpose(const LinearMap<Real>& m) {
  return {2 * m.x.x, m.x.y + m.y.x, m.x.z + m.z.x, 2 * m.y.y, m.y.z + m.z.y, 2 * m.z.z};
}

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
  if constexpr (layout_of(kFields).has_quadratic()) {
    fields.Qi = m * fields.Qi;
    fields.Qij = m * fields.Qij;
  }
  return fields;
}
template <class Real, int kFields>
RADCLOSURE_INLINE Fluxes<Real, kFields> operator*(const LinearMap<Real>& m,
                                                  Fluxes<Real, kFields> fluxes) {
  fluxes.P = m * fluxes.P;
  if constexpr (layout_of(kFields).has_number()) fluxes.Ni = m * fluxes.Ni;
  if constexpr (layout_of(kFields).has_quadratic()) fluxes.Qijk = m * fluxes.Qijk;
  return fluxes;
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

/// E⁻¹ and Eᵀ take a vector from the frame to its contravariant and its covariant components.
template <class Real>
RADCLOSURE_INLINE LinearMap<Real> to_contravariant(const Triad<Real>& triad) {
  return {tainted(gradient_of(triad, 0), taint_of(triad)), gradient_of(triad, 1),
          gradient_of(triad, 2)};
}
template <class Real>
RADCLOSURE_INLINE LinearMap<Real> to_covariant(const Triad<Real>& triad) {
  return {to_frame(triad, unit_vector<Real>(0)), to_frame(triad, unit_vector<Real>(1)),
          to_frame(triad, unit_vector<Real>(2))};
}

/// Q_zz is whatever gives the frame's Qⁱʲ its trace.
template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> covariant_to_frame(const Triad<Real>& triad,
                                                           Fields<Real, kFields> fields) {
  const LinearMap<Real> up = to_contravariant(triad);
  if constexpr (layout_of(kFields).has_quadratic()) fields.Qij.zz = 0;
  fields = transpose(up) * fields;
  if constexpr (layout_of(kFields).has_quadratic()) {
    const Real zz = (fields.Q - trace(fields.Qij)) / square(up.z);
    fields.Qij = add_outer(fields.Qij, zz * up.z, up.z);
  }
  return fields;
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> to_frame(
    const Triad<Real>& triad, Fields<Real, kFields> fields,
    Components components = Components::kContravariant) {
  if (components == Components::kCovariant) return covariant_to_frame(triad, fields);
  fields.F = to_frame(triad, fields.F);
  if constexpr (layout_of(kFields).has_quadratic()) {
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

/// Takes a Vector, Fields or Fluxes back to the coordinates.
template <class Real, class Tensor>
RADCLOSURE_INLINE Tensor from_frame(const Triad<Real>& triad, const Tensor& tensor,
                                    Components components = Components::kContravariant) {
  return (components == Components::kCovariant ? to_covariant(triad) : to_contravariant(triad)) *
         tensor;
}

/// The frame's velocity is always contravariant.
template <class Real, int kFields>
RADCLOSURE_INLINE Closed<Real, kFields> from_frame(
    const Triad<Real>& triad, const Closed<Real, kFields>& closed,
    Components components = Components::kContravariant) {
  return {from_frame(triad, closed.fields, components),
          from_frame(triad, closed.fluxes, components), from_frame(triad, closed.frame),
          closed.status};
}

/// Each field's flux mⁱ along a coordinate, for a cell that was closed in the frame. The axis's
/// index is always up.
template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> flux_along(
    const Closed<Real, kFields>& closed, const Triad<Real>& triad, int axis,
    Components components = Components::kContravariant) {
  const Vector<Real> gradient = gradient_of(triad, axis);
  const Fields<Real, kFields> flux = gradient.x * flux_along(closed, 0) +
                                     gradient.y * flux_along(closed, 1) +
                                     gradient.z * flux_along(closed, 2);
  return tainted(from_frame(triad, flux, components), taint_of(triad));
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
