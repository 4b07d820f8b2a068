#pragma once

#include <vector>

#include "common/opacity/process.h"

namespace radclosure {

/// Physical processes, from the density, temperature and composition of the gas.
std::vector<Process> named_processes();

}  // namespace radclosure
