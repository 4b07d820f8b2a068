#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace radclosure {

/// An absorption τ(x) that is no power law, with x the energy in some unit.
struct Shape {
  /// τ is 0 below the first and above the last, which may be infinite. Between neighbours it is
  /// smooth, and no steeper than a modest power of x unless they are close.
  std::vector<double> knots;
  /// τ(x), for x between the knot numbered `piece` and the next.
  std::function<double(std::size_t piece, double x)> tau;
};

/// Rules for ∫ τ(x) K(x) dx/x₀, where x₀ is the first knot and K is like a modest power of x times
/// e^−x/s. Where K is smooth across many pieces it is interpolated, and τ is integrated against the
/// interpolant once for all s. So a rule's length hardly depends on the number of knots.
class ShapeQuadrature {
 public:
  /// The weight includes τ.
  using AddPoint = std::function<void(double x, double weight)>;

  explicit ShapeQuadrature(Shape shape);

  /// Gives each point of the rule for the scale s, from the first knot to `end`.
  void for_each_point(double s, double end, const AddPoint& add) const;

 private:
  static constexpr int kNodes = 16;
  /// Weights at a stretch's Chebyshev nodes.
  using Weights = std::array<double, kNodes>;

  /// The pieces from `first` to before `last`. If they are many it has halves, and if it is also
  /// narrow it has weights.
  struct Stretch {
    std::size_t first, last;
    std::unique_ptr<const Stretch> lower = nullptr, upper = nullptr;
    std::unique_ptr<const Weights> weights = nullptr;
  };

  std::unique_ptr<const Stretch> make_stretch(std::size_t first, std::size_t last) const;
  Weights weigh(const Stretch& stretch) const;
  void walk(const Stretch& stretch, double s, double end, const AddPoint& add) const;
  void add_panels(std::size_t piece, double s, double end, const AddPoint& add) const;

  Shape shape_;
  std::unique_ptr<const Stretch> whole_;
};

}  // namespace radclosure
