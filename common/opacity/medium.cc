#include "common/opacity/medium.h"

#include <algorithm>

namespace radclosure {

double first_kink(std::span<const double> kinks, double from, double to) {
  if (to > from) {
    const auto above = std::ranges::upper_bound(kinks, from);
    return above == kinks.end() ? to : std::min(*above, to);
  }
  const auto not_below = std::ranges::lower_bound(kinks, from);
  return not_below == kinks.begin() ? to : std::max(not_below[-1], to);
}

}  // namespace radclosure
