#pragma once

#include "common/speeds/jacobian.h"

namespace radclosure {

/// Offers the groups "speeds" and "jacobian". Call it right after the stages that close `system`.
/// Their derivatives come from dual numbers; `amend` may then overwrite any of them.
void add_speeds(Recipe& recipe, const System& system, const Jacobian& amend = nullptr);

/// prefix_min_x, prefix_max_x, and the same for y and z.
Columns speed_range_columns(const std::string& prefix, const std::string& meaning);

}  // namespace radclosure
