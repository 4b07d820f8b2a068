#pragma once

#include <optional>
#include <vector>

#include "common/core/options.h"
#include "common/core/recipe.h"
#include "common/core/statistics.h"
#include "common/opacity/medium.h"

namespace radclosure {

OptionInfo opacity_option();
OptionInfo spectrum_option();
std::vector<ProcessInfo> describe_processes();

/// Adds the inputs and stages of the processes that the option "opacity" lists.
/// `order` is that of the closure's spectrum, if it has one.
Medium add_medium(const Options& options, Recipe& recipe, std::string_view needed_by,
                  std::optional<int> order);

}  // namespace radclosure
