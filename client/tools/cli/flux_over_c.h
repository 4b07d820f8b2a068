// Files that store F/c, and likewise each moment with an odd number of indices.
#pragma once

#include <map>
#include <string>

#include "radclosure/evaluator.h"

namespace radclosure::cli {

double light_speed(const Method& method);

/// A column's unit in each system, once it is divided by this power of c.
std::map<std::string, std::string> units_over_c(std::map<std::string, std::string> units,
                                                int power);

/// Gives the columns the units that they have in such a file.
void divide_units_by_c(Plan& plan);

}  // namespace radclosure::cli
