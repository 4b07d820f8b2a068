#pragma once

#include "common/closures/closure.h"

namespace radclosure {

OptionInfo light_option();

/// The recipe that gives a closure's fields for a black body or a beam.
void write_initialize(const Closure& closure, const Options& options, Recipe& recipe);

}  // namespace radclosure
