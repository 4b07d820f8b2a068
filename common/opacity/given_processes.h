#pragma once

#include <vector>

#include "common/opacity/process.h"

namespace radclosure {

/// Opacities whose numbers the user gives: columns, power-law, spectrum and table.
std::vector<Process> given_processes();

}  // namespace radclosure
