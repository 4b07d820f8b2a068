#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure {

struct EmbeddedOptions {
  /// The most threads that share one batch. With 1 the library starts none; 0 means every core
  /// that the process may use.
  unsigned threads = 1;
  /// One of simd_targets(), or "" for the best.
  std::string simd_target = {};
  /// Files of opacities to load, by the names that requests will use.
  std::map<std::string, std::string> opacity_tables = {};
};

/// An Evaluator that computes in this process.
std::unique_ptr<Evaluator> open_embedded(const EmbeddedOptions& options = {});

/// The instruction sets that this build can use on this machine, best first.
std::vector<std::string> simd_targets();

}  // namespace radclosure
