// The M1 closure (Levermore 1984), and the five fields that add a number density to it.

namespace RADCLOSURE_FORMULAS {

struct M1 {};
struct Grad5 {};

template <class Real>
struct M1Shape {
  Symmetric<Real> pressure;
  Vector<Real> velocity;  ///< of the frame in which the field is isotropic
};

/// P = F Fᵀ/(E + r) + r I,   r = (2 √(E² − 3F²/4) − E)/3   (Chan 2009, equations 50 and 51)
/// v = F/(E + r)
/// The flux factor is √weight · f, and the pressure is for this energy.
template <class Real>
RADCLOSURE_INLINE M1Shape<Real> m1_shape(const Vector<Real>& f, Same<Real> weight = 1,
                                         Same<Real> energy = 1) {
  const Real root = sqrt(neg_mul_add(weight, 3 * square(f), 4));
  const Real r = max((root - 1) * Real(1.0 / 3), hidden_zero(root));
  const Vector<Real> v = (3 / (2 + root)) * f;
  return {isotropic_and_outer(energy * r, v, energy * (weight * f)), v};
}

template <class Real>
RADCLOSURE_INLINE Closed<Real, 4> close_finite(M1 /*closure*/, const Fields<Real, 4>& fields) {
  const RepairedFlux<Real> energy = repair_flux(fields.E, fields.F);
  const M1Shape<Real> shape = m1_shape(energy.scaled, energy.weight, energy.density);
  return {{energy.density, energy.flux},
          {shape.pressure},
          energy.rescale * shape.velocity,
          flag(energy.repaired, kRepaired)};
}

/// Nⁱ = N v in M1's frame v (Chan 2009, section 4.3).
template <class Real>
RADCLOSURE_INLINE Closed<Real, 5> close_finite(Grad5 /*closure*/, const Fields<Real, 5>& fields) {
  const Closed<Real, 4> m1 = close_finite(M1(), resized<4>(fields));
  const Real number = max(0, fields.N);
  return {{number, m1.fields.E, m1.fields.F},
          {number * m1.frame, m1.fluxes.P},
          m1.frame,
          m1.status | flag(fields.N < 0, kRepaired)};
}

/// θ. In the frame N is N √g and E is 3 E g/(4 − g), with g = 1 − v². The scale `number` is Chan's
/// (2009) equation 36.
template <class Real>
RADCLOSURE_INLINE Real energy_scale(const Closed<Real, 5>& closed, const Species& species,
                                    Scale scale) {
  const Weights w = weights_of(species.statistics);
  const Real n = closed.fields.N;
  const Real g = max(1 - square(closed.frame), 0);
  const Real theta =
      scale == Scale::kNumber
          ? power(n * sqrt(g) * Real(1 / (species.state_density * w.w2)), Real(1.0 / 3))
          : Real(3 * w.w2 / w.w3) * sqrt(g) / (4 - g) * (closed.fields.E / n);
  return select(n * g > 0, theta, 0);
}

}  // namespace RADCLOSURE_FORMULAS
