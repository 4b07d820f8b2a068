#include "common/coupling/settle.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/settle.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/matter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// A velocity must still be below c after its change of units.
constexpr double kLeastSlack = 1e-15;
// A solver's light and gas may disagree by this share of the energy. Beyond it, rounding has won.
constexpr double kMostImbalance = 1e-9;

struct Shares {
  FourVector light, gain;
  Mask balanced;
};

// One of the two is a difference, and it must not be a small one. So the light gets what the gas
// leaves, unless the gas takes most of it.
HWY_INLINE Shares share_out(const FourVector& old, const FourVector& solved,
                            const FourVector& gain) {
  const Mask drained = solved.time < 0.25 * old.time;
  const Real energy = select(drained, solved.time, old.time - gain.time);
  Vector flux = select(drained, solved.space, old.space - gain.space);

  const Real inverse = select(energy >= kLeastNormal, 1.0 / energy, 0.0);
  const Real f_squared = square(inverse * flux);
  const Mask beyond = f_squared > 1 + 1e-14;
  if (any(beyond)) flux = select(beyond, (1.0 / sqrt(f_squared)) * flux, flux);
  return {{energy, flux},
          {select(drained, old.time - energy, gain.time),
           select(drained | beyond, old.space - flux, gain.space)},
          (!drained) | (abs(old.time - solved.time - gain.time) <=
                        mul_add(kMostImbalance, old.time, kLeastNormal))};
}

HWY_INLINE Mask lanes_in(CellSet set, std::size_t first) {
  std::array<double, kLanes> chosen;
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    chosen[lane] = static_cast<double>((set >> (first + lane)) & 1U);
  return load(chosen.data()) > 0.0;
}

// Returns the lanes that it has moved.
HWY_INLINE Mask settle_vector(const Cells& cells, const Step& step, Mask lanes) {
  const SolutionRows& solution = step.solution;
  const System& system = step.system;
  const Matter matter = read_matter(cells, step);
  const Vector du = cells.vector(solution.du);
  const Motion motion = motion_after(matter, step.gas, du);
  const Real heat = cells.scalar(solution.heat);
  const Vector push = cells.vector(solution.push);
  const RowIndex energy = system.tensors[1].fields;
  const RowIndex solved = solution.fields + system.first_field(1);
  const Shares shares =
      share_out({cells.scalar(energy), cells.vector(energy + 1)},
                {cells.scalar(solved), cells.vector(solved + 1)},
                step.gas.moves() ? gain_of(matter, step.gas, du, motion, heat)
                                 : mul_add(heat, motion.gas.u, {dot(motion.gas.v, push), push}));

  const Vector& first = matter.first.v;
  const Vector v = mul_add(1.0 / motion.gas.gamma, mul_add(-motion.dgamma, first, du), first);
  const Real slack = 1.0 - square(v);
  const Real kt = cells.scalar(solution.kt);
  Real overflow = 0.0 * (kt + shares.light.time + dot({1.0, 1.0, 1.0}, shares.gain.space));
  for (int i = 0; i < system.fields(); ++i)
    overflow = mul_add(0.0, cells.scalar(solution.fields + i), overflow);
  lanes = lanes & shares.balanced & is_zero(overflow) & ((slack > kLeastSlack) | is_zero(du)) &
          (shares.light.time >= 0.0);

  const auto put = [&](RowIndex row, Real value)
                       HWY_ATTR { cells.set(row, select(lanes, value, cells.scalar(row))); };
  cells.set(solved, shares.light.time);
  cells.set(solved + 1, shares.light.space);
  for (int l = system.lowest; l <= system.highest; ++l) {
    for (int i = 0; i < System::fields_in(l); ++i) {
      put(system.tensors[l].fields + i, cells.scalar(solution.fields + system.first_field(l) + i));
    }
  }
  for (const auto& [row, power] : step.thermal_inputs) {
    put(row, cells.scalar(row) * thermal_factor(kt, matter.kt, power));
  }
  put(step.kt, kt);
  if (step.gas.moves()) {
    // From the rounded velocity, so that the caller finds its rest mass unchanged.
    put(step.density, cells.scalar(step.density) * sqrt(slack / (1.0 - square(first))));
    cells.set(step.velocity, select(lanes, v, first));
  }
  const Real weight = 1 / step.gas.reduced_c;
  const Vector momentum = cells.vector(step.exchange + 1);
  put(step.exchange, mul_add(weight, shares.gain.time, cells.scalar(step.exchange)));
  cells.set(
      step.exchange + 1,
      select(lanes, mul_add(weight * (1 / step.c_squared), shares.gain.space, momentum), momentum));
  return lanes;
}

void settle(Tile& tile, const Step& step, Verdicts& verdicts) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Mask lanes = lanes_in(verdicts.solved | verdicts.guessed, i);
    if (!any(lanes)) continue;
    const Cells cells(tile, i);
    const CellSet lost = cells.bits(lanes & !settle_vector(cells, step, lanes));
    verdicts.failed |= lost;
    verdicts.solved &= ~lost;
    verdicts.guessed &= ~lost;
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(settle);

Settler settler(simd::Target target) { return RADCLOSURE_KERNEL(settle, target); }

}  // namespace radclosure
#endif
