#pragma once

#include <vector>

#include "common/closures/closure.h"

namespace radclosure {

/// grad14, chan14, grad5, grad30 and grad55
std::vector<Closure> grad_closures();

}  // namespace radclosure
