#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace radclosure::simd {

/// An instruction set that the kernels were compiled for and that this machine has.
/// It is a value and not Highway's global choice, so evaluators in one process are independent.
struct Target {
  std::string_view name;
  std::size_t dispatch_index = 0;
};

/// Best first. The last has one lane.
const std::vector<Target>& targets();

/// The target of this name, or the best for "". Refuses one that is not available.
Target find_target(std::string_view name);

}  // namespace radclosure::simd

/// The version for `target` of a kernel that HWY_EXPORT has listed.
#define RADCLOSURE_KERNEL(kernel, target) HWY_DISPATCH_TABLE(kernel)[(target).dispatch_index]

/// HWY_EXPORT, and a declaration of the kernel's version on dual numbers, N_TANGENT::kernel. The
/// kernel needs external linkage, and its file must be among CMake's `differentiable_sources`.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define RADCLOSURE_EXPORT_WITH_TANGENT(kernel) \
  namespace N_TANGENT {                        \
  decltype(HWY_NAMESPACE::kernel) kernel;      \
  }                                            \
  HWY_EXPORT(kernel)
// NOLINTEND(bugprone-macro-parentheses)
