#pragma once

#include <set>
#include <string>
#include <vector>

#include "common/core/recipe.h"
#include "common/engine/driver.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// The optional sets of which the batch has some input, and which change a recipe.
std::vector<std::string> optional_sets_in(const Batch& batch);

/// A method and its wanted outputs, checked and ready for any number of batches. Immutable.
class Program {
 public:
  Program(const Method& method, Selection selection, const Resources& resources);

  const std::string& closure() const { return closure_; }
  Plan plan() const;
  /// The wanted outputs, with groups expanded.
  const std::vector<std::string>& output_names() const { return output_names_; }

  /// Matches the batch's arrays to rows, and refuses a batch that does not fit.
  /// The job refers to this program and to the batch.
  Job bind(const Batch& batch) const;

 private:
  void check_name(const std::string& given) const;
  void check_inputs(const Batch& batch) const;

  std::string closure_;
  Recipe recipe_;
  std::vector<Recipe::Slot> outputs_;
  Method method_;
  std::vector<std::string> output_names_;
  std::set<std::string, std::less<>> sets_;
};

}  // namespace radclosure
