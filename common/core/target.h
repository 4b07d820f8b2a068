#pragma once

#include <cstddef>
#include <string_view>

namespace radclosure::simd {

/// An instruction set that the kernels were compiled for and that this machine has.
/// It is a value and not Highway's global choice, so evaluators in one process are independent.
struct Target {
  std::string_view name;
  std::size_t dispatch_index = 0;
};

}  // namespace radclosure::simd
