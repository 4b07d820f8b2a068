#pragma once

#include <string>
#include <vector>

#include "client/tools/bench/timing.h"

namespace radclosure::bench {

struct Figure {
  std::string key;
  Samples samples;
  std::string meaning;
};

using Figures = std::vector<Figure>;

}  // namespace radclosure::bench
