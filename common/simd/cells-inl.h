// Reads and writes a tile's rows, one vector of cells at a time.

#if defined(RADCLOSURE_SIMD_CELLS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_CELLS_INL_H
#undef RADCLOSURE_SIMD_CELLS_INL_H
#else
#define RADCLOSURE_SIMD_CELLS_INL_H
#endif

#include <bit>
#include <cstdint>

#include "common/core/system.h"
#include "common/simd/formulas-inl.h"
#include "common/simd/target.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

static_assert(kTileCells % kWidestVector == 0 && kWidestVector % kLanes == 0);

/// Calls work(count), with the number of the layout's fields up to Q's as a constant.
template <class Work>
HWY_INLINE auto with_fields_of(const Layout& layout, const Work& work) {
  if (layout.has_quadratic()) return work(std::integral_constant<int, kAllFields>());
  if (layout.has_number()) return work(std::integral_constant<int, kNumberFields>());
  return work(std::integral_constant<int, kEnergyFields>());
}

/// The kLanes cells of a tile that start at `first`.
class Cells {
 public:
  HWY_INLINE Cells(Tile& tile, std::size_t first)
      : rows_(tile.rows), status_(tile.status.data() + first), first_(first) {}

  HWY_INLINE Lanes scalar(RowIndex row) const { return load(place(row)); }
  HWY_INLINE Vector<Lanes> vector(RowIndex row) const {
    return {scalar(row), scalar(row + 1), scalar(row + 2)};
  }
  HWY_INLINE Symmetric<Lanes> symmetric(RowIndex row) const {
    return {scalar(row),     scalar(row + 1), scalar(row + 2),
            scalar(row + 3), scalar(row + 4), scalar(row + 5)};
  }
  HWY_INLINE ThirdRank<Lanes> third_rank(RowIndex q) const {
    return {scalar(q),     scalar(q + 1), scalar(q + 2), scalar(q + 3), scalar(q + 4),
            scalar(q + 5), scalar(q + 6), scalar(q + 7), scalar(q + 8), scalar(q + 9)};
  }

  /// From the first rows of N, E and Q.
  template <int kFields>
  HWY_INLINE Fields<Lanes, kFields> fields(RowIndex n, RowIndex e, RowIndex q) const {
    Fields<Lanes, kFields> m;
    m.E = scalar(e);
    m.F = vector(e + 1);
    if constexpr (layout_of(kFields).has_number()) m.N = scalar(n);
    if constexpr (layout_of(kFields).has_quadratic()) {
      m.Q = scalar(q);
      m.Qi = vector(q + 1);
      m.Qij = with_trace(Symmetric<Lanes>{scalar(q + 4), scalar(q + 5), scalar(q + 6),
                                          scalar(q + 7), scalar(q + 8), 0},
                         m.Q);
    }
    return m;
  }
  template <int kFields>
  HWY_INLINE Fields<Lanes, kFields> fields(const System& s) const {
    return fields<kFields>(s.tensors[0].fields, s.tensors[1].fields, s.tensors[2].fields);
  }
  template <int kFields>
  HWY_INLINE Fluxes<Lanes, kFields> fluxes(const System& s) const {
    Fluxes<Lanes, kFields> m;
    m.P = symmetric(s.tensors[1].fluxes);
    if constexpr (layout_of(kFields).has_number()) m.Ni = vector(s.tensors[0].fluxes);
    if constexpr (layout_of(kFields).has_quadratic()) m.Qijk = third_rank(s.tensors[2].fluxes);
    return m;
  }

  HWY_INLINE void set(RowIndex row, Lanes value) const { store(value, place(row)); }
  HWY_INLINE void set(RowIndex row, const Vector<Lanes>& a) const {
    set(row, a.x);
    set(row + 1, a.y);
    set(row + 2, a.z);
  }
  HWY_INLINE void set(RowIndex row, const Symmetric<Lanes>& a) const {
    set(row, component(a, 0));
    set(row + 3, Vector<Lanes>{a.yy, a.yz, a.zz});
  }
  template <int kFields>
  HWY_INLINE void set_fields(RowIndex n, RowIndex e, RowIndex q,
                             const Fields<Lanes, kFields>& m) const {
    set(e, m.E);
    set(e + 1, m.F);
    if constexpr (layout_of(kFields).has_number()) set(n, m.N);
    if constexpr (layout_of(kFields).has_quadratic()) {
      set(q, m.Q);
      set(q + 1, m.Qi);
      set(q + 4, component(m.Qij, 0));
      set(q + 7, m.Qij.yy);
      set(q + 8, m.Qij.yz);
    }
  }
  template <int kFields>
  HWY_INLINE void set_fields(const System& s, const Fields<Lanes, kFields>& m) const {
    set_fields(s.tensors[0].fields, s.tensors[1].fields, s.tensors[2].fields, m);
  }

  /// The chosen cells as bits, by their place in the tile.
  HWY_INLINE std::uint64_t bits(LaneMask chosen) const {
    static_assert(kTileCells <= 64);
    return lane_bits(chosen) << first_;
  }

  HWY_INLINE LaneFlags flags() const { return load_flags(status_); }
  HWY_INLINE void flag(LaneFlags flags) const { add_flags(flags, status_); }
  HWY_INLINE void flag(LaneMask chosen, Status status) const {
    for (std::uint64_t left = lane_bits(chosen); left != 0; left &= left - 1)
      status_[std::countr_zero(left)] |= status;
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
