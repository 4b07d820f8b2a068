#pragma once

#include "radclosure/evaluator.h"

namespace radclosure::cli {

/// Tells a request that gets the polynomial spectrum by default of the better one. The batch has
/// its columns, and no cells.
void note_polynomial(const Evaluator& evaluator, Operation operation, Method method,
                     const Batch& batch);

}  // namespace radclosure::cli
