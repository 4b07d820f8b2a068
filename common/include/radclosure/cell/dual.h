// A number with its derivative along one direction. The formulas then give their exact derivatives.

namespace RADCLOSURE_FORMULAS {

template <class Real>
struct Dual {
  Dual() = default;
  template <class Literal, class = std::enable_if_t<std::is_arithmetic_v<Literal>>>
  RADCLOSURE_INLINE Dual(Literal constant) : value(constant), tangent(0) {}
  RADCLOSURE_INLINE Dual(Real number, Real derivative) : value(number), tangent(derivative) {}

  friend RADCLOSURE_INLINE Dual held(Dual a) { return {a.value, 0}; }
  friend RADCLOSURE_INLINE Dual operator+(Dual a, Dual b) {
    return {a.value + b.value, a.tangent + b.tangent};
  }
  friend RADCLOSURE_INLINE Dual operator-(Dual a, Dual b) {
    return {a.value - b.value, a.tangent - b.tangent};
  }
  friend RADCLOSURE_INLINE Dual operator-(Dual a) { return {-a.value, -a.tangent}; }
  friend RADCLOSURE_INLINE Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, mul_add(a.tangent, b.value, a.value * b.tangent)};
  }
  friend RADCLOSURE_INLINE Dual operator/(Dual a, Dual b) {
    const Real ratio = a.value / b.value;
    return {ratio, neg_mul_add(ratio, b.tangent, a.tangent) / b.value};
  }
  friend RADCLOSURE_INLINE Dual mul_add(Dual a, Dual b, Dual c) { return a * b + c; }
  friend RADCLOSURE_INLINE Dual neg_mul_add(Dual a, Dual b, Dual c) { return c - a * b; }
  /// At 0 the derivative is taken as 0, which is right for a length that multiplies its own vector.
  friend RADCLOSURE_INLINE Dual sqrt(Dual a) {
    const Real root = sqrt(a.value);
    return {root, select(root > 0, a.tangent / (root + root), 0)};
  }
  friend RADCLOSURE_INLINE Dual log(Dual a) { return {log(a.value), a.tangent / a.value}; }
  friend RADCLOSURE_INLINE Dual exp(Dual a) {
    const Real result = exp(a.value);
    return {result, result * a.tangent};
  }

  friend RADCLOSURE_INLINE Mask<Real> operator<(Dual a, Dual b) { return a.value < b.value; }
  friend RADCLOSURE_INLINE Mask<Real> operator<=(Dual a, Dual b) { return a.value <= b.value; }
  friend RADCLOSURE_INLINE Mask<Real> operator>(Dual a, Dual b) { return a.value > b.value; }
  friend RADCLOSURE_INLINE Mask<Real> operator>=(Dual a, Dual b) { return a.value >= b.value; }
  friend RADCLOSURE_INLINE Mask<Real> is_zero(Dual a) { return is_zero(a.value); }
  friend RADCLOSURE_INLINE Dual select(Mask<Real> m, Dual a, Dual b) {
    return {select(m, a.value, b.value), select(m, a.tangent, b.tangent)};
  }
  friend RADCLOSURE_INLINE Dual abs(Dual a) { return select(a < 0, -a, a); }
  friend RADCLOSURE_INLINE Dual max(Dual a, Dual b) { return select(a > b, a, b); }
  friend RADCLOSURE_INLINE Dual min(Dual a, Dual b) { return select(a < b, a, b); }

  Real value, tangent;
};

template <class Real>
inline constexpr bool kHasTangent<Dual<Real>> = true;

}  // namespace RADCLOSURE_FORMULAS
