// Cuts the energies that matter to a cell into panels, over each of which its light, its gas's
// emission and its opacity are smooth. The panels move continuously with the state.

namespace RADCLOSURE_FORMULAS {

/// From an energy to e^width times as much.
template <class Real>
struct Panel {
  Real start, width;
  Real log_y;  ///< of the start over the light's mean
  Mask<Real> lanes;
  /// It is so narrow, and its opacity so gentle, that two nodes serve. The others have four.
  Mask<Real> is_narrow;
  Mask<Real> is_second_half;

  /// Gauss's rules on 0 to 1, for the first or the second node of a pair.
  RADCLOSURE_INLINE Real place(int node) const {
    constexpr double kOuter = 0.43056815579702628761, kInner = 0.16999052179242813240;
    constexpr double kOfTwo = 0.28867513459481288225;
    const Real offset = node == 0 ? select(is_second_half, kInner, Real(-kOuter))
                                  : select(is_second_half, kOuter, Real(-kInner));
    return 0.5 + select(is_narrow, node == 0 ? -kOfTwo : kOfTwo, offset);
  }
  RADCLOSURE_INLINE Real weight(int node) const {
    constexpr double kOuter = 0.17392742256872692869, kInner = 0.32607257743127307131;
    return select(is_narrow, 0.5,
                  select(node == 0 ? is_second_half : !is_second_half, kInner, Real(kOuter)));
  }
};

/// The powers of ε in an opacity: the least and the greatest at low energy, and the greatest at
/// any.
struct Powers {
  double lowest = 0, highest = 0, steepest = 3;

  RADCLOSURE_INLINE void add(double psi, bool reaches_zero) {
    steepest = psi > steepest ? psi : steepest;
    lowest = reaches_zero && psi < lowest ? psi : lowest;
    highest = reaches_zero && psi > highest ? psi : highest;
  }
  /// The emission of particles goes as ε^(2+ψ) at low energy, and Rosseland's sum as ε^(3−ψ).
  RADCLOSURE_INLINE double softest() const {
    return std::exp(-14 / std::fmax(std::fmin(2 + lowest, 3 - highest), 0.1));
  }
};

/// What the panels must resolve.
template <class Real>
struct EnergyScales {
  Array<Real, 5> thetas;  ///< of the black bodies, with the gas's first
  Real coldest, hottest;
  Real mu, gas_mu;       ///< of the light's black bodies, and of the gas's
  Real mean, deviation;  ///< of the narrow part
  double steepness;      ///< the greatest power of ε in the opacity
  /// Below this share of the coldest θ nothing matters, unless the opacity has an edge there.
  double softest;
  Real first_edge;
  Band band;  ///< nothing outside it counts
};

template <class Real, class Medium>
RADCLOSURE_INLINE EnergyScales<Real> energy_scales(const Equilibrium<Real>& shape,
                                                   const Colour<Real>& colour,
                                                   const Spectrum<Real>& spectrum,
                                                   const Medium& medium, const Band& band) {
  const auto& p = spectrum.parts;
  const Powers powers = medium.powers(colour.kt);
  return {{{colour.kt, p[0].theta, p[1].theta, p[2].theta, p[3].theta}},
          min(p[0].theta, p[2].theta),
          max(p[1].theta, p[3].theta),
          shape.mu,
          shape.mu,
          colour.mean,
          colour.mean / sqrt(spectrum.k),
          powers.steepest,
          powers.softest(),
          medium.first_edge(Real(0), greatest<Real>()),
          band.is_partial() ? band : Band()};
}

/// The same light in a gas of another temperature and degeneracy.
template <class Real>
RADCLOSURE_INLINE EnergyScales<Real> with_gas_at(EnergyScales<Real> scales, Real kt, Real mu) {
  const Mask<Real> is_same = is_zero(kt - scales.thetas[0]);
  scales.thetas[0] = kt;
  scales.gas_mu = mu;
  scales.coldest = select(is_same, scales.coldest, min(scales.coldest, kt));
  scales.hottest = select(is_same, scales.hottest, max(scales.hottest, kt));
  return scales;
}

/// Under a steep opacity the softest particles matter, down to this share of the coldest θ.
inline constexpr double kSoftestEnergy = 1e-26;

template <class Real>
class PanelWalk {
 public:
  PanelWalk() = default;
  RADCLOSURE_INLINE PanelWalk(const EnergyScales<Real>& scales, Mask<Real> lanes)
      : peak_(min(scales.coldest * mul_add(1.0 / 3, min(scales.mu, scales.gas_mu), 1),
                  scales.band.high)),
        energy_(select(lanes,
                       max(min(scales.softest * peak_, 0.5 * scales.first_edge),
                           max(kSoftestEnergy * peak_, scales.band.low)),
                       1)),
        last_edge_(scales.band.low),
        going_(lanes & (energy_ >= least_normal<Real>())),
        panel_{1, 0, 0, {}, {}, {}} {}

