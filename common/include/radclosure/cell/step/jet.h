// A number with its derivatives by three others, for Newton's method.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Jet {
  Real value;
  Vector<Real> slope;
};

template <class Real>
RADCLOSURE_INLINE Jet<Real> operator+(const Jet<Real>& a, const Jet<Real>& b) {
  return {a.value + b.value, a.slope + b.slope};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> operator-(const Jet<Real>& a, const Jet<Real>& b) {
  return {a.value - b.value, a.slope - b.slope};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> operator+(const Jet<Real>& a, Same<Real> b) {
  return {a.value + b, a.slope};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> operator*(Same<Real> s, const Jet<Real>& a) {
  return {s * a.value, s * a.slope};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> operator*(const Jet<Real>& a, const Jet<Real>& b) {
  return {a.value * b.value, mul_add(a.value, b.slope, b.value * a.slope)};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> mul_add(Same<Real> s, const Jet<Real>& a, const Jet<Real>& b) {
  return {mul_add(s, a.value, b.value), mul_add(s, a.slope, b.slope)};
}
template <class Real>
RADCLOSURE_INLINE Jet<Real> select(Mask<Same<Real>> m, const Jet<Real>& a, const Jet<Real>& b) {
  return {select(m, a.value, b.value), select(m, a.slope, b.slope)};
}

template <class Real>
RADCLOSURE_INLINE Real value_at(const Jet<Real>& a, const Vector<Real>& step) {
  return a.value + dot(a.slope, step);
}
/// The same, but it falls by at most half.
template <class Real>
RADCLOSURE_INLINE Real damped_value_at(const Jet<Real>& a, const Vector<Real>& step) {
  return a.value + max(dot(a.slope, step), -0.5 * abs(a.value));
}

/// This forms no square that could overflow.
template <class Real>
RADCLOSURE_INLINE Jet<Real> quotient(const Jet<Real>& a, const Jet<Real>& b) {
  const Real inverse = 1 / b.value;
  const Real value = a.value * inverse;
  return {value, inverse * mul_add(-value, b.slope, a.slope)};
}

}  // namespace RADCLOSURE_FORMULAS
