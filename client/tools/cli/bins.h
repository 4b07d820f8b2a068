// Opacity in bins of energy, as a file holds it.
#pragma once

#include "client/tools/files/table.h"
#include "radclosure/evaluator.h"

namespace radclosure::cli {

/// Lets one array with an axis of bins stand for chi_a_0, chi_a_1 and so on, and refuses a file
/// that has more bins than the request.
void find_bins(const Plan& plan, files::TableReader& reader);

}  // namespace radclosure::cli
