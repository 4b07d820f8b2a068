#pragma once

#include <string>
#include <vector>

#include "common/core/options.h"
#include "common/core/recipe.h"

namespace radclosure {

/// An entry in the catalogue.
struct Closure {
  std::string name;
  std::string summary;
  std::string reference;
  std::vector<OptionInfo> options;
  /// Adds the closure's columns and stages. Refuses options that it cannot serve.
  void (*write_recipe)(const Options&, Recipe&);
};

}  // namespace radclosure
