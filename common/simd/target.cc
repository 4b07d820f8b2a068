#include "common/simd/target.h"

#include <hwy/targets.h>

#include "common/core/refuse.h"

namespace radclosure::simd {
namespace {

std::size_t dispatch_index(std::int64_t target) {
  // A build with one target has tables of one entry.
  if constexpr ((HWY_TARGETS & (HWY_TARGETS - 1)) == 0) return 0;
  hwy::ChosenTarget chosen;
  chosen.Update(target);
  return chosen.GetIndex();
}

}  // namespace

const std::vector<Target>& targets() {
  static const std::vector<Target> available = [] {
    std::vector<Target> found;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      found.push_back({hwy::TargetName(target), dispatch_index(target)});
    }
    return found;
  }();
  return available;
}

Target find_target(std::string_view name) {
  for (const Target& target : targets()) {
    if (name.empty() || name == target.name) return target;
  }
  refuse("SIMD target {} is not available; this machine has {}", quote(name), names_of(targets()));
}

}  // namespace radclosure::simd
