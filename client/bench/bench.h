#pragma once

#include <cstddef>
#include <string>

namespace radclosure::bench {

struct Options {
  bool json = false;
  std::size_t cells = 1'000'000;
  /// The target to measure, or "" for the best.
  std::string simd_target;
};

/// Measures and prints. It starts this executable again as the server.
/// Throws if any path gives a wrong result.
void run(const Options& options);

}  // namespace radclosure::bench
