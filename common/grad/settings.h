#pragma once

#include "common/core/statistics.h"

namespace radclosure {

using models::is_grads_ansatz;
using models::Scale;

inline constexpr int kLabFrame = 0;

/// One closure of Grad's class.
struct GradSettings {
  int order;
  /// Frame k is the one in which the moment of εᵏ⁻¹ has no flux. It is at most order + 1.
  int frame;
  Scale scale;
  Statistics statistics;
};

}  // namespace radclosure
