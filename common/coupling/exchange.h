#pragma once

#include "common/coupling/step.h"
#include "common/simd/target.h"

namespace radclosure {

/// Moves the solved and the guessed cells to their solution, and adds to the exchange. What the
/// radiation loses is what the gas gains, to the last digit. A cell that no doubles can hold, such
/// as one whose speed rounds to c, becomes a failed one.
using Exchanger = void (*)(Tile&, const Step&, Verdicts&);
Exchanger exchanger(simd::Target target);

}  // namespace radclosure
