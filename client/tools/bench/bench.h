#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace radclosure::bench {

struct Options {
  bool json = false;
  std::size_t cells = 1'000'000;
  /// The target to measure, or "" for the best.
  std::string simd_target;
  /// The parts to run, or none for all.
  std::vector<std::string> parts;
};

std::vector<std::string> part_names();

/// Measures and prints. It starts this executable again as the server.
/// Throws if any path gives a wrong result.
void run(const Options& options);

}  // namespace radclosure::bench
