// Negative scattering takes isotropic light away, and can leave a Q that no light has.

#if defined(RADCLOSURE_COUPLING_QUADRATIC_LIMIT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_QUADRATIC_LIMIT_INL_H
#undef RADCLOSURE_COUPLING_QUADRATIC_LIMIT_INL_H
#else
#define RADCLOSURE_COUPLING_QUADRATIC_LIMIT_INL_H
#endif

#include "common/extinction/gas_frame-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Mask is_realizable(const FourTensor& q) {
  const Real inverse = 1.0 / q.time;
  const Symmetric variance = subtract_outer(inverse * q.space, inverse * q.mixed);
  return (q.time > 0.0) & is_positive_definite(add_identity(variance, 1e-14));
}

/// Scatters just enough of Q, in the gas's frame, to make it realizable. Returns the lanes that
/// needed that.
HWY_NOINLINE inline Mask limit_anisotropy(const Gas& gas, Mask lanes, FourTensor& q) {
  constexpr int kHalvings = 52;
  lanes = lanes & !is_zero(q.time) & !is_realizable(q);
  if (!any(lanes)) return lanes;
  const Real density = along(gas, along(gas, q));
  const FourTensor anisotropic = add_isotropic(q, gas, -density);
  const FourTensor isotropic = add_isotropic(0.0 * q, gas, max(density, 0.0));
  // The share that is kept is 1/(1 + scattering), with the scattering found by its logarithm.
  Real enough = 40.0;
  Real width = 80.0;
  const auto scattered = [&](Real logarithm) HWY_ATTR {
    return mul_add(select(density > 0.0, 1.0 / (1.0 + exp(logarithm)), 0.0), anisotropic,
                   isotropic);
  };
  for (int halving = 0; halving < kHalvings; ++halving) {
    width = 0.5 * width;
    enough = select(is_realizable(scattered(enough - width)), enough - width, enough);
  }
  const FourTensor limited = scattered(enough);
  q = {select(lanes, limited.time, q.time), select(lanes, limited.mixed, q.mixed),
       select(lanes, limited.space, q.space)};
  return lanes;
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
