#pragma once

#include <optional>

#include "common/coupling/step.h"

namespace radclosure {

/// The step for any closure and any opacity, by Newton's method on all of one cell's fields. It
/// starts from the guess in the solution's rows. If it finds a physical solution, it puts that
/// there and returns its flags. If not, it only adds a guess for the fields above Q.
std::optional<Status> solve_general(Tile& tile, std::size_t cell, const GeneralRows& step);

}  // namespace radclosure
