#pragma once

#include <Eigen/Core>

namespace radclosure {

/// Equations in unknowns that are scaled so that a change of 1 is large.
class Equations {
 public:
  Equations() = default;
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;
  virtual ~Equations() = default;

  /// Not finite where the equations have no meaning.
  virtual Eigen::VectorXd residual(const Eigen::VectorXd& unknowns) = 0;
  virtual Eigen::MatrixXd jacobian(const Eigen::VectorXd& unknowns) = 0;
};

/// Newton's method, down to rounding. A step counts as progress if the next one, with the same
/// Jacobian, would be shorter (Deuflhard's test), which no scaling of the equations can change.
bool solve_by_newton(Equations& equations, Eigen::VectorXd& unknowns);

}  // namespace radclosure
