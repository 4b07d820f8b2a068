// Negative scattering takes isotropic light away, and can leave a Q that no light has.

namespace RADCLOSURE_FORMULAS {

template <class Real>
RADCLOSURE_INLINE Mask<Real> is_realizable(const FourTensor<Real>& q) {
  const Real inverse = 1 / q.time;
  return (q.time > 0) & is_positive_definite(add_identity(
                            subtract_outer(inverse * q.space, inverse * q.mixed), 1e-14));
}

/// Scatters just enough of Q, in the gas's frame, to make it realizable. Returns the lanes that
/// needed that.
template <class Real>
RADCLOSURE_OUTLINE Mask<Real> limit_anisotropy(const Observer<Real>& gas, Mask<Same<Real>> lanes,
                                               FourTensor<Real>& q) {
  constexpr int kHalvings = 52;
  lanes = lanes & !is_zero(q.time) & !is_realizable(q);
  if (!any(lanes)) return lanes;
  const Real density = along(gas, along(gas, q));
  const FourTensor<Real> anisotropy =
      select(density > 0, 1, Real(0)) * add_isotropic(q, gas, -density);
  const FourTensor<Real> glow = add_isotropic(FourTensor<Real>{}, gas, max(density, 0));
  // The share that stays is 1/(1 + scattering), with the scattering found by its logarithm.
  Real enough = 40;
  double width = 80;
  for (int halving = 0; halving < kHalvings; ++halving) {
    width /= 2;
    const Real trial = enough - width;
    enough = select(is_realizable(mul_add(1 / (1 + exp(trial)), anisotropy, glow)), trial, enough);
  }
  q = select(lanes, mul_add(1 / (1 + exp(enough)), anisotropy, glow), q);
  return lanes;
}

}  // namespace RADCLOSURE_FORMULAS
