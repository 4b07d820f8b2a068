// A closure's fields for simple light, for initial and boundary values. For a whole grid of them,
// use Evaluator::initialize.
#pragma once

#include <array>
#include <map>
#include <string>

#include "radclosure/evaluator.h"

namespace radclosure {

/// One cell's fields by name, in the method's units.
using Fields = std::map<std::string, double>;

/// A black body that moves with `velocity`, times `dilution`. Throws Error for a value out of
/// range.
Fields black_body(const Evaluator& evaluator, const Method& method, double temperature,
                  const std::array<double, 3>& velocity = {}, double dilution = 1);

/// A parallel beam with the spectrum of a black body. `direction` may have any length but 0.
Fields beam(const Evaluator& evaluator, const Method& method, double energy_density,
            double temperature, const std::array<double, 3>& direction);

}  // namespace radclosure
