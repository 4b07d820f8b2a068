// What follows from a number type's own operations, and the tolerances that depend on it.

namespace RADCLOSURE_FORMULAS {

using namespace models;

template <class Type>
struct Identity {
  using Is = Type;
};
/// For an argument from which the number type is not deduced, so that it may be a literal.
template <class Real>
using Same = typename Identity<Real>::Is;

/// What a comparison gives.
template <class Real>
using Mask = decltype(Real() < Real());
/// A Status for each lane.
template <class Real>
using Flags = decltype(flag(Mask<Real>(), kOk));

/// Whether the number carries a derivative. An iteration then ends with one step from its root,
/// taken with `held`, so that the derivative is the root's.
template <class Real>
inline constexpr bool kHasTangent = false;

template <class Real>
inline constexpr bool kIsFloat = std::is_same_v<Real, float>;

template <class Real>
RADCLOSURE_INLINE Real by_precision(double for_double, double for_float) {
  return Real(kIsFloat<Real> ? for_float : for_double);
}

/// Below this a number loses digits, and soon has no finite inverse.
template <class Real>
RADCLOSURE_INLINE Real least_normal() {
  return by_precision<Real>(DBL_MIN, static_cast<double>(FLT_MIN));
}
template <class Real>
RADCLOSURE_INLINE Real greatest() {
  return by_precision<Real>(DBL_MAX, static_cast<double>(FLT_MAX));
}
template <class Real>
RADCLOSURE_INLINE Real not_a_number() {
  return Real(static_cast<double>(NAN));
}
template <class Real>
RADCLOSURE_INLINE Real infinity() {
  return Real(HUGE_VAL);
}
/// A violation below this fraction of its moment is round-off, and is left alone.
template <class Real>
RADCLOSURE_INLINE Real round_off() {
  return by_precision<Real>(1e-12, 2e-6);
}

template <class Real>
RADCLOSURE_INLINE Real square(Real a) {
  return a * a;
}
template <class Real>
RADCLOSURE_INLINE Mask<Real> is_finite(Real a) {
  return abs(a) <= greatest<Real>();
}

/// 0 for a finite a. GCC moves arithmetic into the arms of a choice that holds a literal, or that
/// alone uses it, and then does not vectorise the caller's loop. It cannot see through this.
template <class Real>
RADCLOSURE_INLINE Real hidden_zero(Real a) {
  return a - a;  // NOLINT(misc-redundant-expression)
}

/// 1/a, or 0 where that would overflow.
template <class Real>
RADCLOSURE_INLINE Real inverse_or_zero(Real a) {
  return select(a >= least_normal<Real>(), 1 / a, 0);
}

/// base^exponent. A base beyond the positive normal numbers is taken as the nearest of them.
template <class Real>
RADCLOSURE_INLINE Real power(Real base, Same<Real> exponent) {
  const Real range = by_precision<Real>(706, 87);
  const Real logarithm = exponent * log(min(max(base, least_normal<Real>()), greatest<Real>()));
  const Real value = exp(min(max(logarithm, -range), range));
  return select(logarithm > range, infinity<Real>(), select(logarithm < -range, 0, value));
}

template <class Real>
RADCLOSURE_INLINE Real log_of_ratio(Real a, Real b) {
  return log(min(max(a / b, 1e-300), 1e300));
}

/// std::array cannot be used on a device.
template <class Type, int kSize>
struct Array {
  RADCLOSURE_INLINE Type& operator[](int i) { return items[i]; }
  RADCLOSURE_INLINE const Type& operator[](int i) const { return items[i]; }

  Type items[kSize];  // NOLINT(modernize-avoid-c-arrays)
  RADCLOSURE_FIT_FOR_REGISTERS
};

}  // namespace RADCLOSURE_FORMULAS
