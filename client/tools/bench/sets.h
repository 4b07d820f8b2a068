#pragma once

#include "client/tools/bench/figure.h"
#include "client/tools/bench/workload.h"
#include "common/simd/target.h"

namespace radclosure::bench {

/// The implicit step of several sets of fields, over that of one.
Figures measure_sets(simd::Target target);

/// A step of 60 sets of `m1`, on 512 cells. They absorb as a power of the energy, and get no
/// emission.
Workload step_of_many_sets();

}  // namespace radclosure::bench
