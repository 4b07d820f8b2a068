// Closes one cell where two beams cross, and lets a gas absorb them. It needs no library:
//   c++ -std=c++17 -O2 -I common/include client/examples/cell/close_cell.cc
#include <radclosure/cell.h>

#include <cstdio>

namespace cell = radclosure::cell;

int main() {
  const cell::Species light = cell::photons(1);  // a black body has E = (kT)⁴
  const cell::Fields<double, 14> fields = cell::beam<14>(light, 1.0, 1.0, {1, 0, 0}).fields +
                                          cell::beam<14>(light, 1.0, 1.0, {0, 1, 0}).fields;

  const cell::Grad14 grad14 = {light};
  const auto crossed = cell::close(grad14, fields);
  const auto merged = cell::close(cell::M1(), cell::Fields<double, 4>{fields.E, fields.F});
  std::printf("Pxx/E: grad14 %.4f, m1 %.4f\n", crossed.fluxes.P.xx / fields.E,
              merged.fluxes.P.xx / fields.E);

  const cell::Gas<double> gas = {1e9, {0, 0, 0}, 0.01};  // ρc², v, kT
  const cell::Opacity<double> opacity = {3, 0};          // absorption, scattering
  const auto after = cell::relax(grad14, light, fields, gas, opacity, cell::IdealGas<double>{1}, 1);
  std::printf("E: the light keeps %.4f, the gas gains %.4f\n", after.fields.E, after.dE);
  return (after.status & (radclosure::kInvalid | radclosure::kFailed)) == 0 ? 0 : 1;
}
