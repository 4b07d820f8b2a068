#pragma once

#include "client/tools/bench/figure.h"
#include "common/simd/target.h"

namespace radclosure::bench {

/// Calls of the sizes that hydro codes make, and the inlined functions, against a textbook loop.
Figures measure_calls(simd::Target target);

}  // namespace radclosure::bench
