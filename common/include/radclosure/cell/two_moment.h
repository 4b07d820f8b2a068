// Closures of the form P/E = (1 − h f²) I/3 + h f fᵀ, with f = F/E. Their Eddington factor is
// χ = (1 + 2 h f²)/3. Unlike χ, h needs no division by |f|.

namespace RADCLOSURE_FORMULAS {

template <EddingtonLaw kLaw>
struct TwoMoment {};
using Eddington = TwoMoment<EddingtonLaw::kEddington>;
using Minerbo = TwoMoment<EddingtonLaw::kMinerbo>;
using Kershaw = TwoMoment<EddingtonLaw::kKershaw>;

template <class Real>
struct CernohorskyBludman {
  Real occupancy;  ///< averaged over directions, from 0 to 1
};

template <class Real>
struct Beaming {
  Real h;
  Real slope;  ///< dh/d|f|
};

/// The polynomial that Cernohorsky and Bludman (1994) fitted to Minerbo's closure.
template <class Real>
RADCLOSURE_INLINE Beaming<Real> minerbo_beaming(Real f) {
  return {mul_add(mul_add(0.6, f, -0.2), f, 0.6), mul_add(1.2, f, -0.2)};
}

/// For every law but kFermiDirac.
template <class Real>
RADCLOSURE_INLINE Beaming<Real> beaming(EddingtonLaw law, Real f) {
  if (law == EddingtonLaw::kEddington) return {0, 0};
  if (law == EddingtonLaw::kKershaw) return {1, 0};
  if (law == EddingtonLaw::kMinerbo) return minerbo_beaming(f);
  const Real root = sqrt(neg_mul_add(3 * f, f, 4));
  const Real h = 3 / (2 + root);
  return {h, h * h * f / root};
}

/// χ = 1/3 + (2/3)(1 − e)(1 − 2e) x² h_Minerbo(x) with x = |f|/(1 − e), for the occupancy e.
template <class Real>
RADCLOSURE_INLINE Beaming<Real> fermi_dirac_beaming(Real f, Real occupancy) {
  const Real inverse_room = 1 / max(1 - occupancy, round_off<Real>());
  const Real factor = neg_mul_add(2, occupancy, 1) * inverse_room;
  const Beaming<Real> classical = minerbo_beaming(min(f * inverse_room, 1 + 2 * round_off<Real>()));
  return {factor * classical.h, factor * inverse_room * classical.slope};
}

template <class Real>
RADCLOSURE_INLINE Symmetric<Real> beamed_pressure(Real energy, const Vector<Real>& f, Real h) {
  return energy * isotropic_and_outer(Real(1.0 / 3) * neg_mul_add(h, square(f), 1), f, h * f);
}

template <class Real, EddingtonLaw kLaw>
RADCLOSURE_INLINE Closed<Real, 4> close_finite(TwoMoment<kLaw> /*closure*/,
                                               const Fields<Real, 4>& fields) {
  const RepairedFlux<Real> energy = repair_flux(fields.E, fields.F);
  const Real h = beaming(kLaw, sqrt(square(energy.mean))).h;
  return {{energy.density, energy.flux},
          {beamed_pressure(energy.density, energy.mean, h)},
          {},
          flag(energy.repaired, kRepaired)};
}

/// Fermions cannot carry more than |F| = (1 − e) E.
template <class Real>
RADCLOSURE_INLINE Closed<Real, 4> close_finite(const CernohorskyBludman<Real>& closure,
                                               const Fields<Real, 4>& fields) {
  const RepairedFlux<Real> energy = repair_flux(fields.E, fields.F);
  const Real e = energy.density;
  Real occupancy = closure.occupancy;
  const Mask<Real> valid = (occupancy >= 0) & (occupancy <= 1);
  const Real size = sqrt(square(energy.mean));
  const Mask<Real> beyond = size > 1 - occupancy + round_off<Real>();
  const Real factor = select(beyond, (1 - occupancy) / size, 1);
  // The occupancy measures E, so a derivative by E changes it in proportion.
  if constexpr (kHasTangent<Real>) occupancy = select(e > 0, occupancy * (e / held(e)), occupancy);
  const Real h = fermi_dirac_beaming(factor * size, occupancy).h;
  return {{e, factor * energy.flux},
          {beamed_pressure(e, factor * energy.mean, h)},
          {},
          flag(energy.repaired | beyond, kRepaired) | flag(!valid, kInvalid)};
}

}  // namespace RADCLOSURE_FORMULAS
