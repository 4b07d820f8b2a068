#pragma once

#include <vector>

#include "common/closures/closure.h"

namespace radclosure {

/// eddington, minerbo, kershaw and cernohorsky-bludman
std::vector<Closure> two_moment_closures();

}  // namespace radclosure
