// Where a closure's kernel gets its fields and puts its fluxes: a tile's rows, or the caller's own
// columns.

#if defined(RADCLOSURE_CLOSURES_PORTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_PORTS_INL_H
#undef RADCLOSURE_CLOSURES_PORTS_INL_H
#else
#define RADCLOSURE_CLOSURES_PORTS_INL_H
#endif

#include "common/closures/state.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

template <int kFields>
class RowPort {
 public:
  static constexpr bool kHasRows = true;

  HWY_INLINE RowPort(Tile& tile, const System& system) : tile_(tile), system_(system) {}

  HWY_INLINE Fields<Lanes, kFields> fields(std::size_t i) const {
    return Cells(tile_, i).fields<kFields>(system_);
  }
  HWY_INLINE Fields<Lanes, kFields> checked_fields(std::size_t i) const { return fields(i); }

  HWY_INLINE void set_repaired(std::size_t i, const Fields<Lanes, kFields>& repaired,
                               LaneFlags status) const {
    if (HWY_LIKELY(!any(status))) return;
    Cells(tile_, i).set_fields(system_, repaired);
    Cells(tile_, i).flag(status);
  }

  template <int kPower, int kCount>
  HWY_INLINE void set_fluxes(std::size_t i, const Array<Lanes, kCount>& values) const {
    const Cells cells(tile_, i);
    const RowIndex first = system_.tensors[kPower].fluxes;
    RADCLOSURE_UNROLL
    for (int k = 0; k < kCount; ++k) cells.set(first + k, values[k]);
  }

 private:
  Tile& tile_;
  const System& system_;
};

/// For a closure whose P is finite wherever its fields are.
template <int kFields>
class StreamPort {
 public:
  static constexpr bool kHasRows = false;

  HWY_INLINE StreamPort(Tile& tile, const Streams& streams, std::size_t first)
      : tile_(tile), streams_(streams), first_(first) {}

  HWY_INLINE Fields<Lanes, kFields> fields(std::size_t i) const {
    Array<Lanes, kFields> values;
    RADCLOSURE_UNROLL
    for (int k = 0; k < kFields; ++k)
      values[k] = streams_.fields[k].scale * load(streams_.fields[k].data + first_ + i);
    return fields_from(values);
  }
  /// Flags the cells whose fields are not finite.
  HWY_INLINE Fields<Lanes, kFields> checked_fields(std::size_t i) const {
    const Fields<Lanes, kFields> read = fields(i);
    flag_if_tainted(i, taint_of(read));
    return read;
  }

  HWY_INLINE void set_repaired(std::size_t i, const Fields<Lanes, kFields>& /*repaired*/,
                               LaneFlags status) const {
    Cells(tile_, i).flag(status);
  }

  template <int kPower, int kCount>
  HWY_INLINE void set_fluxes(std::size_t i, const Array<Lanes, kCount>& values) const {
    constexpr int kFirst = layout_of(kFields).first_flux(kPower);
    Lanes taint = 0;  // by sums, since products are the scarcer
    RADCLOSURE_UNROLL
    for (int k = 0; k < kCount; ++k) {
      const Stream<double>& column = streams_.fluxes[kFirst + k];
      if (column.data == nullptr) continue;
      // P has the units of E. The others have a factor c, and may overflow.
      const Lanes value = kPower == 1 ? values[k] : column.scale * values[k];
      store(value, column.data + first_ + i);
      taint = taint + hidden_zero(value);
    }
    if constexpr (kPower != 1) flag_if_tainted(i, taint);
  }

 private:
  HWY_INLINE void flag_if_tainted(std::size_t i, Lanes taint) const {
    if (const LaneMask invalid = !is_zero(taint); HWY_UNLIKELY(any(invalid)))
      Cells(tile_, i).flag(invalid, kInvalid);
  }

  Tile& tile_;
  const Streams& streams_;
  std::size_t first_;
};

template <class Port>
HWY_INLINE void set_fluxes(const Port& port, std::size_t i, const Vector<Lanes>& n) {
  port.template set_fluxes<0, 3>(i, {{n.x, n.y, n.z}});
}

template <class Port>
HWY_INLINE void set_fluxes(const Port& port, std::size_t i, const Symmetric<Lanes>& p) {
  port.template set_fluxes<1, 6>(i, {{p.xx, p.xy, p.xz, p.yy, p.yz, p.zz}});
}

template <class Port>
HWY_INLINE void set_fluxes(const Port& port, std::size_t i, const ThirdRank<Lanes>& q) {
  port.template set_fluxes<2, 10>(
      i, {{q.xxx, q.xxy, q.xxz, q.xyy, q.xyz, q.xzz, q.yyy, q.yyz, q.yzz, q.zzz}});
}

/// For a closure with 4 or 5 fields.
template <class Port, int kFields>
HWY_INLINE void set_closed(const Port& port, std::size_t i, const Closed<Lanes, kFields>& closed) {
  set_fluxes(port, i, closed.fluxes.P);
  if constexpr (layout_of(kFields).has_number()) set_fluxes(port, i, closed.fluxes.Ni);
  port.set_repaired(i, closed.fields, closed.status);
}

template <class Closure, int kFields>
HWY_NOINLINE void close_in_full(const StreamPort<kFields>& port, std::size_t i) {
  set_closed(port, i, close_finite(Closure(), port.checked_fields(i)));
}

/// For a closure that needs nothing but its 4 or 5 fields. Plain fluxes need no other check.
template <class Closure, int kFields>
void close_streams(Tile& tile, const Streams& streams, std::size_t first) {
  const StreamPort<kFields> port(tile, streams, first);
  for (std::size_t i = 0, end = tile.cells; i < end; i += kLanes) {
    const Fields<Lanes, kFields> fields = port.fields(i);
    LaneMask is_plain = plain_flux(fields.E, fields.F).is_plain;
    if constexpr (layout_of(kFields).has_number()) is_plain = is_plain & is_plain_number(fields.N);
    if (HWY_UNLIKELY(any(!is_plain))) {
      close_in_full<Closure>(port, i);
      continue;
    }
    const Fluxes<Lanes, kFields> fluxes = close_finite(Closure(), fields).fluxes;
    set_fluxes(port, i, fluxes.P);
    if constexpr (layout_of(kFields).has_number()) set_fluxes(port, i, fluxes.Ni);
  }
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
