#pragma once

#include <optional>
#include <string>
#include <vector>

#include "radclosure/description.h"

namespace radclosure::cli {

/// How symmetry fixes a tensor's component: Σ factor · gxx^k · term k / gyy^(terms − 1).
/// With no terms the component is 0.
struct SymmetryRule {
  struct Term {
    std::string name;
    double factor;
  };
  std::vector<Term> terms;
};

/// In 2 dimensions the field is even in z. In 1 it is also symmetric about the x axis.
std::optional<SymmetryRule> symmetry_rule(const std::string& name,
                                          const std::vector<ColumnInfo>& inputs, int dimensions);

}  // namespace radclosure::cli
