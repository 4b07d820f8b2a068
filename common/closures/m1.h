#pragma once

#include "common/closures/closure.h"
#include "common/closures/state.h"

namespace radclosure {

Closure m1_closure();

/// Adds the five fields and their closed form, which is the same in both covariant frames.
ClosedForm add_grad5(Recipe& recipe, const models::Grad14& model, bool needs_frame);

}  // namespace radclosure
