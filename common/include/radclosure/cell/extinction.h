// Grey extinction: Chan's (2009) equations 37 to 42 for an opacity that does not depend on energy,
// with coherent scattering added.

namespace RADCLOSURE_FORMULAS {

/// Comoving coefficients, per unit length. Every source process adds to these.
template <class Real>
struct Opacity {
  Real absorption = 0;
  /// Under mean opacities it is the Rosseland mean less the Planck mean, and may be negative.
  Real scattering = 0;
  /// The scattering, weighted by P₂ of its angle. It gives that much of the quadrupole back.
  Real quadrupole = 0;
  /// A table may say kOutsideTable or kInvalid here.
  Flags<Real> status = {};

  /// As the implicit step's functor, it is the same for any gas.
  RADCLOSURE_INLINE Opacity operator()(Real /*density*/, Real /*kt*/) const { return *this; }
};

template <class Real>
RADCLOSURE_INLINE Opacity<Real> operator+(const Opacity<Real>& a, const Opacity<Real>& b) {
  return {a.absorption + b.absorption, a.scattering + b.scattering, a.quadrupole + b.quadrupole,
          a.status | b.status};
}

/// Scattering whose phase function is 1 + cos² θ.
template <class Real>
RADCLOSURE_INLINE Opacity<Real> thomson(Real chi) {
  return {0, chi, Real(0.1) * chi};
}

/// The rate at which scattering takes a multipole of this angular order.
template <class Real>
RADCLOSURE_INLINE Real scattering_rate(const Opacity<Real>& opacity, int order) {
  if (order == 0) return 0;
  return order == 2 ? opacity.scattering - opacity.quadrupole : opacity.scattering;
}

template <class Real>
RADCLOSURE_INLINE Real taint_of(const Opacity<Real>& opacity) {
  const Mask<Real> valid = (opacity.absorption >= 0) &
                           (opacity.absorption + opacity.scattering >= 0) &
                           !has(opacity.status, kInvalid);
  return taint_of(Vector<Real>{opacity.absorption, opacity.scattering, opacity.quadrupole}) +
         taint_unless<Real>(valid);
}

/// The closed tensors R, T and S as the gas sees them, split by angular order:
///   N_u = −u_α R^α,   −u_β T^{αβ} = E_u u^α + flux,   −u_γ S^{αβγ} = Q_u (4 u^α u^β + η^{αβ})/3 +
///   anisotropy
template <class Real>
struct Comoving {
  Real number;
  DensityAndFlux<Real> energy, quadratic;
  FourTensor<Real> anisotropy;  ///< the dipole of Q's flux, and the quadrupole
};

template <class Real, int kFields>
RADCLOSURE_INLINE Comoving<Real> comoving(const Observer<Real>& gas,
                                          const Fields<Real, kFields>& fields,
                                          const Fluxes<Real, kFields>& fluxes) {
  Comoving<Real> seen = {};
  seen.energy = split(gas, along(gas, FourTensor<Real>{fields.E, fields.F, fluxes.P}));
  if constexpr (layout_of(kFields).has_number())
    seen.number = along(gas, FourVector<Real>{fields.N, fluxes.Ni});
  if constexpr (layout_of(kFields).has_quadratic()) {
    const FourTensor<Real> once = along(gas, quadratic_of(fields), fluxes.Qijk);
    seen.quadratic = split(gas, along(gas, once));
    seen.anisotropy = add_isotropic(once, gas, -seen.quadratic.density);
  }
  return seen;
}

/// What the gas takes of each part, less what it emits.
template <class Real>
struct Losses {
  Densities<Real> isotropic;
  FourVector<Real> flux;
  FourTensor<Real> anisotropy;
};

/// G,   G^α = loss u^α + flux^α,   G^{αβ} = loss (4 u^α u^β + η^{αβ})/3 + anisotropy^{αβ}
template <int kFields, class Real>
RADCLOSURE_INLINE Fields<Real, kFields> extinction_terms(const Observer<Real>& gas,
                                                         const Losses<Real>& lost) {
  const FourVector<Real> force = mul_add(lost.isotropic.energy, gas.u, lost.flux);
  const FourTensor<Real> q = add_isotropic(lost.anisotropy, gas, lost.isotropic.quadratic);
  return resized<kFields>(
      AllFields<Real>{lost.isotropic.number, force.time, force.space, q.time, q.mixed, q.space});
}

/// Absorption takes from every angular order, and scattering from all but the isotropic one.
/// All of Q's anisotropy goes at the quadrupole's rate; the dipole then gets the difference.
template <class Real>
RADCLOSURE_INLINE Losses<Real> grey_losses(const Observer<Real>& gas, const Comoving<Real>& seen,
                                           const Opacity<Real>& opacity,
                                           const Densities<Real>& emitted) {
  const Real chi_a = opacity.absorption;
  FourTensor<Real> anisotropy = (chi_a + scattering_rate(opacity, 2)) * seen.anisotropy;
  if (any(!is_zero(opacity.quadrupole)))
    anisotropy = add_dipole(anisotropy, gas, opacity.quadrupole * seen.quadratic.flux);
  return {{chi_a * seen.number - emitted.number, chi_a * seen.energy.density - emitted.energy,
           chi_a * seen.quadratic.density - emitted.quadratic},
          (chi_a + scattering_rate(opacity, 1)) * seen.energy.flux,
          anisotropy};
}

/// G for each field: ∂t m + ∂i mⁱ = −G.
template <class Real, int kFields>
RADCLOSURE_INLINE Checked<Real, kFields> extinction(const Closed<Real, kFields>& closed,
                                                    const Species& species,
                                                    const Vector<Same<Real>>& v, Same<Real> kt,
                                                    const Opacity<Same<Real>>& opacity) {
  const Observer<Real> gas = observer_with_velocity(v);
  const Densities<Real> emitted =
      thermal_densities(unit_black_body<Real>(species), opacity.absorption, kt);
  const Losses<Real> lost =
      grey_losses(gas, comoving(gas, closed.fields, closed.fluxes), opacity, emitted);
  return checked(extinction_terms<kFields>(gas, lost),
                 taint_of(opacity) + taint_unless<Real>((kt >= 0) & is_below_c(v)),
                 closed.status | opacity.status);
}

}  // namespace RADCLOSURE_FORMULAS
