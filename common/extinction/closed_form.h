#pragma once

#include <functional>

#include "common/core/recipe.h"
#include "common/extinction/extinction_rows.h"

namespace radclosure {

/// The SIMD kernels: grey up to order 2, and with a response at order 2. If there is a response,
/// `fill_response` is called to add its stages once its scale is known.
void add_closed_form_extinction(Recipe& recipe, const ExtinctionRows& rows,
                                const std::function<void()>& fill_response);

/// For an E and an F in the gas's frame.
void add_boosted_four_force(Recipe& recipe, const ExtinctionRows& rows);

}  // namespace radclosure
