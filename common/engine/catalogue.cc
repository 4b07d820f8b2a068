#include "common/engine/catalogue.h"

#include "common/closures/diffusion.h"
#include "common/closures/fluid_frame.h"
#include "common/closures/grad.h"
#include "common/closures/m1.h"
#include "common/closures/two_moment.h"
#include "common/core/refuse.h"

namespace radclosure {

const std::vector<Closure>& catalogue() {
  static const std::vector<Closure> closures = [] {
    const std::vector<std::vector<Closure>> families = {
        grad_closures(),         {m1_closure()},       two_moment_closures(),
        {fluid_frame_closure()}, diffusion_closures(),
    };
    std::vector<Closure> all;
    for (const auto& family : families) all.insert(all.end(), family.begin(), family.end());
    return all;
  }();
  return closures;
}

const Closure& find_closure(std::string_view name) {
  for (const Closure& closure : catalogue()) {
    if (name.empty() || closure.name == name) return closure;
  }
  refuse("closure {} is unknown; the closures are {}", quote(name), names_of(catalogue()));
}

}  // namespace radclosure
