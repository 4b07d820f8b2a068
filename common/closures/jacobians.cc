#include "common/closures/jacobians.h"

#include "radclosure/cell.h"

namespace radclosure {
namespace {

using Dual = cell::formulas::Dual<double>;

template <int kFields>
std::array<double, 19> tangents_of(const cell::Fluxes<Dual, kFields>& fluxes) {
  const auto [n, p, q] = cell::formulas::resized<models::kAllFields>(fluxes);
  const std::array all = {n.x,   n.y,   n.z,   p.xx,  p.xy,  p.xz,  p.yy,  p.yz,  p.zz, q.xxx,
                          q.xxy, q.xxz, q.xyy, q.xyz, q.xzz, q.yyy, q.yyz, q.yzz, q.zzz};
  std::array<double, 19> tangents;
  std::ranges::transform(all, tangents.begin(), &Dual::tangent);
  return tangents;
}

// closure_at(tile, cell) gives the closure. The matrix has `width` fields.
template <int kFields, class ClosureAt>
Jacobian differentiate(const System& system, int width, const ClosureAt& closure_at) {
  return [=](Tile& tile, std::size_t cell, std::span<double> matrix) {
    cell::formulas::Array<Dual, kFields> fields;
    std::array<double, kFields> sizes;
    for (int i = 0; i < kFields; ++i) {
      const RowIndex density = system.tensors[system.field(i).power].fields;
      fields[i] = tile.at(density + i - system.density_of(i), cell);
      // Each field varies by its own density, so that no derivative overflows on the way.
      sizes[i] = std::isnormal(tile.at(density, cell)) ? tile.at(density, cell) : 1;
    }
    const int skipped = System::fluxes_in(0) * system.lowest;
    for (int i = 0; i < kFields; ++i) {
      fields[i].tangent = sizes[i];
      const auto tangents =
          tangents_of(close_finite(closure_at(tile, cell), fields_from(fields)).fluxes);
      fields[i].tangent = 0;
      for (int flux = 0; flux < system.fluxes(); ++flux)
        matrix[flux * width + i] = tangents[skipped + flux] / sizes[i];
    }
  };
}

template <int kFields, class Model>
Jacobian differentiate_constant(const System& system, int width, const Model& closure) {
  return differentiate<kFields>(system, width,
                                [closure](const Tile&, std::size_t) { return closure; });
}

cell::Vector<Dual> velocity_at(const Tile& tile, std::size_t cell, RowIndex row) {
  return {tile.at(row, cell), tile.at(row + 1, cell), tile.at(row + 2, cell)};
}

// For a closure from E and F, which may carry N.
template <class ClosureAt>
Jacobian differentiate_energy(const ClosureRows& rows, const ClosureAt& closure_at) {
  if (!rows.number_velocity) return differentiate<4>(rows.system, 4, closure_at);
  return differentiate<5>(
      rows.system, 5, [closure_at, v = *rows.number_velocity](const Tile& tile, std::size_t cell) {
        return cell::WithNumber<decltype(closure_at(tile, cell)), Dual>{closure_at(tile, cell),
                                                                        velocity_at(tile, cell, v)};
      });
}

template <class Model>
Model any_cells(const Tile& /*tile*/, std::size_t /*cell*/) {
  return {};
}

}  // namespace

Jacobian two_moment_jacobian(const ClosureRows& rows) {
  using models::EddingtonLaw;
  if (rows.law == EddingtonLaw::kM1) return differentiate_energy(rows, &any_cells<cell::M1>);
  if (rows.law == EddingtonLaw::kEddington)
    return differentiate_energy(rows, &any_cells<cell::Eddington>);
  if (rows.law == EddingtonLaw::kMinerbo)
    return differentiate_energy(rows, &any_cells<cell::Minerbo>);
  if (rows.law == EddingtonLaw::kKershaw)
    return differentiate_energy(rows, &any_cells<cell::Kershaw>);
  return differentiate_energy(rows, [row = rows.own_inputs](const Tile& tile, std::size_t cell) {
    return cell::CernohorskyBludman<Dual>{tile.at(row, cell)};
  });
}

Jacobian fluid_frame_jacobian(const ClosureRows& rows) {
  return differentiate_energy(
      rows, [v = rows.own_inputs, law = rows.law](const Tile& tile, std::size_t cell) {
        return cell::FluidFrame<Dual>{velocity_at(tile, cell, v), law};
      });
}

Jacobian grad5_jacobian(const ClosureRows& rows) {
  return differentiate_constant<5>(rows.system, 5, cell::Grad5());
}

Jacobian grad14_jacobian(const ClosureRows& rows, int order) {
  return differentiate_constant<models::kAllFields>(rows.system, rows.system.first_field(order + 1),
                                                    rows.grad);
}

}  // namespace radclosure
