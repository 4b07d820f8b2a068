#pragma once

#include "common/speeds/jacobian.h"

namespace radclosure {

/// Offers the groups "speeds" and "jacobian". Call it right after the stages that close `system`.
/// Their derivatives come from dual numbers; `amend` may then overwrite any of them.
void add_speeds(Recipe& recipe, const System& system, const Jacobian& amend = nullptr);

/// Below this 1 − |flux/density|², the waves are so close together that rounding moves their
/// speeds by over 10⁻⁶. The values are from moving black bodies, with a margin.
constexpr double near_beam(int order, bool general) {
  constexpr std::array kGeneral = {1e-4, 5e-3, 0.02, 0.05};
  return order == 2 && !general ? 1.5e-3 : kGeneral.at(order - 1);
}

/// prefix_min_x, prefix_max_x, and the same for y and z.
Columns speed_range_columns(const std::string& prefix, const std::string& meaning);

}  // namespace radclosure
