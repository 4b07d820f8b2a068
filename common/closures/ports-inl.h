// Where a closure's kernel gets its fields and puts its fluxes: a tile's rows, or the caller's own
// columns. A flux is named by its l and its place among those of εˡ.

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

class RowPort {
 public:
  static constexpr bool kHasRows = true;

  HWY_INLINE RowPort(Tile& tile, const System& system) : tile_(tile), system_(system) {}

  template <int kFields>
  HWY_INLINE Fields<Lanes, kFields> fields(std::size_t i) const {
    return Cells(tile_, i).fields<kFields>(system_);
  }

  template <int kFields>
  HWY_INLINE void set_repaired(std::size_t i, const Fields<Lanes, kFields>& repaired,
                               LaneFlags status) const {
    if (HWY_LIKELY(!any(status))) return;
    Cells(tile_, i).set_fields(system_, repaired);
    Cells(tile_, i).flag(status);
  }
  HWY_INLINE void set_flux(std::size_t i, int l, int place, Lanes value) const {
    Cells(tile_, i).set(system_.tensors[l].fluxes + place, value);
  }

 private:
  Tile& tile_;
  const System& system_;
};

/// For a closure whose P is finite wherever its fields are.
class StreamPort {
 public:
  static constexpr bool kHasRows = false;

  HWY_INLINE StreamPort(Tile& tile, const Streams& streams, std::size_t first)
      : tile_(tile), streams_(streams), first_(first) {}

  template <int kFields>
  HWY_INLINE Fields<Lanes, kFields> fields(std::size_t i) {
    Array<Lanes, kFields> values;
    Lanes sum = 0;
    RADCLOSURE_UNROLL
    for (int k = 0; k < kFields; ++k) {
      const Stream<const double>& column = streams_.fields[k + (kFields == 4 ? 1 : 0)];
      values[k] = column.scale * load(column.data + first_ + i);
      sum = k == 0 ? values[k] : sum + values[k];
    }
    watch_.see(sum);
    return fields_from(values);
  }

  template <int kFields>
  HWY_INLINE void set_repaired(std::size_t i, const Fields<Lanes, kFields>& /*repaired*/,
                               LaneFlags status) const {
    Cells(tile_, i).flag(status);
  }
  HWY_INLINE void set_flux(std::size_t i, int l, int place, Lanes value) {
    const Stream<double>& column = streams_.fluxes[(l == 0 ? 0 : l == 1 ? 3 : 9) + place];
    if (column.data == nullptr) return;
    // P has no odd index, so its units are E's.
    store(l == 1 ? value : watch_.see(column.scale * value), column.data + first_ + i);
  }
  HWY_INLINE bool all_finite() const { return watch_.all_finite(); }

 private:
  Tile& tile_;
  const Streams& streams_;
  std::size_t first_;
  FiniteWatch watch_;
};

template <class Port>
HWY_INLINE void set_fluxes(Port& port, std::size_t i, const Vector<Lanes>& n) {
  port.set_flux(i, 0, 0, n.x);
  port.set_flux(i, 0, 1, n.y);
  port.set_flux(i, 0, 2, n.z);
}

template <class Port>
HWY_INLINE void set_fluxes(Port& port, std::size_t i, const Symmetric<Lanes>& p) {
  const Array<Lanes, 6> values = {{p.xx, p.xy, p.xz, p.yy, p.yz, p.zz}};
  RADCLOSURE_UNROLL
  for (int k = 0; k < 6; ++k) port.set_flux(i, 1, k, values[k]);
}

template <class Port>
HWY_INLINE void set_fluxes(Port& port, std::size_t i, const ThirdRank<Lanes>& q) {
  const Array<Lanes, 10> values = {
      {q.xxx, q.xxy, q.xxz, q.xyy, q.xyz, q.xzz, q.yyy, q.yyz, q.yzz, q.zzz}};
  RADCLOSURE_UNROLL
  for (int k = 0; k < 10; ++k) port.set_flux(i, 2, k, values[k]);
}

/// For a closure with 4 or 5 fields.
template <class Port, int kFields>
HWY_INLINE void set_closed(Port& port, std::size_t i, const Closed<Lanes, kFields>& closed) {
  set_fluxes(port, i, closed.fluxes.P);
  if constexpr (kFields > 4) set_fluxes(port, i, closed.fluxes.Ni);
  port.set_repaired(i, closed.fields, closed.status);
}

/// For a closure that needs nothing but its 4 or 5 fields.
template <class Closure, int kFields>
bool close_streams(Tile& tile, const Streams& streams, std::size_t first) {
  StreamPort port(tile, streams, first);
  for (std::size_t i = 0, end = tile.cells; i < end; i += kLanes)
    set_closed(port, i, close_finite(Closure(), port.fields<kFields>(i)));
  return port.all_finite();
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
