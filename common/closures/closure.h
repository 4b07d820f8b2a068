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
  /// Whether closing and boosting commute. If so, the implicit step closes in a frame of its
  /// choice.
  bool (*is_covariant)(const Options&) = [](const Options&) { return false; };
  /// Whether F is a field. The implicit step needs it.
  bool evolves_flux = true;
  /// The implicit step has M1 built in.
  bool is_m1 = false;
};

}  // namespace radclosure
