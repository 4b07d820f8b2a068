#pragma once

#include "common/closures/closure.h"

namespace radclosure {

/// The recipe for one backward-Euler step of the exchange between a closure's fields and the gas.
void write_relax(const Closure& closure, const Options& options, Recipe& recipe);

}  // namespace radclosure
