// What the closures' cheap bounds on their wave speeds share.

#if defined(RADCLOSURE_SPEEDS_BOUNDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SPEEDS_BOUNDS_INL_H
#undef RADCLOSURE_SPEEDS_BOUNDS_INL_H
#else
#define RADCLOSURE_SPEEDS_BOUNDS_INL_H
#endif

#include "common/simd/cells-inl.h"
#include "common/speeds/bounds.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Vector normal(const Cells& cells, const BoundRows& rows, RowIndex axis) {
  if (rows.normals) return cells.vector(*rows.normals + 3 * axis);
  return {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
}

/// Widens the bounds by more than their rounding, and keeps them within ±c. NaN becomes ±c.
HWY_INLINE void set_bounds(const Cells& cells, const BoundRows& rows, RowIndex axis, Real lowest,
                           Real highest) {
  constexpr double kMargin = 1e-7;
  cells.set(rows.bounds + 2 * axis, max(lowest - kMargin, -1.0));
  cells.set(rows.bounds + 2 * axis + 1, min(highest + kMargin, 1.0));
}

/// The lab's view of waves that have the speed s in every direction in a frame of velocity v:
///   λ = (v_n (1 − s²) ± s √((1 − v²)(1 − v² s² − v_n² (1 − s²))))/(1 − v² s²)
HWY_INLINE void set_acoustic_bounds(const Cells& cells, const BoundRows& rows, const Vector& v,
                                    Real s_squared) {
  const Real g = max(1.0 - square(v), 0.0);
  const Real slack = 1.0 - s_squared;
  const Real divisor = mul_add(g, s_squared, slack);
  const Real inverse = select(slack > 0.0, 1.0 / divisor, std::numeric_limits<double>::quiet_NaN());
  for (RowIndex axis = 0; axis < 3; ++axis) {
    const Real along = dot(v, normal(cells, rows, axis));
    const Real spread = sqrt(s_squared * g * max(neg_mul_add(slack, square(along), divisor), 0.0));
    set_bounds(cells, rows, axis, mul_add(along, slack, -spread) * inverse,
               mul_add(along, slack, spread) * inverse);
  }
}

/// The squared speed of one frame as the other sees it. It is 1 if either moves at c.
HWY_INLINE Real relative_speed_squared(const Vector& a, const Vector& b) {
  const Real ratio = (1.0 - square(a)) * (1.0 - square(b)) / square(1.0 - dot(a, b));
  return 1.0 - min(max(ratio, 0.0), 1.0);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
