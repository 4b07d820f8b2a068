#pragma once

#include <optional>

#include "common/grad/settings.h"
#include "common/grad/spinor.h"

namespace radclosure::grad {

/// One cell's fields, in units that make its two highest densities 1.
struct Fields {
  Tensors tensors;
  double number_density;  ///< N/θ³ of a black body
};

/// Grad's ansatz of any order, in a frame that is given.
///
/// In that frame the fluxes add one multipole to each tensor, and the ansatz gives it from the
/// higher tensors; for the highest it is 0. With z along the frame's velocity, each diagonal of a
/// tensor's matrix has one unknown and one such condition. So no linear system is ever solved.
class Ansatz {
 public:
  explicit Ansatz(const GradSettings& settings);

  const GradSettings& settings() const { return settings_; }
  /// In the frame and for θ = 1, the highest multipole of εˡ per unit of the same multipole of εʲ.
  double coupling(int l, int j) const { return coupling_[l][j]; }

  /// The flux that the closure's own frame makes 0, over its density.
  struct Drift {
    Vector3d value;
    double rounding;
  };
  /// As the frame with the four-velocity u sees it. None if that frame has no scale.
  std::optional<Drift> drift(const Fields& fields, const Vector3d& u) const;

  struct Closed {
    Tensors tensors;
    double theta;
  };
  std::optional<Closed> close(const Fields& fields, const Vector3d& u) const;

  /// Closes one tensor as if it were the highest. This is linear, and holds for a beam too.
  Spinor close_alone(const Spinor& fields, const Vector3d& u) const;

 private:
  class Aligned;

  std::optional<double> scale(const Aligned& aligned, double number_density) const;

  GradSettings settings_;
  double spectral_ratio_;  ///< W_{L+1}/W_{L+2}
  std::array<std::array<double, kHighestOrder + 1>, kHighestOrder + 1> coupling_ = {};
};

}  // namespace radclosure::grad
