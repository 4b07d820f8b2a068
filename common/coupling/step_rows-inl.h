// The implicit step's rows, as the formulas take them.

#if defined(RADCLOSURE_COUPLING_STEP_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#undef RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#else
#define RADCLOSURE_COUPLING_STEP_ROWS_INL_H
#endif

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
      : has_number(system.has_number()),
        has_quadratic(system.has_quadratic()),
        n(system.tensors[0].fields),
        e(system.tensors[1].fields),
        q(system.tensors[2].fields) {}
  /// For a list in consecutive rows.
  HWY_INLINE FieldRows(const System& system, RowIndex first)
      : has_number(system.has_number()),
        has_quadratic(system.has_quadratic()),
        n(first),
        e(first + system.first_field(1)),
        q(first + system.first_field(2)) {}

  HWY_INLINE AllFields<Lanes> get(const Cells& cells) const {
    // One by one, since GCC would build a choice of whole structs in memory and then copy it.
    Array<Lanes, kAllFields> values;
    values[0] = has_number ? cells.scalar(n) : 0;
    RADCLOSURE_UNROLL
    for (int i = 0; i < 4; ++i) values[1 + i] = cells.scalar(e + i);
    RADCLOSURE_UNROLL
    for (int i = 0; i < 9; ++i) values[5 + i] = has_quadratic ? cells.scalar(q + i) : 0;
    return fields_from(values);
  }
  HWY_INLINE void set(const Cells& cells, const AllFields<Lanes>& fields) const {
    if (has_quadratic) return cells.set_fields(n, e, q, fields);
    return has_number ? cells.set_fields(n, e, q, resized<5>(fields))
                      : cells.set_fields(n, e, q, resized<4>(fields));
  }

  bool has_number, has_quadratic;
  RowIndex n, e, q;
};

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

HWY_INLINE void copy_inputs(const Subroutine& routine, const Cells& host, const Cells& own) {
  for (const Subroutine::Link& link : routine.links()) own.set(link.own, host.scalar(link.host));
}

/// Sets the inputs of the medium's own tile.
HWY_INLINE void set_trial_gas(const GasRows& step, const TrialMedium& rows, const Cells& host,
                              const Cells& own, Lanes density, Lanes kt) {
  own.set(rows.kt, kt);
  if (rows.density && step.gas.moves()) own.set(*rows.density, density * (1 / step.c_squared));
  if (rows.chi_at_kt) {
    own.set(rows.chi_at_kt->own,
            host.scalar(rows.chi_at_kt->host) * thermal_factor(kt, host.scalar(step.kt), rows.psi));
  }
}

HWY_INLINE Lanes first_kinks(const Medium& medium, Lanes from, Lanes to) {
  if (medium.kinks.empty()) return to;
  std::array<double, kLanes> starts, ends;
  store(from, starts.data());
  store(to, ends.data());
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    ends[lane] = first_kink(medium.kinks, starts[lane], ends[lane]);
  return load(ends.data());
}

HWY_INLINE void put(const Cells& cells, LaneMask lanes, RowIndex row, Lanes value) {
  cells.set(row, select(lanes, value, cells.scalar(row)));
}
HWY_INLINE void put(const Cells& cells, LaneMask lanes, RowIndex row, const Vector<Lanes>& value) {
  cells.set(row, select(lanes, value, cells.vector(row)));
}

/// Moves the lanes' gas from `old` to `now`, and adds what it has gained.
HWY_INLINE void put_gas(const Cells& cells, LaneMask lanes, const GasRows& step,
                        const Gas<Lanes>& old, const Gas<Lanes>& now,
                        const FourVector<Lanes>& gain) {
  for (const ThermalInput& input : step.thermal_inputs) {
    put(cells, lanes, input.row,
        cells.scalar(input.row) * thermal_factor(now.kt, old.kt, input.power));
  }
  put(cells, lanes, step.kt, now.kt);
  if (step.gas.moves()) {
    put(cells, lanes & !is_zero(now.density - old.density), step.density,
        now.density * (1 / step.c_squared));
    put(cells, lanes, step.velocity, now.v);
  }
  put(cells, lanes, step.exchange, cells.scalar(step.exchange) + gain.time);
  put(cells, lanes, step.exchange + 1,
      mul_add(1 / step.c_squared, gain.space, cells.vector(step.exchange + 1)));
}

HWY_INLINE void set_solution(const Cells& cells, const Step& step,
                             const Solution<Lanes>& solution) {
  const SolutionRows& rows = step.solution;
  cells.set(rows.du, solution.du);
  cells.set(rows.kt, solution.kt);
  cells.set(rows.heat, solution.heat);
  cells.set(rows.force, solution.force);
  FieldRows(step.system, rows.fields).set(cells, solution.fields);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
