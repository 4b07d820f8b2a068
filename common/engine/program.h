#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/core/recipe.h"
#include "common/engine/driver.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// A method and its wanted outputs, checked and ready for any number of batches. Immutable.
class Program {
 public:
  /// `wanted` lists outputs and groups of them. Without it, every output is wanted.
  Program(const Method& method, std::optional<std::vector<std::string>> wanted,
          simd::Target target);

  Plan plan() const;
  /// The wanted outputs, with groups expanded.
  const std::vector<std::string>& output_names() const { return output_names_; }

  /// Matches the batch's arrays to rows, and refuses a batch that does not fit.
  /// The job refers to this program and to the batch.
  Job bind(const Batch& batch) const;

 private:
  void check_inputs(const Batch& batch) const;

  std::string closure_;
  Recipe recipe_;
  std::vector<Recipe::Slot> outputs_;
  std::vector<std::string> output_names_;
};

}  // namespace radclosure
