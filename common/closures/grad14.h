#pragma once

#include "common/closures/state.h"

namespace radclosure {

/// Adds the 14 fields and their closed form in the third frame, as the start of a closure of this
/// order.
ClosedForm add_grad14(Recipe& recipe, const models::Grad14& model, int order, bool needs_frame);

}  // namespace radclosure
