#pragma once

#include <string_view>
#include <vector>

#include "common/core/target.h"

namespace radclosure::simd {

/// Best first. The last has one lane.
const std::vector<Target>& targets();

/// The target of this name, or the best for "". Refuses one that is not available.
Target find_target(std::string_view name);

}  // namespace radclosure::simd

/// The version for `target` of a kernel that HWY_EXPORT has listed.
#define RADCLOSURE_KERNEL(kernel, target) HWY_DISPATCH_TABLE(kernel)[(target).dispatch_index]
