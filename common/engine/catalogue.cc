#include "common/engine/catalogue.h"

#include "common/closures/grad14.h"
#include "common/closures/m1.h"
#include "common/core/refuse.h"

namespace radclosure {

const std::vector<Closure>& catalogue() {
  static const std::vector<Closure> closures = {
      grad14_closure(),
      chan14_closure(),
      m1_closure(),
  };
  return closures;
}

const Closure& find_closure(std::string_view name) {
  for (const Closure& closure : catalogue()) {
    if (name.empty() || closure.name == name) return closure;
  }
  refuse("closure {} is unknown; the closures are {}", quote(name), names_of(catalogue()));
}

}  // namespace radclosure
