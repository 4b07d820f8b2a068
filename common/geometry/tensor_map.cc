#include "common/geometry/tensor_map.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/tensor_map.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void take_steps(Tile& tile, const std::vector<RowStep>& steps) {
  for (const auto& [target, source, factor] : steps) {
    for (std::size_t i = 0; i < tile.cells; i += kLanes) {
      const Cells cells(tile, i);
      const Lanes base = target == source ? Lanes(0.0) : cells.scalar(target);
      cells.set(target, mul_add(cells.scalar(factor), cells.scalar(source), base));
    }
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(take_steps);

// A shear of k indices is a Taylor shift, whose binomials come from k passes over the components.
std::vector<RowStep> steps_for_tensor(const std::vector<AxisStep>& map,
                                      const std::vector<std::string>& components, RowIndex first,
                                      std::size_t stride) {
  const auto row_of = [&](const std::string& indices) {
    return first + stride * (std::ranges::find(components, indices) - components.begin());
  };
  const auto rank = std::ssize(components.front());
  std::vector<RowStep> steps;
  for (const AxisStep& step : map) {
    const char target = static_cast<char>('x' + step.target);
    for (int pass = 1; pass <= rank; ++pass) {
      for (auto count = rank; count >= pass; --count) {
        for (const std::string& indices : components) {
          if (std::ranges::count(indices, target) != count) continue;
          std::string source = indices;
          source[source.find(target)] = static_cast<char>('x' + step.source);
          std::sort(source.begin(), source.end());
          steps.push_back({row_of(indices), row_of(source), step.factor});
        }
      }
    }
  }
  return steps;
}

std::vector<RowStep> transposed(std::vector<RowStep> steps) {
  std::reverse(steps.begin(), steps.end());
  for (RowStep& step : steps) std::swap(step.target, step.source);
  return steps;
}

Stage stage_of(std::vector<RowStep> steps, simd::Target target) {
  return [steps = std::move(steps), target](Tile& tile) {
    RADCLOSURE_KERNEL(take_steps, target)(tile, steps);
  };
}

}  // namespace radclosure
#endif
