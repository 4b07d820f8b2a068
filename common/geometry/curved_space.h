#pragma once

#include <functional>

#include "common/core/recipe.h"

namespace radclosure {

/// gxx gxy gxz gyy gyz gzz
const Columns& metric_columns();

/// Calls `write_recipe`, which works in an orthonormal frame. If the batch has a metric, stages
/// around it carry every tensor to that frame and back. Speeds also get the lapse and shift.
void in_curved_space(Recipe& recipe, const std::function<void()>& write_recipe);

}  // namespace radclosure
