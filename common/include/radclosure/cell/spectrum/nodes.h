// The light and its opacity at the nodes of a cell's panels. Every mean is a ratio of two sums over
// these same nodes, so an equilibrium is exact whatever their error.
//
// A Medium has operator()(energy) for its Opacity; first_edge(from, to), is_narrow_at(energy) and
// powers(kT), which panels.h explains; and status_under(nodes, scales) for what it makes of the
// light as a whole.

namespace RADCLOSURE_FORMULAS {

/// A lane that has no more panels gets nodes that add exactly 0 to any sum.
template <class Real>
struct Node {
  Real energy;
  Real weight;  ///< in ln ε
  Real number;  ///< its share of N
  Real y;       ///< ε over the mean
  Real log_slope;
  Real absorption, scattering, quadrupole;
  Real first_extinction;  ///< in the medium that the light was fitted in

  RADCLOSURE_INLINE Real extinction() const { return absorption + scattering; }

  /// Returns the opacity's status.
  template <class Medium>
  RADCLOSURE_INLINE Flags<Real> take_opacity(const Medium& medium) {
    const Opacity<Real> found = medium(energy);
    const Mask<Real> lanes = weight > 0;
    const Mask<Real> is_valid = is_zero(taint_of(found));
    absorption = select(lanes, found.absorption, 0);
    scattering = select(lanes, found.scattering, 0);
    quadrupole = select(lanes, found.quadrupole, 0);
    return select_status(lanes, found.status | flag(!is_valid, kInvalid), Flags<Real>());
  }
};

/// Memory for the nodes of a whole number of panels.
template <class Real>
struct NodeRoom {
  Node<Real>* first;
  int count;
};

/// Goes over a cell's nodes as often as is needed. It stores as many as it has room for, and finds
/// the others again each time.
template <class Real, class Medium>
class Nodes {
 public:
  RADCLOSURE_INLINE const Equilibrium<Real>& shape() const { return shape_; }

  /// The room and the medium must last while the nodes are used.
  RADCLOSURE_OUTLINE void fit(NodeRoom<Real> room, const Equilibrium<Real>& shape,
                              const Medium& medium, const Band& band, const Colour<Real>& colour,
                              Mask<Real> lanes) {
    room_ = room;
    shape_ = shape;
    medium_ = &medium;
    later_ = nullptr;
    thermal_mean_ = shape.mean();
    // In a far band, the least trace of the gas's own black body could outweigh the light's.
    const Real other_kt = band.is_partial() ? colour.mean / thermal_mean_ : colour.kt;
    const Spectrum<Real> spectrum = fit_spectrum(shape, {colour.mean, colour.spread, other_kt});
    density_ = {shape, spectrum};
    light_ = energy_scales(shape, {colour.mean, colour.spread, other_kt}, spectrum, medium, band);
    inverse_mean_ = 1 / colour.mean;
    lanes_ = lanes;
    lay_out(colour.kt, shape.mu);
    light_status_ = medium.status_under(*this, light_);
  }
  RADCLOSURE_INLINE Flags<Real> light_status() const { return light_status_; }

  /// So that they also resolve the black body of a gas at kT and μ.
  RADCLOSURE_OUTLINE void lay_out(Real kt, Real mu) {
    scales_ = with_gas_at(light_, kt, mu);
    rest_ = {scales_, lanes_};
    status_ = Flags<Real>();
    for (stored_ = 0; stored_ < room_.count; stored_ += kPair) {
      const Panel<Real>& panel = rest_.next(scales_, *medium_);
      if (!any(panel.lanes)) break;
      status_ = status_ | fill(panel, room_.first + stored_);
    }
  }

  /// From now on the nodes have this medium's opacity. It must last too.
  RADCLOSURE_OUTLINE void move_to(const Medium& medium) {
    later_ = &medium;
    status_ = Flags<Real>();
    for (int i = 0; i < stored_; ++i) status_ = status_ | room_.first[i].take_opacity(medium);
  }

  /// Gives every Node to `sums.add`. The status of their opacity goes to `sums.status`.
  template <class Sums>
  RADCLOSURE_INLINE Sums pass(Sums sums) const {
    for (int i = 0; i < stored_; ++i) sums.add(room_.first[i]);
    sums.status = sums.status | status_;
    return stored_ == room_.count ? pass_over_rest(sums) : sums;
  }

 private:
  static constexpr int kPair = 2;

  template <class Sums>
  RADCLOSURE_OUTLINE Sums pass_over_rest(Sums sums) const {
    PanelWalk<Real> walk = rest_;
    for (;;) {
      const Panel<Real>& panel = walk.next(scales_, *medium_);
      if (!any(panel.lanes)) break;
      Array<Node<Real>, kPair> nodes;
      sums.status = sums.status | fill(panel, &nodes[0]);
      for (int i = 0; i < kPair; ++i) sums.add(nodes[i]);
    }
    return sums;
  }

  RADCLOSURE_OUTLINE Flags<Real> fill(const Panel<Real>& panel, Node<Real>* nodes) const {
    Flags<Real> status = {};
    for (int i = 0; i < kPair; ++i) {
      Node<Real>& node = nodes[i];
      const Real offset = panel.place(i) * panel.width;
      node.energy = panel.start * quick_exp(offset);
      node.weight = panel.weight(i) * panel.width;
      node.y = node.energy * inverse_mean_;
      node.number = node.weight * density_(shape_, node.energy, node.y, panel.log_y + offset);
      node.log_slope = log(min(max(occupied(shape_, node.y * thermal_mean_).slope, 1e-26), 1e26));
      const Flags<Real> first = node.take_opacity(*medium_);
      node.first_extinction = node.extinction();
      status = status | (later_ != nullptr ? node.take_opacity(*later_) : first);
    }
    return status;
  }

  Equilibrium<Real> shape_;
  const Medium *medium_ = nullptr, *later_ = nullptr;
  SpectralDensity<Real> density_;
  EnergyScales<Real> light_, scales_;
  PanelWalk<Real> rest_;
  Real inverse_mean_, thermal_mean_;
  Mask<Real> lanes_;
  Flags<Real> status_, light_status_;
  int stored_ = 0;
  NodeRoom<Real> room_;
};

}  // namespace RADCLOSURE_FORMULAS
