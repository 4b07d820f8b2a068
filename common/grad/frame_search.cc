#include "common/grad/frame_search.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace radclosure::grad {
namespace {

using Eigen::Matrix3d;

constexpr int kMostFrameSteps = 60;
constexpr int kMostHalvings = 8;
constexpr double kLongestStep = 0.5;
constexpr double kMostRounding = 1e-6;
// In units of the drift's rounding: good enough to stop, and good enough if no step helps.
constexpr double kConverged = 8;
constexpr double kStalled = 1e4;

// Broyden's method. Steps are small boosts within the current frame, in which the slope is of
// order 1 however fast the frame moves.
class Search {
 public:
  Search(const Ansatz& ansatz, const Fields& fields, const Vector3d& u, const Ansatz::Drift& drift)
      : ansatz_(ansatz), fields_(fields), u_(u), drift_(drift) {}

  std::optional<Vector3d> run() {
    bool trusted = true;
    for (int step = 0; step < kMostFrameSteps && drift_.rounding < kMostRounding; ++step) {
      const double before = drift_.value.norm();
      if (before <= kConverged * drift_.rounding) return u_;
      const bool fresh = !trusted;
      if (fresh && !measure_slope()) break;
      const bool advanced = advance(fresh ? kMostHalvings : 0);
      trusted = advanced && drift_.value.norm() < 0.7 * before;
      if (!trusted && before <= kStalled * drift_.rounding) return u_;
      if (!advanced && fresh) break;
    }
    return std::nullopt;
  }

 private:
  Vector3d moved(const Vector3d& step) const {
    return u_ + step + u_.dot(step) / (1 + std::sqrt(1 + u_.squaredNorm())) * u_;
  }

  bool measure_slope() {
    const double step = std::sqrt(drift_.rounding);
    for (int axis = 0; axis < 3; ++axis) {
      const auto there = ansatz_.drift(fields_, moved(step * Vector3d::Unit(axis)));
      if (!there) return false;
      slope_.col(axis) = (there->value - drift_.value) / step;
    }
    return true;
  }

  // Takes Newton's step, or the first half, quarter, … of it that lessens the drift.
  bool advance(int halvings) {
    Vector3d step = -slope_.inverse() * drift_.value;
    step *= std::min(1.0, kLongestStep / step.norm());
    for (int i = 0; i <= halvings && step.allFinite(); ++i, step /= 2) {
      const Vector3d u = moved(step);
      const auto there = ansatz_.drift(fields_, u);
      if (!there || !(there->value.norm() < drift_.value.norm())) continue;
      slope_ +=
          (there->value - drift_.value - slope_ * step) * (step / step.squaredNorm()).transpose();
      u_ = u;
      drift_ = *there;
      return true;
    }
    return false;
  }

  const Ansatz& ansatz_;
  const Fields& fields_;
  Vector3d u_;
  Ansatz::Drift drift_;
  // At first that of isotropic light.
  Matrix3d slope_ = -(ansatz_.settings().frame + 2) / 3.0 * Matrix3d::Identity();
};

}  // namespace

std::optional<Vector3d> find_frame(const Ansatz& ansatz, const Fields& fields,
                                   const Vector3d& guess) {
  if (ansatz.settings().frame == kLabFrame) return Vector3d::Zero();
  const auto drift = ansatz.drift(fields, guess);
  if (!drift) return std::nullopt;
  return Search(ansatz, fields, guess, *drift).run();
}

}  // namespace radclosure::grad
