// The part of a black body that lies in a band of energies.

namespace RADCLOSURE_FORMULAS {

/// ∫ ξˡ w dξ for l = 2, 3 and 4, over the amplitude, on both sides of one ξ = x.
template <class Real>
struct BandEdge {
  Densities<Real> below, above;
  Densities<Real> flow;  ///< x^(l+1) w: what crosses the edge as ln kT rises
  Mask<Real> is_soft;    ///< `below` has all its digits
};

/// By Gauss's rule with eight nodes, for an x that is well short of w's poles.
template <class Real>
RADCLOSURE_OUTLINE Densities<Real> integrals_below(const Equilibrium<Real>& shape, Real x) {
  const Array<double, 4> offsets = {
      {0.091717321247824902, 0.26276620495816449, 0.39833323870681337, 0.48014492824876812}};
  const Array<double, 4> weights = {
      {0.18134189168918099, 0.15685332293894364, 0.11119051722668724, 0.050614268145188130}};
  Densities<Real> sums = {};
  RADCLOSURE_UNROLL
  for (int i = 0; i < 8; ++i) {
    const Real xi = (i < 4 ? 0.5 - offsets[i % 4] : 0.5 + offsets[i % 4]) * x;
    // For photons e^ξ − 1 would cancel.
    const Real series = xi * mul_add(xi, mul_add(xi, mul_add(xi, 1.0 / 24, 1.0 / 6), 0.5), 1);
    const Real divisor = select((shape.c < 0) & (xi < 1e-3), series,
                                quick_exp(max(xi - shape.mu, -kDarkest)) + shape.c);
    const Real number = (weights[i % 4] * x) * xi * (xi / max(divisor, least_normal<Real>()));
    sums = {sums.number + number, mul_add(number, xi, sums.energy),
            mul_add(number * xi, xi, sums.quadratic)};
  }
  return sums;
}

/// Σ qᵏ/(k + 1)ˢ for q ≤ e⁻² and s from 1 to 5.
template <class Real>
RADCLOSURE_INLINE Array<Real, 5> photon_sums(Real q) {
  Array<Real, 5> sums = {};
  RADCLOSURE_UNROLL
  for (int k = 15; k > 0; --k) {
    double coefficient = 1;
    RADCLOSURE_UNROLL
    for (int s = 0; s < 5; ++s) sums[s] = mul_add(sums[s], q, coefficient /= k);
  }
  return sums;
}

/// By parts, they are polylogarithms times powers of x.
template <class Real>
RADCLOSURE_OUTLINE Densities<Real> integrals_above(Statistics statistics,
                                                   const Equilibrium<Real>& shape, Real x) {
  const Real q = decay(abs(x - shape.mu));
  Array<Real, 5> s =
      statistics == Statistics::kPhoton ? photon_sums(q) : alternating_sums(shape.c * q);
  for (int i = 0; i < 5; ++i) s[i] = q * s[i];
  if (any(x < shape.mu)) {
    const Array<Real, 5> full = filled_sums(shape.mu - x, s);
    for (int i = 0; i < 5; ++i) s[i] = select(x < shape.mu, full[i], s[i]);
  }
  const Real first = x * s[0];
  return {
      mul_add(x, mul_add(2, s[1], first), 2 * s[2]),
      mul_add(x, mul_add(x, mul_add(3, s[1], first), 6 * s[2]), 6 * s[3]),
      mul_add(x, mul_add(x, mul_add(x, mul_add(4, s[1], first), 12 * s[2]), 24 * s[3]), 24 * s[4])};
}

template <class Real>
RADCLOSURE_INLINE BandEdge<Real> band_edge(Statistics statistics, const Equilibrium<Real>& shape,
                                           double energy, Real kt) {
  const Densities<Real>& all = shape.integrals;
  if (energy <= 0) return {{}, all, {}, !Mask<Real>()};
  if (energy == HUGE_VAL) return {all, {}, {}, {}};
  const Real x = min(energy / kt, kHardestXi);
  const Real softest = max((1.0 / 3) * shape.mu, 2);
  const Real flow = occupied(shape, x).number;
  BandEdge<Real> edge = {{}, {}, {flow, flow * x, flow * x * x}, x < softest};
  if (any(edge.is_soft)) edge.below = integrals_below(shape, min(x, softest));
  if (any(!edge.is_soft)) edge.above = integrals_above(statistics, shape, max(x, softest));
  edge.above = select(edge.is_soft, all - edge.below, edge.above);
  return edge;
}

/// The gas's own light in a band.
template <class Real>
struct Glow {
  Densities<Real> unit;    ///< N, E and Q over (kT)³, (kT)⁴ and (kT)⁵
  Densities<Real> powers;  ///< d ln/d ln kT of N, E and Q, at fixed η
};

template <class Real>
RADCLOSURE_INLINE Glow<Real> glow_in(const Band& band, const Species& species,
                                     const Equilibrium<Real>& shape, Real kt) {
  const Densities<Real> powers = {3, 4, 5};
  if (band.is_empty()) return {{}, powers};
  const Real states = species.state_density * shape.amplitude;
  if (!band.is_partial()) return {states * shape.integrals, powers};
  const BandEdge<Real> low = band_edge(species.statistics, shape, band.low, kt);
  const BandEdge<Real> high = band_edge(species.statistics, shape, band.high, kt);
  Densities<Real> in = select(high.is_soft, high.below - low.below, low.above - high.above);
  in = {max(in.number, 0), max(in.energy, 0), max(in.quadratic, 0)};
  const Densities<Real> inverse = {inverse_or_zero(in.number), inverse_or_zero(in.energy),
                                   inverse_or_zero(in.quadratic)};
  return {states * in, powers + inverse * (low.flow - high.flow)};
}

/// N, E and Q of the gas's own black body.
template <class Real>
RADCLOSURE_INLINE Densities<Real> thermal_densities(const Band& band, const Species& species,
                                                    const Equilibrium<Real>& shape, Real kt) {
  return thermal_densities(glow_in(band, species, shape, kt).unit, Real(1), kt);
}

/// N, E and Q for each unit of the energy that a black body has in the band. At any kT, even 0,
/// the particles' energies stay within the band.
template <class Real>
RADCLOSURE_OUTLINE Densities<Real> per_unit_energy(const Band& band, Statistics statistics,
                                                   Equilibrium<Real> shape, Real kt) {
  if (!band.is_partial()) return {1 / (shape.mean() * kt), 1, shape.spread() * shape.mean() * kt};
  kt = min(max(kt, 1e-15 * band.low), 1e15 * band.high);
  // Far into Wien's tail μ is only a factor on w, so it is raised to keep w from underflow.
  shape.mu = max(band.low * inverse_or_zero(kt) - 40, shape.mu);
  shape.amplitude = 1;
  const Densities<Real> in = glow_in(band, {statistics, 1}, shape, kt).unit;
  return {in.number / in.energy / kt, 1, in.quadratic / in.energy * kt};
}

/// Starlight for a set that is a band: the energy is all in the band, with that part of the
/// black body's spectrum.
template <int kFields, class Real>
RADCLOSURE_INLINE Checked<Real, kFields> starlight(const Species& species, Real energy,
                                                   const Vector<Same<Real>>& flux, Same<Real> kt,
                                                   const Band& band) {
  static_assert(!kIsFloat<Real>, "bands need the range of a double");
  const Equilibrium<Real> shape = equilibrium_of(species.statistics, Real(0));
  return source_light<kFields>(per_unit_energy(band, species.statistics, shape, kt), energy, flux,
                               kt);
}

/// A colder black body has next to nothing in the band, and its shape there would underflow.
template <class Real>
RADCLOSURE_INLINE Real coldest_in(const Band& band, const Equilibrium<Real>& shape) {
  return (band.is_partial() ? band.low : 0) / (300 + shape.mu);
}

/// The kT of the black body whose particles in the band have this mean energy, or that comes
/// nearest.
template <class Real>
RADCLOSURE_OUTLINE Real temperature_in(const Band& band, Statistics statistics,
                                       const Equilibrium<Real>& shape, Real mean,
                                       Mask<Same<Real>> going) {
  const Real least = coldest_in(band, shape);
  const Real unit = max(min(mean, band.high) / shape.mean(), least);
  RisingRoot<Real> root(0, log(max(least / unit, 1e-3)), 7);
  Equilibrium<Real> bright = shape;
  bright.amplitude = 1;
  while (any(going)) {
    const Real kt = unit * exp(root.x());
    const Glow<Real> glow = glow_in(band, {statistics, 1}, bright, kt);
    const Real miss = log_of_ratio(kt * glow.unit.energy, mean * glow.unit.number);
    going = root.advance(miss, max(glow.powers.energy - glow.powers.number, 1e-6),
                         going & (abs(miss) > 1e-13));
  }
  return unit * exp(root.x());
}

}  // namespace RADCLOSURE_FORMULAS