  /// The panel of each lane's next pair of nodes.
  template <class Medium>
  RADCLOSURE_INLINE const Panel<Real>& next(const EnergyScales<Real>& scales,
                                            const Medium& medium) {
    const Mask<Real> stays = panel_.lanes & !panel_.is_narrow & !panel_.is_second_half;
    if (any(panel_.lanes & !stays) || !any(stays)) move_on(scales, medium, stays);
    panel_.is_second_half = stays;
    return panel_;
  }

 private:
  /// `medium.first_edge(from, to)` is the first energy above `from` at which the opacity is not
  /// smooth, or else `to`.
  template <class Medium>
  RADCLOSURE_OUTLINE void move_on(const EnergyScales<Real>& scales, const Medium& medium,
                                  Mask<Real> stays) {
    // The light ends some way above its peak, or above the last edge. The next edge starts it
    // again.
    const Real mu = max(scales.mu, scales.gas_mu);
    const Real last =
        min(scales.hottest * mul_add(2, mu, kDarkest), min(Real(scales.band.high), 1e300));
    const Real tail = scales.hottest * mul_add(2, mu, 45 + 3 * scales.steepness);
    if (const Mask<Real> ended = going_ & !stays & (energy_ >= last_edge_ + tail); any(ended)) {
      energy_ = select(ended, medium.first_edge(energy_, last), energy_);
      last_edge_ = select(ended, energy_, last_edge_);
    }
    going_ = going_ & (stays | (energy_ < last));
    const Mask<Real> moves = going_ & !stays;
    const Real start = select(moves, energy_, select(stays, panel_.start, scales.mean));
    const Mask<Real> lanes = moves | stays;
    panel_ = {start, select(stays, panel_.width, 0), panel_.log_y, lanes, {}, {}};
    if (!any(moves)) return;

    const Real step = max(longest_step(scales, start), 1e-7 * start);
    const Real wanted =
        select(moves, min(min(start + step, last_edge_ + tail), scales.band.high), start);
    const Real end = medium.first_edge(start, wanted);
    last_edge_ = select(end < wanted, end, last_edge_);
    panel_.width = select(moves, log(end / start), panel_.width);
    panel_.log_y = log(start / scales.mean);
    panel_.is_narrow = moves & medium.is_narrow_at(start);
    going_ = going_ & (stays | (end > start));
    energy_ = select(moves, end, energy_);
  }

  RADCLOSURE_INLINE Real longest_step(const EnergyScales<Real>& scales, Real energy) const {
    // Below the peak everything is a power law, and the steps in ln ε may be long.
    const double width = 0.8 / std::sqrt(1 + square(scales.steepness / 8));
    Real step = energy * (quick_exp(mul_add(0.55, max(log_of_ratio(peak_, energy), 0), width)) - 1);
    step = min(step, around(scales.mean, 2.2 * scales.deviation, energy));

    // Behind an edge, the tail of a black body may be all that is absorbed.
    const Real from_edge = 1.5 * (energy - last_edge_);
    const Array<Real, 3> thetas = {{scales.coldest, scales.thetas[0], scales.hottest}};
    for (int i = 0; i < 3; ++i) {
      const Real beyond = max(energy - (i == 1 ? scales.gas_mu : scales.mu) * thetas[i], 0);
      const Real fading = square(min(beyond / (300 * thetas[i]), 1e3));
      step = min(step, mul_add(beyond, fading, mul_add(4, thetas[i], from_edge)));
    }
    if (!any(scales.mu + scales.gas_mu > 0)) return step;
    for (int i = 0; i < 5; ++i) {
      const Real mu = i == 0 ? scales.gas_mu : scales.mu, theta = scales.thetas[i];
      step = select(mu > 0, min(step, around(mu * theta, 3 * theta, energy)), step);
    }
    return step;
  }

  /// A step that shrinks to `least` at a feature.
  RADCLOSURE_INLINE static Real around(Real place, Real least, Real energy) {
    return least + max(0.55 * (place - energy), 1.3 * (energy - place));
  }

  Real peak_, energy_, last_edge_;
  Mask<Real> going_;
  Panel<Real> panel_;
};

/// The most nodes that a panel has.
inline constexpr int kPanelNodes = 4;

}  // namespace RADCLOSURE_FORMULAS
