// The frame of m = n + k u, in which the new fields are known (m1_step-inl.h). It lies between the
// lab's and the gas's, so all three are boosts along one line.

#if defined(RADCLOSURE_COUPLING_STEP_FRAME_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_STEP_FRAME_INL_H
#undef RADCLOSURE_COUPLING_STEP_FRAME_INL_H
#else
#define RADCLOSURE_COUPLING_STEP_FRAME_INL_H
#endif

#include "common/coupling/m1_step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

struct StepFrame {
  Gas from_lab;   ///< m, as the lab sees it
  Gas lab, gas;   ///< n and u, as m sees them
  Real dilution;  ///< 1/|m|
  Vector apart;   ///< u − n
};

HWY_INLINE Gas moving_with(Real gamma, const Vector& u) {
  return {(1.0 / gamma) * u, gamma, {gamma, u}};
}
HWY_INLINE Gas reversed(const Gas& a) { return {-1.0 * a.v, a.gamma, {a.gamma, -1.0 * a.u.space}}; }

HWY_INLINE StepFrame step_frame(const Rates& rates, const Gas& gas) {
  const Real by_gas = mul_add(rates.lab_share, gas.gamma, rates.gas_share);
  const Real by_lab = mul_add(rates.gas_share, gas.gamma, rates.lab_share);
  const Real inverse = 1.0 / sqrt(mul_add(rates.lab_share, by_lab, rates.gas_share * by_gas));
  const Vector apart = inverse * gas.u.space;
  const Gas from_lab = moving_with(by_lab * inverse, rates.gas_share * apart);
  return {from_lab, reversed(from_lab), moving_with(by_gas * inverse, rates.lab_share * apart),
          rates.lab_share * inverse, apart};
}

/// A pure boost to the frame of `observer`.
HWY_INLINE FourVector boosted(const FourVector& a, const Gas& observer) {
  const Real time = along(observer, a);
  return {time, mul_add(-(a.time + time) / (observer.gamma + 1.0), observer.u.space, a.space)};
}

HWY_INLINE FourTensor boosted(const FourTensor& a, const Gas& observer) {
  const Vector& u = observer.u.space;
  const Real share = 1.0 / (observer.gamma + 1.0);
  const FourVector once = along(observer, a);
  const Real twice = along(observer, once);
  const Real both = 0.5 * square(share) * (mul_add(2.0, once.time, a.time) + twice);
  return {twice, mul_add(-share * (once.time + twice), u, once.space),
          add_both_outers(a.space, u, mul_add(both, u, -share * (a.mixed + once.space)))};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
