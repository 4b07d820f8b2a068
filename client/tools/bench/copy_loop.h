#pragma once

#include "client/tools/bench/workload.h"
#include "common/simd/target.h"

namespace radclosure::bench {

/// The kernels' baseline: reads every input and writes every output, with the same vectors, and
/// next to no arithmetic. It goes `block` cells at a time, column by column.
void copy_columns(Workload& workload, simd::Target target, std::size_t block);

}  // namespace radclosure::bench
