// Closures of the form P/E = (1 − h f²) I/3 + h f fᵀ, with f = F/E. Their Eddington factor is
// χ = (1 + 2 h f²)/3. Unlike χ, h needs no division by |f|.

#if defined(RADCLOSURE_CLOSURES_EDDINGTON_LAWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_CLOSURES_EDDINGTON_LAWS_INL_H
#undef RADCLOSURE_CLOSURES_EDDINGTON_LAWS_INL_H
#else
#define RADCLOSURE_CLOSURES_EDDINGTON_LAWS_INL_H
#endif

#include "common/closures/two_moment.h"
#include "common/simd/tensor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct Beaming {
  Real h;
  Real slope;  ///< dh/d|f|
};

/// The polynomial that Cernohorsky and Bludman (1994) fitted to Minerbo's closure.
HWY_INLINE Beaming minerbo(Real f) {
  return {mul_add(mul_add(0.6, f, -0.2), f, 0.6), mul_add(1.2, f, -0.2)};
}

/// For every law but kFermiDirac.
HWY_INLINE Beaming beaming(EddingtonLaw law, Real f) {
  if (law == EddingtonLaw::kEddington) return {0.0, 0.0};
  if (law == EddingtonLaw::kKershaw) return {1.0, 0.0};
  if (law == EddingtonLaw::kMinerbo) return minerbo(f);
  const Real root = sqrt(neg_mul_add(3.0 * f, f, 4.0));
  const Real h = 3.0 / (2.0 + root);
  return {h, h * h * f / root};
}

/// χ = 1/3 + (2/3)(1 − e)(1 − 2e) x² h_Minerbo(x) with x = |f|/(1 − e), for the occupancy e.
HWY_INLINE Beaming fermi_dirac(Real f, Real occupancy) {
  const Real inverse_room = 1.0 / max(1.0 - occupancy, kRoundOff);
  const Real factor = neg_mul_add(2.0, occupancy, 1.0) * inverse_room;
  const Beaming classical = minerbo(min(f * inverse_room, 1 + 2 * kRoundOff));
  return {factor * classical.h, factor * inverse_room * classical.slope};
}

/// P/E
HWY_INLINE Symmetric beamed_pressure(const Vector& f, Real h) {
  const Real r = (1.0 / 3) * neg_mul_add(h, square(f), 1.0);
  return add_outer({r, 0.0, 0.0, r, 0.0, r}, f, h * f);
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
