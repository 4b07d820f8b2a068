// The sum of the source processes, for a vector of cells.

#if defined(RADCLOSURE_OPACITY_OPACITY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_OPACITY_OPACITY_INL_H
#undef RADCLOSURE_OPACITY_OPACITY_INL_H
#else
#define RADCLOSURE_OPACITY_OPACITY_INL_H
#endif

#include "common/opacity/medium.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Opacity<Lanes> opacity_in(const Cells& cells, const OpacityRows& rows) {
  return {cells.scalar(rows.chi_a), cells.scalar(rows.chi_s),
          rows.quadrupole ? cells.scalar(*rows.quadrupole) : Lanes(0)};
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
