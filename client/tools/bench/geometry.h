#pragma once

#include "client/tools/bench/figure.h"
#include "common/core/target.h"

namespace radclosure::bench {

/// What curved coordinates, a spacetime and a relativistic code's variables cost.
Figures measure_geometry(simd::Target target);

}  // namespace radclosure::bench
