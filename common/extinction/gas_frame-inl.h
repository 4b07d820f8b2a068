// The closed tensors as the gas sees them, split by angular order but kept in lab components.
// Nothing is boosted: contracting with the four-velocity u does the same for less.

#if defined(RADCLOSURE_EXTINCTION_GAS_FRAME_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_EXTINCTION_GAS_FRAME_INL_H
#undef RADCLOSURE_EXTINCTION_GAS_FRAME_INL_H
#else
#define RADCLOSURE_EXTINCTION_GAS_FRAME_INL_H
#endif

#include "common/core/tile.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct FourVector {
  Real time;
  Vector space;
};

/// Symmetric and traceless.
struct FourTensor {
  Real time;
  Vector mixed;
  Symmetric space;
};

HWY_INLINE FourVector operator*(Real s, const FourVector& a) { return {s * a.time, s * a.space}; }
HWY_INLINE FourVector mul_add(Real s, const FourVector& a, const FourVector& b) {
  return {mul_add(s, a.time, b.time), mul_add(s, a.space, b.space)};
}
HWY_INLINE FourTensor operator*(Real s, const FourTensor& a) {
  return {s * a.time, s * a.mixed, s * a.space};
}
HWY_INLINE FourTensor mul_add(Real s, const FourTensor& a, const FourTensor& b) {
  return {mul_add(s, a.time, b.time), mul_add(s, a.mixed, b.mixed), mul_add(s, a.space, b.space)};
}

struct Gas {
  Vector v;
  Real gamma;
  FourVector u;
};

/// Reads the gas's velocity, and flags the cells in which it is not below c.
HWY_INLINE Gas checked_gas(const Cells& cells, RowIndex row) {
  const Vector v = cells.vector(row);
  const Real g = 1.0 - square(v);
  const Real gamma = 1.0 / sqrt(g);
  cells.flag(g <= 0.0, kInvalid);
  return {v, gamma, {gamma, gamma * v}};
}

/// −u_α A^α
HWY_INLINE Real along(const Gas& gas, const FourVector& a) {
  return gas.gamma * (a.time - dot(gas.v, a.space));
}

/// −u_β A^{αβ}
HWY_INLINE FourVector along(const Gas& gas, const FourTensor& a) {
  return gas.gamma * FourVector{a.time - dot(gas.v, a.mixed), a.mixed - a.space * gas.v};
}

/// A density and a flux as the gas sees them.
struct Split {
  Real density;
  FourVector flux;
};

/// A^α = density u^α + flux^α. The flux is orthogonal to u by construction, so scattering does
/// exactly no work on a gas at rest.
HWY_INLINE Split split(const Gas& gas, const FourVector& a) {
  const Real density = along(gas, a);
  const Vector flux = mul_add(-density, gas.u.space, a.space);
  return {density, {dot(gas.v, flux), flux}};
}

/// A^{αβ} + s (4 u^α u^β + η^{αβ})/3: the added part is isotropic to the gas, with density s.
HWY_INLINE FourTensor add_isotropic(const FourTensor& a, const Gas& gas, Real s) {
  const Real third = (1.0 / 3) * s;
  const Vector heavy = (4.0 * third) * gas.u.space;
  return {a.time + s + dot(heavy, gas.u.space), mul_add(gas.gamma, heavy, a.mixed),
          add_outer(add_identity(a.space, third), heavy, gas.u.space)};
}

/// A^{αβ} + u^α b^β + b^α u^β
HWY_INLINE FourTensor add_dipole(const FourTensor& a, const Gas& gas, const FourVector& b) {
  return {mul_add(2.0 * gas.gamma, b.time, a.time),
          mul_add(gas.gamma, b.space, mul_add(b.time, gas.u.space, a.mixed)),
          add_both_outers(a.space, gas.u.space, b.space)};
}

/// N_u = −u_α R^α
HWY_INLINE Real number_seen(const Cells& cells, const TensorRows& rows, const Gas& gas) {
  return along(gas, FourVector{cells.scalar(rows.fields), cells.vector(rows.fluxes)});
}

/// −u_β T^{αβ} = E_u u^α + F^α
HWY_INLINE Split energy_seen(const Cells& cells, const TensorRows& rows, const Gas& gas) {
  const FourTensor t = {cells.scalar(rows.fields), cells.vector(rows.fields + 1),
                        cells.symmetric(rows.fluxes)};
  return split(gas, along(gas, t));
}

/// −u_γ S^{αβγ} = Q_u (4 u^α u^β + η^{αβ})/3 + anisotropic
struct QuadraticSeen {
  Real density;
  FourVector flux;
  FourTensor anisotropic;  ///< the flux's dipole, and the quadrupole
};

/// Q, Qⁱ and Qⁱʲ
HWY_INLINE FourTensor quadratic_fields(const Cells& cells, RowIndex row) {
  const Real q = cells.scalar(row);
  return {q, cells.vector(row + 1), cells.symmetric(row + 4, q)};
}

HWY_INLINE void set_quadratic_fields(const Cells& cells, RowIndex row, const FourTensor& a) {
  cells.set(row, a.time);
  cells.set(row + 1, a.mixed);
  cells.set_without_zz(row + 4, a.space);
}

/// −u_γ S^{αβγ}
HWY_INLINE FourTensor quadratic_along(const Cells& cells, const TensorRows& rows, const Gas& gas) {
  const FourTensor fields = quadratic_fields(cells, rows.fields);

  // Qⁱʲᵏ v_k, from the rows xxx xxy xxz xyy xyz xzz yyy yyz yzz zzz.
  const RowIndex third = rows.fluxes;
  const Symmetric by_x = cells.symmetric(third);
  const Symmetric by_y = {by_x.xy,
                          by_x.yy,
                          by_x.yz,
                          cells.scalar(third + 6),
                          cells.scalar(third + 7),
                          cells.scalar(third + 8)};
  const Symmetric by_z = {by_x.xz, by_x.yz, by_x.zz, by_y.yz, by_y.zz, cells.scalar(third + 9)};
  const Symmetric carried = mul_add(gas.v.x, by_x, mul_add(gas.v.y, by_y, gas.v.z * by_z));

  const FourVector top = along(gas, fields);
  return {top.time, top.space, gas.gamma * (fields.space - carried)};
}

HWY_INLINE QuadraticSeen quadratic_seen(const Cells& cells, const TensorRows& rows,
                                        const Gas& gas) {
  const FourTensor seen = quadratic_along(cells, rows, gas);
  const Split parts = split(gas, along(gas, seen));
  return {parts.density, parts.flux, add_isotropic(seen, gas, -parts.density)};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
