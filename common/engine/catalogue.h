#pragma once

#include <string_view>
#include <vector>

#include "common/closures/closure.h"

namespace radclosure {

/// Every closure, the default first.
const std::vector<Closure>& catalogue();

/// The default for "". Refuses a name that is not in the catalogue.
const Closure& find_closure(std::string_view name);

}  // namespace radclosure
