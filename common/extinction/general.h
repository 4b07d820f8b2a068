#pragma once

#include <functional>

#include "common/core/recipe.h"
#include "common/extinction/extinction_rows.h"

namespace radclosure {

/// Extinction at any order, one cell at a time, by boosting to the gas's frame and back. If there
/// is a response, `fill_response` is called to add its stages once its scale is known.
void add_general_extinction(Recipe& recipe, const ExtinctionRows& rows,
                            const std::function<void()>& fill_response);

}  // namespace radclosure
