#pragma once

#include <optional>

#include "common/grad/general_closure.h"

namespace radclosure {

/// The rows of the groups "coefficients" and "intensity", where they are wanted.
struct CoefficientRows {
  std::optional<RowIndex> coefficients;
  std::optional<RowIndex> intensity;

  bool any() const { return coefficients || intensity; }
};

/// Refuses them under a scale that is not Grad's ansatz.
CoefficientRows offer_coefficients(Recipe& recipe, const GradSettings& settings);

/// Adds the stages that fill them, from the closed tensors, the frame and θ.
void add_coefficients(Recipe& recipe, const GradSettings& settings, const GradRows& rows,
                      const CoefficientRows& wanted);

}  // namespace radclosure
