// The fields of a black body and of a beam.

namespace RADCLOSURE_FORMULAS {

/// One number for each of N, E and Q.
template <class Real>
struct Densities {
  Real number, energy, quadratic;
};

template <class Real>
RADCLOSURE_INLINE Densities<Real> select(Mask<Same<Real>> m, const Densities<Real>& a,
                                         const Densities<Real>& b) {
  return {select(m, a.number, b.number), select(m, a.energy, b.energy),
          select(m, a.quadratic, b.quadratic)};
}

template <class Real>
RADCLOSURE_INLINE Densities<Real> operator+(const Densities<Real>& a, const Densities<Real>& b) {
  return {a.number + b.number, a.energy + b.energy, a.quadratic + b.quadratic};
}
template <class Real>
RADCLOSURE_INLINE Densities<Real> operator-(const Densities<Real>& a, const Densities<Real>& b) {
  return {a.number - b.number, a.energy - b.energy, a.quadratic - b.quadratic};
}
template <class Real>
RADCLOSURE_INLINE Densities<Real> operator*(const Densities<Real>& a, const Densities<Real>& b) {
  return {a.number * b.number, a.energy * b.energy, a.quadratic * b.quadratic};
}
template <class Real>
RADCLOSURE_INLINE Densities<Real> operator*(Same<Real> s, const Densities<Real>& a) {
  return {s * a.number, s * a.energy, s * a.quadratic};
}

/// A black body's at rest, for kT = 1.
template <class Real>
RADCLOSURE_INLINE Densities<Real> unit_black_body(const Species& species) {
  const Weights w = weights_of(species.statistics);
  const double states = species.state_density;
  return {Real(states * w.w2), Real(states * w.w3), Real(states * w.w4)};
}

/// The same for any kT, times a factor. That comes first, so 0 gives 0 at any temperature.
template <class Real>
RADCLOSURE_INLINE Densities<Real> thermal_densities(const Densities<Real>& unit, Real factor,
                                                    Real kt) {
  const Real cubic = factor * kt * kt * kt;
  return {unit.number * cubic, unit.energy * cubic * kt, unit.quadratic * cubic * kt * kt};
}

/// N, E and Q for each unit of a black body's energy.
template <class Real>
RADCLOSURE_INLINE Densities<Real> per_unit_energy(Statistics statistics, Real kt) {
  const Weights w = weights_of(statistics);
  return {Real(w.w2 / w.w3) / kt, 1, Real(w.w4 / w.w3) * kt};
}

/// A black body that moves with the velocity v, times `dilution`. In its frame each of its tensors
/// is isotropic. With its four-velocity (γ, u), the lab has
///   N = γ N₀,   E = E₀ (4γ² − 1)/3,   Q = Q₀ γ (2γ² − 1),   Qⁱʲ = Q₀ γ (2 uⁱ uʲ + δⁱʲ/3)
template <int kFields, class Real>
RADCLOSURE_INLINE Checked<Real, kFields> black_body(const Species& species, Real kt,
                                                    const Vector<Same<Real>>& v = {},
                                                    Same<Real> dilution = 1) {
  const Densities<Real> rest = thermal_densities(unit_black_body<Real>(species), dilution, kt);
  const Observer<Real> frame = observer_with_velocity(v);
  const Vector<Real>& u = frame.u.space;
  const FourTensor<Real> energy = add_isotropic(FourTensor<Real>{}, frame, rest.energy);
  const Real q = frame.gamma * rest.quadratic;
  const AllFields<Real> fields = {frame.gamma * rest.number,
                                  energy.time,
                                  energy.mixed,
                                  q * mul_add(2, square(u), 1),
                                  (rest.quadratic * mul_add(2, square(u), 5.0 / 3)) * u,
                                  q * isotropic_and_outer(Real(1.0 / 3), u + u, u)};
  return checked(resized<kFields>(fields),
                 taint_unless<Real>((kt >= 0) & (dilution >= 0) & is_below_c(v)));
}

/// A parallel beam with the spectrum of a black body. `direction` may have any length but 0.
template <int kFields, class Real>
RADCLOSURE_INLINE Checked<Real, kFields> beam(const Species& species, Real energy, Same<Real> kt,
                                              const Vector<Same<Real>>& direction) {
  const Densities<Real> spectrum = per_unit_energy(species.statistics, kt);
  const Real largest = largest_component(direction);
  const Vector<Real> n =
      normalized(Vector<Real>{direction.x / largest, direction.y / largest, direction.z / largest});
  const Real q = energy * spectrum.quadratic;
  const AllFields<Real> fields = {energy * spectrum.number,        energy, energy * n, q, q * n,
                                  isotropic_and_outer(0, q * n, n)};
  return checked(resized<kFields>(fields), 0 * kt + taint_unless<Real>((energy >= 0) & (kt > 0)));
}

/// A beam that carries the flux, and the rest of the energy in all directions. `spectrum` is N, E
/// and Q for each unit of that energy.
template <int kFields, class Real>
RADCLOSURE_INLINE Checked<Real, kFields> source_light(const Densities<Real>& spectrum, Real energy,
                                                      const Vector<Real>& flux, Real kt) {
  const RepairedFlux<Real> light = repair_flux(energy, flux);
  const Real f = min(sqrt(square(light.mean)), 1);
  const Real q = light.density * spectrum.quadratic;
  const AllFields<Real> fields = {select(light.density > 0, light.density * spectrum.number, 0),
                                  light.density,
                                  light.flux,
                                  q,
                                  q * light.mean,
                                  isotropic_and_outer(Real(1.0 / 3) * (1 - f) * q, q * light.mean,
                                                      inverse_or_zero(f) * light.mean)};
  return checked(resized<kFields>(fields),
                 0 * energy + taint_of(flux) + taint_unless<Real>((energy >= 0) & (kt >= 0)),
                 flag(light.repaired, kRepaired));
}

/// Light with the spectrum of a black body, as a star adds it to a cell: a beam that carries the
/// flux, and the rest of the energy in all directions. With 4 fields kT does not matter.
template <int kFields, class Real>
RADCLOSURE_INLINE Checked<Real, kFields> starlight(const Species& species, Real energy,
                                                   const Vector<Same<Real>>& flux, Same<Real> kt) {
  return source_light<kFields>(per_unit_energy(species.statistics, kt), energy, flux, kt);
}

}  // namespace RADCLOSURE_FORMULAS
