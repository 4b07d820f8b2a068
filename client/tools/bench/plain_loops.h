// Loops such as a hydro code has, which the compiler alone vectorises.
#pragma once

#include <cstddef>

#include "common/simd/target.h"

namespace radclosure::bench {

/// They fit the second-level cache. A power of two would make the columns share its sets.
inline constexpr std::size_t kLoopCells = 4000;

/// Each of these is that many cells for each column, in the catalogue's order.
using Loop = void (*)(const double* fields, double* fluxes, unsigned* statuses);

struct PlainLoops {
  Loop textbook_m1;  ///< with no checks, and no status
  Loop inlined_m1, inlined_grad14;
};

PlainLoops plain_loops(simd::Target target);

}  // namespace radclosure::bench
