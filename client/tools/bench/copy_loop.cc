#include "client/tools/bench/copy_loop.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "client/tools/bench/copy_loop.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void copy_loop(const std::vector<const double*>& from, const std::vector<double*>& to,
               std::size_t cells, std::size_t block) {
  const hn::ScalableTag<double> tag;
  const std::size_t lanes = hn::Lanes(tag);
  const std::size_t whole = cells - cells % lanes;
  block = std::max(block, lanes);
  for (std::size_t first = 0; first < whole; first += block) {
    const std::size_t end = std::min(first + block, whole);
    for (std::size_t column = 0; column < to.size(); ++column) {
      const double* const source = from[column];
      double* const sink = to[column];
      for (std::size_t i = first; i < end; i += lanes) {
        const auto value = hn::LoadU(tag, source + i);
        hn::StoreU(hn::Add(value, value), tag, sink + i);
      }
    }
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(copy_loop);

void bench::copy_columns(Workload& workload, simd::Target target, std::size_t block) {
  // The outputs beyond the number of inputs take the last input again, from the cache.
  std::vector<const double*> from;
  std::vector<double*> to;
  for (NamedColumn& column : workload.outputs) {
    from.push_back(workload.inputs[std::min(to.size(), workload.inputs.size() - 1)].values.data());
    to.push_back(column.values.data());
  }
  RADCLOSURE_KERNEL(copy_loop, target)(from, to, workload.cells, block);
}

}  // namespace radclosure
#endif
