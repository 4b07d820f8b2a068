// Two pulses of light meet at a right angle in a cold, absorbing gas: a whole transport step in
// Kokkos kernels. The unit square is periodic, the fluxes are HLL's, and c = 1.
#include <radclosure/cell.h>

#include <Kokkos_Core.hpp>
#include <cmath>
#include <cstdio>

namespace cell = radclosure::cell;

constexpr int kSide = 48;
constexpr int kCells = kSide * kSide;
constexpr int kSteps = 72;
constexpr double kCourant = 0.4;
constexpr double kAbsorption = 0.5;

KOKKOS_INLINE_FUNCTION int neighbour(int i, int axis, int step) {
  const int x = (i % kSide + (axis == 0 ? step : 0) + kSide) % kSide;
  const int y = (i / kSide + (axis == 1 ? step : 0) + kSide) % kSide;
  return y * kSide + x;
}

// From the middle of the square.
KOKKOS_INLINE_FUNCTION double position(int i, int axis) {
  return ((axis == 0 ? i % kSide : i / kSide) + 0.5) / kSide - 0.5;
}

KOKKOS_INLINE_FUNCTION double pulse(double along, double across) {
  return exp(-((along + 0.3) * (along + 0.3) + across * across) / 0.005);
}

template <class Closure, int kFields>
KOKKOS_INLINE_FUNCTION cell::Fields<double, kFields> hll_flux(
    const Closure& closure, const cell::Closed<double, kFields>& left,
    const cell::Closed<double, kFields>& right, int axis) {
  const cell::Speeds<double> a = cell::wave_bounds(closure, left, axis);
  const cell::Speeds<double> b = cell::wave_bounds(closure, right, axis);
  const double low = fmin(fmin(a.lowest, b.lowest), 0.0);
  const double high = fmax(fmax(a.highest, b.highest), 0.0);
  return (1 / (high - low)) *
         (high * cell::flux_along(left, axis) - low * cell::flux_along(right, axis) +
          high * low * (right.fields - left.fields));
}

template <class Term>
double sum_of(const Term& term) {
  double total = 0;
  Kokkos::parallel_reduce(
      kCells, KOKKOS_LAMBDA(int i, double& sum) { sum += term(i); }, total);
  return total;
}

// Prints the share of the energy that is still light, the share that the gas has, and the mean of
// xy over the light. That is 0 if the pulses cross, and positive if they merge.
template <int kFields, class Closure>
void simulate(const char* name, const Closure& closure) {
  const cell::Species species = {};
  const cell::IdealGas<double> eos = {1};
  const cell::Gas<double> cold = {1e6, {0, 0, 0}, 1e-4};
  const Kokkos::View<cell::Fields<double, kFields>*> light("light", kCells);
  const Kokkos::View<cell::Closed<double, kFields>*> closed("closed", kCells);
  const Kokkos::View<cell::Gas<double>*> gas("gas", kCells);
  Kokkos::parallel_for(
      kCells, KOKKOS_LAMBDA(int i) {
        const double x = position(i, 0), y = position(i, 1);
        light(i) = cell::beam<kFields>(species, pulse(x, y), 1, {1, 0, 0}).fields +
                   cell::beam<kFields>(species, pulse(y, x), 1, {0, 1, 0}).fields;
        gas(i) = cold;
      });
  const double first = sum_of(KOKKOS_LAMBDA(int i) { return light(i).E; });

  for (int step = 0; step < kSteps; ++step) {
    Kokkos::parallel_for(
        kCells, KOKKOS_LAMBDA(int i) { closed(i) = cell::close(closure, light(i)); });
    Kokkos::parallel_for(
        kCells, KOKKOS_LAMBDA(int i) {
          cell::Fields<double, kFields> moved = closed(i).fields;
          for (int axis = 0; axis < 2; ++axis) {
            const auto in = hll_flux(closure, closed(neighbour(i, axis, -1)), closed(i), axis);
            const auto out = hll_flux(closure, closed(i), closed(neighbour(i, axis, 1)), axis);
            moved = moved + kCourant * (in - out);
          }
          const auto after = cell::relax(closure, species, moved, gas(i),
                                         cell::Opacity<double>{kAbsorption}, eos, kCourant / kSide);
          light(i) = after.fields;
          gas(i) = after.gas;
        });
  }

  const double left = sum_of(KOKKOS_LAMBDA(int i) { return light(i).E; });
  const double heat = sum_of(KOKKOS_LAMBDA(int i) { return cold.density * (gas(i).kt - cold.kt); });
  const double xy =
      sum_of(KOKKOS_LAMBDA(int i) { return position(i, 0) * position(i, 1) * light(i).E; });
  std::printf("%s,%.8f,%.8f,%.8f\n", name, left / first, heat / first, xy / left);
}

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const Kokkos::ScopeGuard kokkos(argc, argv);
  std::puts("closure,light,heat,mean_xy");
  simulate<14>("grad14", cell::Grad14());
  simulate<4>("m1", cell::M1());
}
