// The positive spectrum of one cell, with the caller's opacity against energy.

namespace RADCLOSURE_FORMULAS {

template <class Functor, class = void>
inline constexpr bool kHasEdges = false;
template <class Functor>
inline constexpr bool kHasEdges<Functor, std::void_t<decltype(&Functor::first_edge)>> = true;

/// Nodes beyond these are found again in each pass. They take 4 kB of the stack.
inline constexpr int kStoredNodesOfOneCell = 64;

template <class Functor>
struct CallersMedium {
  const Functor* opacity;
  double density, kt;

  RADCLOSURE_INLINE Opacity<double> operator()(double energy) const {
    return (*opacity)(density, kt, energy);
  }
  RADCLOSURE_INLINE double first_edge([[maybe_unused]] double from, double to) const {
    if constexpr (kHasEdges<Functor>) to = min(opacity->first_edge(from, to), to);
    return to;
  }
  RADCLOSURE_INLINE static double steepness() { return 3; }
  RADCLOSURE_INLINE static double softest() { return kSoftestEnergy; }
};

template <class Functor>
class CallersChangingMedium {
 public:
  using AtGas = CallersMedium<Functor>;

  RADCLOSURE_INLINE explicit CallersChangingMedium(const Functor& opacity)
      : before_{&opacity, 0, 0}, now_(before_) {}

  RADCLOSURE_INLINE void start(double density, double kt) {
    before_ = {before_.opacity, density, kt};
  }
  RADCLOSURE_INLINE void move_to(double density, double kt) { now_ = {now_.opacity, density, kt}; }
  RADCLOSURE_INLINE const AtGas& before() const { return before_; }
  RADCLOSURE_INLINE const AtGas& now() const { return now_; }
  RADCLOSURE_INLINE double first_kink([[maybe_unused]] double from, double to) const {
    if constexpr (kHasKinks<Functor, double>) to = now_.opacity->first_kink(from, to);
    return to;
  }
  RADCLOSURE_INLINE static bool varies() { return true; }
  RADCLOSURE_INLINE static bool sees_density() { return true; }

 private:
  AtGas before_, now_;
};

/// `opacity` gives an Opacity for a density, a kT and an energy in the gas's frame. Only fermions
/// have an η. With 4 fields the light's means are Planck's and Rosseland's.
template <class Real, int kFields, class OpacityByEnergy>
RADCLOSURE_INLINE Means<Real> spectral_means(const Closed<Real, kFields>& closed,
                                             const Species& species, const Gas<Same<Real>>& gas,
                                             const OpacityByEnergy& opacity, Same<Real> eta = 0) {
  static_assert(std::is_same_v<Real, double>, "a spectrum needs the range of a double");
  const Observer<Real> frame = observer_with_velocity(gas.v);
  const bool is_valid = (gas.kt >= 0) && (gas.density >= 0) && is_below_c(gas.v) &&
                        is_zero(0 * (gas.kt + gas.density + eta + closed.fields.E));
  const Illumination<Real> light =
      illumination(frame, comoving(frame, closed.fields, closed.fluxes));
  const Equilibrium<Real> shape = equilibrium_of(species.statistics, eta);
  const Colour<Real> colour = colour_for(kFields, shape, light, gas.kt);
  Means<Real> means = mean_opacities<kStoredNodesOfOneCell>(
      kFields, light, shape, colour, CallersMedium<OpacityByEnergy>{&opacity, gas.density, gas.kt},
      is_valid);
  means.status |= closed.status;
  if (!has(means.status, kInvalid)) return means;
  const Real nan = not_a_number<Real>();
  return {{nan, nan, nan}, {nan, nan, nan}, nan, nan, nan, nan, nan, kInvalid};
}

/// G for each field, from those means.
template <class Real, int kFields, class OpacityByEnergy>
RADCLOSURE_INLINE Checked<Real, kFields> spectral_extinction(const Closed<Real, kFields>& closed,
                                                             const Species& species,
                                                             const Gas<Same<Real>>& gas,
                                                             const OpacityByEnergy& opacity,
                                                             Same<Real> eta = 0) {
  const Observer<Real> frame = observer_with_velocity(gas.v);
  const Means<Real> means = spectral_means(closed, species, gas, opacity, eta);
  const Losses<Real> lost = mean_losses(
      frame, comoving(frame, closed.fields, closed.fluxes), means,
      thermal_densities(species.state_density, equilibrium_of(species.statistics, eta), gas.kt));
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

template <class Closure, int kFields, class OpacityByEnergy, class Eos>
struct SpectralStep {
  const Closure& closure;
  const OpacityByEnergy& opacity;
  const Eos& eos;
  const StepSettings& settings;
  Equilibrium<double> shape;
  double state_density;

  /// Moves the cell on by dt, or leaves it as it is and returns true.
  RADCLOSURE_OUTLINE bool operator()(double dt, Relaxed<double, kFields>& cell) const {
    const OldGas<double, Eos> gas = old_gas(cell.gas, eos, settings);
    const StepClosure<Closure, kFields> trial = {closure};
    CallersChangingMedium<OpacityByEnergy> medium(opacity);
    SpectralSolver<double, StepClosure<Closure, kFields>, CallersChangingMedium<OpacityByEnergy>,
                   Eos, kStoredNodesOfOneCell>
        solver(trial, medium, gas, resized<14>(cell.fields), shape, state_density);
    if (!solver.start(dt, true)) {
      cell.status |= solver.status();
      return false;
    }
    Solution<double> solution;
    solver.solve(true, solution);
    return !apply(gas, solution, cell);
  }
};

/// `relax` under the positive spectrum, for grad14 and grad5. η stays as it is.
template <class Closure, class Real, int kFields, class OpacityByEnergy, class Eos>
RADCLOSURE_INLINE Relaxed<Real, kFields> spectral_relax(
    const Closure& closure, const Species& species, const Fields<Real, kFields>& fields,
    const Gas<Same<Real>>& gas, const OpacityByEnergy& opacity, const Eos& eos, Same<Real> dt,
    const StepSettings& settings = {}, Same<Real> eta = 0) {
  static_assert(std::is_same_v<Real, double>, "a stiff step needs the digits of a double");
  static_assert(kFields > 4, "give relax the Planck and Rosseland means of spectral_means");
  const Checked<Real, kFields> start = repair(fields);
  if (!is_zero(taint_of(start.fields, gas, eos, settings, dt) + 0 * eta))
    return invalid_step<kFields>();
  const Relaxed<Real, kFields> cell = whole_or_in_parts(
      SpectralStep<Closure, kFields, OpacityByEnergy, Eos>{closure, opacity, eos, settings,
                                                           equilibrium_of(species.statistics, eta),
                                                           species.state_density},
      start, gas, dt);
  return has(cell.status, kInvalid) ? invalid_step<kFields>() : cell;
}

}  // namespace RADCLOSURE_FORMULAS
