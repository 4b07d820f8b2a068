// Reads and writes a tile's rows, one vector of cells at a time.

#if defined(RADCLOSURE_SIMD_CELLS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_CELLS_INL_H
#undef RADCLOSURE_SIMD_CELLS_INL_H
#else
#define RADCLOSURE_SIMD_CELLS_INL_H
#endif

#include <bit>
#include <cstdint>

#include "common/core/tile.h"
#include "common/simd/tensor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

static_assert(kTileCells % kWidestVector == 0 && kWidestVector % kLanes == 0);

/// The kLanes cells of a tile that start at `first`.
class Cells {
 public:
  HWY_INLINE Cells(Tile& tile, std::size_t first)
      : rows_(tile.rows), status_(tile.status.data()), first_(first) {}

  HWY_INLINE Real scalar(RowIndex row) const { return load(place(row)); }
  HWY_INLINE Vector vector(RowIndex row) const {
    return {scalar(row), scalar(row + 1), scalar(row + 2)};
  }
  /// Reads five components; the trace gives zz.
  HWY_INLINE Symmetric symmetric(RowIndex row, Real trace) const {
    const Real xx = scalar(row);
    const Real yy = scalar(row + 3);
    return {xx, scalar(row + 1), scalar(row + 2), yy, scalar(row + 4), trace - xx - yy};
  }
  HWY_INLINE Symmetric symmetric(RowIndex row) const {
    return {scalar(row),     scalar(row + 1), scalar(row + 2),
            scalar(row + 3), scalar(row + 4), scalar(row + 5)};
  }

  HWY_INLINE void set(RowIndex row, Real value) const { store(value, place(row)); }
  HWY_INLINE void set(RowIndex row, const Vector& value) const {
    set(row, value.x);
    set(row + 1, value.y);
    set(row + 2, value.z);
  }
  HWY_INLINE void set_without_zz(RowIndex row, const Symmetric& value) const {
    set(row, Vector{value.xx, value.xy, value.xz});
    set(row + 3, value.yy);
    set(row + 4, value.yz);
  }
  HWY_INLINE void set(RowIndex row, const Symmetric& value) const {
    set_without_zz(row, value);
    set(row + 5, value.zz);
  }

  /// The chosen cells as bits, by their place in the tile.
  HWY_INLINE std::uint64_t bits(Mask chosen) const {
    static_assert(kTileCells <= 64);
    return lane_bits(chosen) << first_;
  }

  HWY_INLINE void flag(Mask chosen, Status status) const {
    for (std::uint64_t left = bits(chosen); left != 0; left &= left - 1) {
      status_[std::countr_zero(left)] |= status;
    }
  }

 private:
  HWY_INLINE double* place(RowIndex row) const { return rows_[row].cell.data() + first_; }

  Row* rows_;
  Status* status_;
  std::size_t first_;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
