#include "common/coupling/damped_newton.h"

#include <Eigen/LU>
#include <algorithm>

namespace radclosure {

bool solve_by_newton(Equations& equations, Eigen::VectorXd& unknowns) {
  constexpr int kMostJacobians = 25;
  constexpr double kRounding = 1e-14;
  constexpr double kNoise = 1e-9;  // good enough, if no step helps
  constexpr double kLongestStep = 3;
  constexpr double kLeastDamping = 1e-3;
  constexpr double kWorthReusing = 0.1;

  Eigen::VectorXd residual = equations.residual(unknowns);
  for (int round = 0; round < kMostJacobians && residual.allFinite(); ++round) {
    const Eigen::PartialPivLU<Eigen::MatrixXd> jacobian(equations.jacobian(unknowns));
    Eigen::VectorXd step = jacobian.solve(residual);
    if (!step.allFinite()) return false;
    const double first_damping = std::min(1.0, kLongestStep / step.norm());
    double damping = first_damping;
    for (bool fresh = true;;) {
      const double length = step.norm();
      if (length <= kRounding) {
        unknowns -= step;
        return true;
      }
      const Eigen::VectorXd trial = unknowns - damping * step;
      const Eigen::VectorXd trial_residual = equations.residual(trial);
      const Eigen::VectorXd next = jacobian.solve(trial_residual);
      if (next.norm() <= (1 - damping / 4) * length) {
        unknowns = trial;
        residual = trial_residual;
        if (next.norm() > kWorthReusing * length && length > kNoise) break;
        step = next;
        damping = 1;
        fresh = false;
      } else if (length <= kNoise) {
        return true;
      } else if (!fresh) {
        break;
      } else if ((damping /= 2) < kLeastDamping * first_damping) {
        return false;
      }
    }
  }
  return false;
}

}  // namespace radclosure
