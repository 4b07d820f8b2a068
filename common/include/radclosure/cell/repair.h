// Makes finite fields physical, and gives the ratios that the closures work with.

namespace RADCLOSURE_FORMULAS {

/// Nearly every cell is plain: it is finite and lit, is no beam, and needs no repair. Its ratios
/// then take little work, and have the same bits as those that repair finds.
template <class Real>
struct PlainFlux {
  Real inverse;       ///< 1/density
  Vector<Real> mean;  ///< flux/density
  Mask<Real> is_plain;
};

template <class Real>
RADCLOSURE_INLINE PlainFlux<Real> plain_flux(Real density, const Vector<Real>& flux) {
  const Real inverse = 1 / density;
  const Vector<Real> mean = inverse * flux;
  const Mask<Real> is_plain =
      (min(density, inverse) >= least_normal<Real>()) & (square(mean) < 1 - round_off<Real>());
  return {inverse, mean, is_plain};
}

template <class Real>
RADCLOSURE_INLINE Mask<Real> is_plain_number(Real number) {
  return (number >= 0) & (number <= greatest<Real>());
}

template <class Real>
struct RepairedFlux {
  Real density;
  Vector<Real> flux;
  Vector<Real> mean;  ///< flux/density, or 0 if the density is 0
  /// Their product is 1/density, which may overflow. Unless the flux was repaired.
  Real inverse_unit, rescale;
  Mask<Real> repaired;
  /// mean = √weight · scaled. Whatever is quadratic in the mean then needs no root.
  Vector<Real> scaled;
  Real weight;
};

/// A negative density becomes 0, and a flux that is longer than the density is scaled back.
/// In units of the largest number, so that no square overflows.
template <class Real>
RADCLOSURE_INLINE RepairedFlux<Real> repair_flux(Real given, const Vector<Real>& flux) {
  const PlainFlux<Real> plain = plain_flux(given, flux);
  if (!may_be_any(!plain.is_plain))
    return {given, flux, plain.mean, plain.inverse, 1, {}, plain.mean, 1};

  const Real zero = hidden_zero(given), one = zero + 1;
  const Real density = max(zero, given);
  const Real inverse = 1 / max(max(largest_component(flux), zero + least_normal<Real>()), density);
  const Vector<Real> scaled = inverse * flux;
  const Real length_squared = square(scaled);
  // Rounded up, so that it is exactly 1 where the density is the unit, and is never 0.
  const Real limit_squared =
      min(mul_add(square(inverse * density), by_precision<Real>(1 + 5e-16, 1 + 2.5e-7),
                  least_normal<Real>()),
          one);
  const Mask<Real> beyond = length_squared > (1 + 2 * round_off<Real>()) * limit_squared;
  const Real weight = select(given > 0, one, zero) / select(beyond, length_squared, limit_squared);
  const Real rescale = sqrt(weight);
  const Vector<Real> mean = rescale * scaled;
  const Real unchanged = select(beyond, zero, one);
  const Mask<Real> repaired = beyond | (given < 0);
  return {density, mul_add((1 - unchanged) * density, mean, unchanged * flux),
          mean,    inverse,
          rescale, repaired,
          scaled,  weight};
}

/// The moments of ε², and the distribution of directions that they imply.
template <class Real>
struct RepairedQuadratic {
  FourTensor<Real> fields;
  Vector<Real> mean;           ///< f = Qⁱ/Q, or 0 if Q = 0
  Symmetric<Real> covariance;  ///< C = Qⁱʲ/Q − f fᵀ
  Mask<Real> repaired;
};

/// C's eigenvalues are clipped at 0, and scaled to the trace 1 − f².
template <class Real>
RADCLOSURE_OUTLINE RepairedQuadratic<Real> repair_covariance(const RepairedQuadratic<Real>& given,
                                                             Mask<Same<Real>> lanes) {
  // Qⁱʲ/Q may overflow, so C is first held in units of the largest moment.
  const Real q = given.fields.time;
  const Vector<Real>& f = given.mean;
  Symmetric<Real> second = given.fields.space;
  second.zz = 0;
  const Real inverse = 1 / max(max(largest_component(second), q), least_normal<Real>());
  const Real share = inverse * q;
  const Symmetric<Real> scaled = add_outer(with_trace(inverse * second, share), -share * f, f);

  const PrincipalAxes<Real> axes = principal_axes(scaled);
  const Mask<Real> physical =
      min(axes.values.x, min(axes.values.y, axes.values.z)) >= -round_off<Real>() * share;
  Vector<Real> weights = {max(axes.values.x, 0), max(axes.values.y, 0), max(axes.values.z, 0)};
  weights = select(weights.x + weights.y + weights.z >= least_normal<Real>(), weights, {1, 1, 1});
  weights = (max(1 - square(f), 0) / (weights.x + weights.y + weights.z)) * weights;
  const Symmetric<Real> clipped =
      add_outer(add_outer(isotropic_and_outer(0, weights.x * axes.first, axes.first),
                          weights.y * axes.second, axes.second),
                weights.z * axes.third, axes.third);

  // An |f| that rounding left above 1 would leave a negative variance again.
  const Mask<Real> too_long = square(f) > 1;
  const Vector<Real> direction = select(too_long, normalized(f), f);
  const Mask<Real> changed = lanes & !physical;
  const FourTensor<Real> fields = {q, select(too_long, q * direction, given.fields.mixed),
                                   with_trace(q * add_outer(clipped, direction, direction), q)};
  const Symmetric<Real> covariance = select(physical & (q > 0), (1 / share) * scaled, clipped);
  const Mask<Real> repaired = given.repaired | changed;
  return {select(changed, fields, given.fields), f, select(lanes, covariance, given.covariance),
          repaired};
}

template <class Real>
RADCLOSURE_INLINE Mask<Real> is_covariance(const Symmetric<Real>& c) {
  return is_positive_definite(add_identity(c, round_off<Real>()));
}

template <class Real>
RADCLOSURE_INLINE RepairedQuadratic<Real> repair_quadratic(const FourTensor<Real>& given) {
  const RepairedFlux<Real> first = repair_flux(given.time, given.mixed);
  const Symmetric<Real> second = with_trace(given.space, first.density);
  // A density that is not normal has an inverse of 0 here, and goes on to the careful path.
  const Real inverse =
      select(first.inverse_unit * first.density > Real(0.5), first.inverse_unit * first.rescale, 0);
  const Symmetric<Real> covariance = subtract_outer(inverse * second, first.mean);
  const RepairedQuadratic<Real> found = {
      {first.density, first.flux, second}, first.mean, covariance, first.repaired};
  const Mask<Real> plain = (inverse > 0) & !first.repaired & is_covariance(covariance);
  if (!any(!plain)) return found;
  const Mask<Real> dark = is_zero(first.density) & is_zero(largest_component(second));
  const Mask<Real> suspect = (!plain) & !dark;
  return any(suspect) ? repair_covariance(RepairedQuadratic<Real>(found), suspect) : found;
}

template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> repair_finite(const Fields<Real, kFields>& given) {
  const RepairedFlux<Real> energy = repair_flux(given.E, given.F);
  Fields<Real, kFields> fields = given;
  fields.E = energy.density;
  fields.F = energy.flux;
  Mask<Real> repaired = energy.repaired;
  if constexpr (layout_of(kFields).has_number()) {
    fields.N = max(0, given.N);
    repaired = repaired | (given.N < 0);
  }
  if constexpr (layout_of(kFields).has_quadratic()) {
    const RepairedQuadratic<Real> quadratic = repair_quadratic(quadratic_of(given));
    set_quadratic(fields, quadratic.fields);
    repaired = repaired | quadratic.repaired;
  }
  return {fields, flag(repaired, kRepaired)};
}

/// The nearest physical fields: see docs/columns.md.
template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> repair(const Fields<Real, kFields>& given) {
  const Checked<Real, kFields> found = repair_finite(given);
  return checked(found.fields, taint_of(given), found.status);
}

}  // namespace RADCLOSURE_FORMULAS
