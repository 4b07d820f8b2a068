#pragma once

#include <string>
#include <vector>

#include "common/core/tile.h"
#include "common/simd/target.h"

namespace radclosure {

/// target += factor · source, on whole rows. If the two are the same, target *= factor.
struct RowStep {
  RowIndex target, source, factor;
};

/// The same for one index of a tensor, with axes 0, 1, 2 in place of the rows.
using AxisStep = RowStep;

/// The steps that apply `map` to every index of a symmetric tensor, in place. Component i has the
/// indices `components[i]` and lies in row `first + i * stride`. If no step has z as its source,
/// components with two z indices may be missing.
std::vector<RowStep> steps_for_tensor(const std::vector<AxisStep>& map,
                                      const std::vector<std::string>& components, RowIndex first,
                                      std::size_t stride = 1);

/// The steps of the transposed matrix.
std::vector<RowStep> transposed(std::vector<RowStep> steps);

Stage stage_of(std::vector<RowStep> steps, simd::Target target);

}  // namespace radclosure
