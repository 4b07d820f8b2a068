// The moments that a closure takes and gives (Chan 2009, equation 14). Their names are the
// columns'.

namespace RADCLOSURE_FORMULAS {

/// What a code evolves. layout_of(kFields) describes them.
template <class Real, int kFields>
struct Fields;

template <class Real>
struct Fields<Real, 4> {
  Real E;
  Vector<Real> F;
};

template <class Real>
struct Fields<Real, 5> {
  Real N, E;
  Vector<Real> F;
};

template <class Real>
struct Fields<Real, 14> {
  Real N, E;
  Vector<Real> F;
  Real Q;
  Vector<Real> Qi;
  Symmetric<Real> Qij;  ///< zz is never read, since the trace gives it
};

/// The moments that close them.
template <class Real, int kFields>
struct Fluxes;

template <class Real>
struct Fluxes<Real, 4> {
  Symmetric<Real> P;
};

template <class Real>
struct Fluxes<Real, 5> {
  Vector<Real> Ni;
  Symmetric<Real> P;
};

template <class Real>
struct Fluxes<Real, 14> {
  Vector<Real> Ni;
  Symmetric<Real> P;
  ThirdRank<Real> Qijk;
};

/// Fields, or one number for each of them, with a status.
template <class Real, int kFields>
struct Checked {
  Fields<Real, kFields> fields;
  Flags<Real> status;
};

template <class Real, int kFields>
struct Closed {
  Fields<Real, kFields> fields;  ///< after repair
  Fluxes<Real, kFields> fluxes;
  /// The velocity of the closure's frame: M1's, the third frame's, or the gas's. Else 0.
  Vector<Real> frame;
  Flags<Real> status;
};

/// These hold any kind's. The blocks that it lacks are 0, or are not read.
template <class Real>
using AllFields = Fields<Real, kAllFields>;
template <class Real>
using AllFluxes = Fluxes<Real, kAllFields>;
template <class Real>
using AllClosed = Closed<Real, kAllFields>;

/// With more or fewer members. New ones are 0.
template <int kTo, class Real, int kFrom>
RADCLOSURE_INLINE Fields<Real, kTo> resized(const Fields<Real, kFrom>& from) {
  if constexpr (kTo == kFrom) {
    return from;
  } else {
    Fields<Real, kTo> to;
    to.E = from.E;
    to.F = from.F;
    if constexpr (layout_of(kTo).has_number()) to.N = 0;
    if constexpr (layout_of(kTo).has_number() && layout_of(kFrom).has_number()) to.N = from.N;
    if constexpr (layout_of(kTo).has_quadratic()) {
      to.Q = 0;
      to.Qi = {0, 0, 0};
      to.Qij = isotropic(to.Q);
    }
    return to;
  }
}

template <int kTo, class Real, int kFrom>
RADCLOSURE_INLINE Fluxes<Real, kTo> resized(const Fluxes<Real, kFrom>& from) {
  if constexpr (kTo == kFrom) {
    return from;
  } else {
    Fluxes<Real, kTo> to = {};
    if constexpr (layout_of(kTo).has_number() && layout_of(kFrom).has_number()) to.Ni = from.Ni;
    to.P = from.P;
    return to;
  }
}

/// In the order of the columns: N E Fx Fy Fz Q Qx Qy Qz Qxx Qxy Qxz Qyy Qyz.
template <class Real, int kFields>
RADCLOSURE_INLINE Array<Real, kFields> listed(const Fields<Real, kFields>& m) {
  if constexpr (!layout_of(kFields).has_number()) {
    return {{m.E, m.F.x, m.F.y, m.F.z}};
  } else if constexpr (!layout_of(kFields).has_quadratic()) {
    return {{m.N, m.E, m.F.x, m.F.y, m.F.z}};
  } else {
    return {{m.N, m.E, m.F.x, m.F.y, m.F.z, m.Q, m.Qi.x, m.Qi.y, m.Qi.z, m.Qij.xx, m.Qij.xy,
             m.Qij.xz, m.Qij.yy, m.Qij.yz}};
  }
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> fields_from(const Array<Real, kFields>& a) {
  if constexpr (!layout_of(kFields).has_number()) {
    return {a[0], {a[1], a[2], a[3]}};
  } else if constexpr (!layout_of(kFields).has_quadratic()) {
    return {a[0], a[1], {a[2], a[3], a[4]}};
  } else {
    return {a[0],
            a[1],
            {a[2], a[3], a[4]},
            a[5],
            {a[6], a[7], a[8]},
            with_trace(Symmetric<Real>{a[9], a[10], a[11], a[12], a[13], 0}, a[5])};
  }
}

/// Field i, in the order of the columns, is first[i * stride].
template <int kFields, class Real>
RADCLOSURE_INLINE Fields<Real, kFields> load_fields(const Real* first, std::ptrdiff_t stride = 1) {
  Array<Real, kFields> values;
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) values[i] = first[i * stride];
  return fields_from(values);
}

template <class Real, int kFields>
RADCLOSURE_INLINE void store_fields(const Fields<Real, kFields>& fields, Real* first,
                                    std::ptrdiff_t stride = 1) {
  const Array<Real, kFields> values = listed(fields);
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) first[i * stride] = values[i];
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> select(Mask<Same<Real>> m, const Fields<Real, kFields>& a,
                                               const Fields<Real, kFields>& b) {
  Array<Real, kFields> chosen = listed(a);
  const Array<Real, kFields> others = listed(b);
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) chosen[i] = select(m, chosen[i], others[i]);
  return fields_from(chosen);
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> operator*(Same<Real> s, const Fields<Real, kFields>& a) {
  Array<Real, kFields> values = listed(a);
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) values[i] = s * values[i];
  return fields_from(values);
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> operator+(const Fields<Real, kFields>& a,
                                                  const Fields<Real, kFields>& b) {
  Array<Real, kFields> sums = listed(a);
  const Array<Real, kFields> others = listed(b);
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) sums[i] = sums[i] + others[i];
  return fields_from(sums);
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> operator-(const Fields<Real, kFields>& a,
                                                  const Fields<Real, kFields>& b) {
  return a + -1 * b;
}

/// 0 if every number is finite, and else NaN. Added to a result, it makes that NaN too.
template <class Real>
RADCLOSURE_INLINE Real taint_of(const Vector<Real>& a) {
  return mul_add(0, a.x, mul_add(0, a.y, 0 * a.z));
}

template <class Real, int kFields>
RADCLOSURE_INLINE Real taint_of(const Fields<Real, kFields>& fields) {
  const Array<Real, kFields> values = listed(fields);
  Real sum = 0 * values[0];
  RADCLOSURE_UNROLL
  for (int i = 1; i < kFields; ++i) sum = mul_add(0, values[i], sum);
  return sum;
}

template <class Real>
RADCLOSURE_INLINE Real taint_unless(Mask<Same<Real>> valid) {
  return select(valid, 0, not_a_number<Real>());
}

template <class Real>
RADCLOSURE_INLINE Vector<Real> tainted(const Vector<Real>& a, Real taint) {
  return {a.x + taint, a.y + taint, a.z + taint};
}
template <class Real>
RADCLOSURE_INLINE Symmetric<Real> tainted(const Symmetric<Real>& a, Real taint) {
  return a + Symmetric<Real>{taint, taint, taint, taint, taint, taint};
}
template <class Real>
RADCLOSURE_INLINE ThirdRank<Real> tainted(const ThirdRank<Real>& a, Real t) {
  return {a.xxx + t, a.xxy + t, a.xxz + t, a.xyy + t, a.xyz + t,
          a.xzz + t, a.yyy + t, a.yyz + t, a.yzz + t, a.zzz + t};
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fields<Real, kFields> tainted(const Fields<Real, kFields>& fields, Real taint) {
  Array<Real, kFields> values = listed(fields);
  RADCLOSURE_UNROLL
  for (int i = 0; i < kFields; ++i) values[i] = values[i] + taint;
  return fields_from(values);
}

template <class Real, int kFields>
RADCLOSURE_INLINE Fluxes<Real, kFields> tainted(Fluxes<Real, kFields> fluxes, Real taint) {
  fluxes.P = tainted(fluxes.P, taint);
  if constexpr (layout_of(kFields).has_number()) fluxes.Ni = tainted(fluxes.Ni, taint);
  if constexpr (layout_of(kFields).has_quadratic()) fluxes.Qijk = tainted(fluxes.Qijk, taint);
  return fluxes;
}

/// kInvalid alone where there is a taint.
template <class Real>
RADCLOSURE_INLINE Flags<Real> status_with(Real taint, const Flags<Real>& status) {
  const Mask<Real> valid = is_zero(taint);
  return select_status(valid, status, flag(!valid, kInvalid));
}

/// The fields as they are, or NaN and kInvalid if any of them or the taint is not finite.
template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> checked(const Fields<Real, kFields>& fields, Real taint,
                                                 const Flags<Real>& status = {}) {
  taint = taint + taint_of(fields);
  return {tainted(fields, taint), status_with(taint, status)};
}

}  // namespace RADCLOSURE_FORMULAS
