#include "common/geometry/triad.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/triad.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

HWY_INLINE void set_normal(const Cells& cells, const Triad& triad, RowIndex axis,
                           const Vector& gradient) {
  const Real length = sqrt(square(gradient));
  cells.set(triad.normals() + 3 * axis, (1.0 / length) * gradient);
  cells.set(triad.normal_lengths() + axis, length);
}

// Cholesky's method, from z back to x. An invalid cell carries on in flat space.
void find_triad(Tile& tile, const Triad& triad) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Symmetric g = cells.symmetric(triad.metric);
    const Real zx = g.xz / g.zz;
    const Real zy = g.yz / g.zz;
    const Real yy = neg_mul_add(g.yz, zy, g.yy);
    const Real xy = neg_mul_add(g.yz, zx, g.xy);
    const Real yx = xy / yy;
    const Real xx = neg_mul_add(xy, yx, neg_mul_add(g.xz, zx, g.xx));
    const Mask valid = (g.zz > 0.0) & (yy > 0.0) & (xx > 0.0);
    cells.flag(!valid, kInvalid);

    const Vector shears = select(valid, Vector{zx, zy, yx}, {0.0, 0.0, 0.0});
    const Vector scales = select(valid, Vector{sqrt(xx), sqrt(yy), sqrt(g.zz)}, {1.0, 1.0, 1.0});
    const Vector inverse = {1.0 / scales.x, 1.0 / scales.y, 1.0 / scales.z};
    cells.set(triad.shears(), shears);
    cells.set(triad.scales(), scales);
    cells.set(triad.negated_shears(), -1.0 * shears);
    cells.set(triad.inverse_scales(), inverse);
    // The rows of E⁻¹.
    set_normal(cells, triad, 0, {inverse.x, 0.0, 0.0});
    set_normal(cells, triad, 1, {-shears.z * inverse.x, inverse.y, 0.0});
    set_normal(
        cells, triad, 2,
        {mul_add(shears.y, shears.z, -shears.x) * inverse.x, -shears.y * inverse.y, inverse.z});
  }
}

void to_coordinate_speeds(Tile& tile, const SpeedRows& rows) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    for (RowIndex axis = 0; axis < 3; ++axis) {
      const Real length =
          rows.triad ? cells.scalar(rows.triad->normal_lengths() + axis) : Real(1.0);
      const Real light = cells.scalar(rows.lapse_and_shift) * length;
      const Real shift = cells.scalar(rows.lapse_and_shift + 1 + axis);
      for (const RowIndex row : {rows.speeds + 2 * axis, rows.speeds + 2 * axis + 1}) {
        cells.set(row, light * cells.scalar(row) - shift);
      }
    }
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(find_triad);
HWY_EXPORT(to_coordinate_speeds);

Stage triad_stage(const Triad& triad, simd::Target target) {
  return [=](Tile& tile) { RADCLOSURE_KERNEL(find_triad, target)(tile, triad); };
}

Stage coordinate_speeds_stage(const SpeedRows& rows, simd::Target target) {
  return [=](Tile& tile) { RADCLOSURE_KERNEL(to_coordinate_speeds, target)(tile, rows); };
}

}  // namespace radclosure
#endif
