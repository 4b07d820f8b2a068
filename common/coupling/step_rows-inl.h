// The implicit step's rows, as the formulas take them.

#if defined(RADCLOSURE_COUPLING_STEP_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#undef RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#else
#define RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#endif

#include <span>

#include "common/coupling/step.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Gas<Lanes> gas_in(const Cells& cells, const GasRows& step) {
  return {step.gas.heats() ? step.c_squared * cells.scalar(step.density) : Lanes(0),
          cells.vector(step.velocity), cells.scalar(step.kt)};
}

HWY_INLINE IdealGas<Lanes> eos_in(const Cells& cells, const GasRows& step) {
  return {step.gas.heats() ? cells.scalar(step.cv) * (1 / step.c_squared) : Lanes(0),
          step.gas.adiabatic_index, step.gas.cv_power, cells.scalar(step.kt)};
}

/// Where one list of a system's fields keeps those up to Q.
struct FieldRows {
  HWY_INLINE explicit FieldRows(const System& system)
      : layout(system),
        n(system.tensors[0].fields),
        e(system.tensors[1].fields),
        q(system.tensors[2].fields) {}
  /// For a list in consecutive rows.
  HWY_INLINE FieldRows(const Layout& list, RowIndex first)
      : layout(list), n(first), e(first + list.first_field(1)), q(first + list.first_field(2)) {}

  /// Leaves the blocks that it lacks as they are.
  HWY_INLINE void get(const Cells& cells, AllFields<Lanes>& fields) const {
    if (layout.has_quadratic()) {
      fields = cells.fields<kAllFields>(n, e, q);
      return;
    }
    set_energy(fields, {cells.scalar(e), cells.vector(e + 1)});
    if (layout.has_number()) fields.N = cells.scalar(n);
  }
  HWY_INLINE void set(const Cells& cells, const AllFields<Lanes>& fields) const {
    if (layout.has_quadratic()) return cells.set_fields(n, e, q, fields);
    cells.set_fields(n, e, q, resized<kEnergyFields>(fields));
    if (layout.has_number()) cells.set(n, fields.N);
  }

  Layout layout;
  RowIndex n, e, q;
};

/// Cells of a tile, as bits.
using CellSet = std::uint64_t;

/// The vector that starts at the cell `first`.
HWY_INLINE LaneMask lanes_in(CellSet cells, std::size_t first) {
  constexpr CellSet kAll = (CellSet{1} << kLanes) - 1;
  if (((cells >> first) & kAll) == kAll) return !LaneMask();
  std::array<double, kLanes> chosen;
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    chosen[lane] = static_cast<double>((cells >> (first + lane)) & 1U);
  return load(chosen.data()) > 0;
}

/// Marks a gas that cannot take a step, and returns the lanes whose cells are there and valid.
HWY_INLINE LaneMask usable_lanes(Tile& tile, std::size_t first, const GasRows& step,
                                 const Gas<Lanes>& gas) {
  const Cells cells(tile, first);
  LaneMask invalid = has(cells.flags(), kInvalid) | !is_below_c(gas.v);
  if (step.gas.heats() && step.gas.cv_power != 0) invalid = invalid | is_zero(gas.kt);
  cells.flag(invalid, kInvalid);
  const CellSet filled = tile.filled == kTileCells ? ~CellSet() : (CellSet{1} << tile.filled) - 1;
  return lanes_in(filled, first) & !invalid;
}

HWY_INLINE void copy_inputs(std::span<const Subroutine::Link> links, const Cells& host,
                            const Cells& own) {
  for (const Subroutine::Link& link : links) own.set(link.own, host.scalar(link.host));
}

/// Moves the gas on from `old`, and writes what it has gained.
HWY_INLINE void put_gas(const Cells& cells, const GasRows& step, const Gas<Lanes>& old,
                        const RelaxedGas<Lanes>& after) {
  const Gas<Lanes>& now = after.gas;
  for (const ThermalInput& input : step.thermal_inputs)
    cells.set(input.row, cells.scalar(input.row) * thermal_factor(now.kt, old.kt, input.power));
  cells.set(step.kt, now.kt);
  if (step.gas.moves()) {
    cells.set(step.density, select(is_zero(now.density - old.density), cells.scalar(step.density),
                                   now.density * (1 / step.c_squared)));
    cells.set(step.velocity, now.v);
  }
  cells.set(step.exchange, after.dE);
  cells.set(step.exchange + 1, (1 / step.c_squared) * after.dM);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
