#include "client/tools/bench/plain_loops.h"

#include "radclosure/cell.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "client/tools/bench/plain_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

constexpr std::ptrdiff_t kCells = bench::kLoopCells;

template <class... Values>
HWY_INLINE void store_columns(double* first, Values... values) {
  std::ptrdiff_t column = 0;
  ((first[kCells * column++] = values), ...);
}

// Levermore (1984), in the form that codes use.
void textbook_m1(const double* HWY_RESTRICT fields, double* HWY_RESTRICT fluxes,
                 unsigned* /*statuses*/) {
  for (std::ptrdiff_t i = 0; i < kCells; ++i) {
    const auto [e, f] = cell::load_fields<4>(fields + i, kCells);
    const double flux_squared = f.x * f.x + f.y * f.y + f.z * f.z;
    const double factor_squared = flux_squared / (e * e);
    const double chi = (3 + 4 * factor_squared) / (5 + 2 * std::sqrt(4 - 3 * factor_squared));
    const double across = e * (1 - chi) / 2;
    const double beam = e * (3 * chi - 1) / (2 * flux_squared + 1e-300);
    store_columns(fluxes + i, beam * f.x * f.x + across, beam * f.x * f.y, beam * f.x * f.z,
                  beam * f.y * f.y + across, beam * f.y * f.z, beam * f.z * f.z + across);
  }
}

void inlined_m1(const double* HWY_RESTRICT fields, double* HWY_RESTRICT fluxes,
                unsigned* HWY_RESTRICT statuses) {
  for (std::ptrdiff_t i = 0; i < kCells; ++i) {
    const auto closed = cell::close(cell::M1(), cell::load_fields<4>(fields + i, kCells));
    const cell::Symmetric<double>& p = closed.fluxes.P;
    store_columns(fluxes + i, p.xx, p.xy, p.xz, p.yy, p.yz, p.zz);
    statuses[i] = closed.status;
  }
}

void inlined_grad14(const double* HWY_RESTRICT fields, double* HWY_RESTRICT fluxes,
                    unsigned* HWY_RESTRICT statuses) {
  for (std::ptrdiff_t i = 0; i < kCells; ++i) {
    const auto closed = cell::close(cell::Grad14(), cell::load_fields<14>(fields + i, kCells));
    const auto& [n, p, q] = closed.fluxes;
    store_columns(fluxes + i, n.x, n.y, n.z, p.xx, p.xy, p.xz, p.yy, p.yz, p.zz, q.xxx, q.xxy,
                  q.xxz, q.xyy, q.xyz, q.xzz, q.yyy, q.yyz, q.yzz, q.zzz);
    statuses[i] = closed.status;
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(textbook_m1);
HWY_EXPORT(inlined_m1);
HWY_EXPORT(inlined_grad14);

bench::PlainLoops bench::plain_loops(simd::Target target) {
  return {RADCLOSURE_KERNEL(textbook_m1, target), RADCLOSURE_KERNEL(inlined_m1, target),
          RADCLOSURE_KERNEL(inlined_grad14, target)};
}

}  // namespace radclosure
#endif
