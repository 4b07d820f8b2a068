// The positive spectrum of one cell, with the caller's opacity against energy.

namespace RADCLOSURE_FORMULAS {

template <class Functor, class = void>
inline constexpr bool kHasEdges = false;
template <class Functor>
inline constexpr bool kHasEdges<Functor, std::void_t<decltype(&Functor::first_edge)>> = true;

/// Nodes beyond these are found again in each pass. They take 4 kB of the stack.
class NodesOfOneCell {
 public:
  RADCLOSURE_INLINE NodeRoom<double> room() { return {&nodes_[0], kCount}; }

 private:
  static constexpr int kCount = 16 * kPanelNodes;
  Array<Node<double>, kCount> nodes_;
};

/// What the panels assume of an opacity that they cannot look into, or find by trying it.
template <class Medium>
struct SmoothMedium {
  RADCLOSURE_OUTLINE Powers powers(double kt) const {
    Powers found;
    for (int probe = 0; probe < 2; ++probe) {
      const double energy = (probe == 0 ? 1e-20 : 1e-6) * kt;
      const auto& medium = static_cast<const Medium&>(*this);
      const Opacity<double> low = medium(energy), high = medium(2 * energy);
      if (low.absorption > 0) found.add(slope(high.absorption / low.absorption), true);
      if (low.scattering > 0) found.add(slope(high.scattering / low.scattering), true);
    }
    return found;
  }
  RADCLOSURE_INLINE static double slope(double ratio) {
    return min(max(log(ratio) / log(2.0), -100), 100);
  }
  RADCLOSURE_INLINE static bool is_narrow_at(double /*energy*/) { return false; }
  template <class AllNodes>
  RADCLOSURE_INLINE static Status status_under(const AllNodes& /*nodes*/,
                                               const EnergyScales<double>& /*light*/) {
    return kOk;
  }
};

template <class Functor>
struct CallersMedium : SmoothMedium<CallersMedium<Functor>> {
  const Functor* opacity;
  double density, kt;

  RADCLOSURE_INLINE Opacity<double> operator()(double energy) const {
    return (*opacity)(density, kt, energy);
  }
  RADCLOSURE_INLINE double first_edge([[maybe_unused]] double from, double to) const {
    if constexpr (kHasEdges<Functor>) to = min(opacity->first_edge(from, to), to);
    return to;
  }
};

/// `opacity` gives an Opacity for a density, a kT and an energy in the gas's frame. Only fermions
/// have an η. With 4 fields the light's means are Planck's and Rosseland's.
template <class Real, int kFields, class OpacityByEnergy>
RADCLOSURE_INLINE Means<Real> spectral_means(const Closed<Real, kFields>& closed,
                                             const Species& species, const Gas<Same<Real>>& gas,
                                             const OpacityByEnergy& opacity, Same<Real> eta = 0,
                                             const Band& emits = {}) {
  static_assert(std::is_same_v<Real, double>, "a spectrum needs the range of a double");
  const Observer<Real> frame = observer_with_velocity(gas.v);
  const bool is_valid = (gas.kt >= 0) && (gas.density >= 0) && is_below_c(gas.v) &&
                        is_zero(0 * (gas.kt + gas.density + eta + closed.fields.E));
  const Illumination<Real> light =
      illumination(frame, comoving(frame, closed.fields, closed.fluxes));
  NodesOfOneCell nodes;
  Means<Real> means = mean_opacities(
      nodes.room(), layout_of(kFields), light, species.statistics, eta, emits, gas.kt,
      CallersMedium<OpacityByEnergy>{{}, &opacity, gas.density, gas.kt}, is_valid);
  means.status |= closed.status;
  if (!has(means.status, kInvalid)) return means;
  const Real nan = not_a_number<Real>();
  return {{nan, nan, nan}, {nan, nan, nan}, nan, nan, nan, nan, nan, kInvalid};
}

/// G for each field, from those means.
template <class Real, int kFields, class OpacityByEnergy>
RADCLOSURE_INLINE Checked<Real, kFields> spectral_extinction(
    const Closed<Real, kFields>& closed, const Species& species, const Gas<Same<Real>>& gas,
    const OpacityByEnergy& opacity, Same<Real> eta = 0, const Band& emits = {}) {
  const Observer<Real> frame = observer_with_velocity(gas.v);
  const Means<Real> means = spectral_means(closed, species, gas, opacity, eta, emits);
  const Losses<Real> lost = mean_losses(
      frame, comoving(frame, closed.fields, closed.fluxes), means,
      thermal_densities(emits, species, equilibrium_of(species.statistics, eta), gas.kt));
  return checked(extinction_terms<kFields>(frame, lost), Real(0), means.status);
}

/// A flux of N that knows which energies escape first, for the `means` of this cell in a gas at v.
template <class Real, int kFields>
RADCLOSURE_INLINE Vector<Real> spectral_number_flux(const Closed<Real, kFields>& closed,
                                                    const Vector<Same<Real>>& v,
                                                    const Means<Same<Real>>& means) {
  const Observer<Real> frame = observer_with_velocity(v);
  return drifting_number_flux(frame, comoving(frame, closed.fields, closed.fluxes), closed.fields.N,
                              means.number_drift);
}

}  // namespace RADCLOSURE_FORMULAS
