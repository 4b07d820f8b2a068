// The formulas of radclosure/cell.h, read once more for this instruction set.

#if defined(RADCLOSURE_SIMD_FORMULAS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_SIMD_FORMULAS_INL_H
#undef RADCLOSURE_SIMD_FORMULAS_INL_H
#else
#define RADCLOSURE_SIMD_FORMULAS_INL_H
#endif

#include <cfloat>
#include <cmath>
#include <type_traits>

#include "common/simd/lanes-inl.h"
#include "radclosure/cell/models.h"

#define RADCLOSURE_FORMULAS radclosure::HWY_NAMESPACE
#define RADCLOSURE_TARGET HWY_ATTR
HWY_BEFORE_NAMESPACE();
RADCLOSURE_BEGIN_MASKS
#include "radclosure/cell/formulas.h"
RADCLOSURE_END_MASKS
HWY_AFTER_NAMESPACE();
#undef RADCLOSURE_TARGET
#undef RADCLOSURE_FORMULAS

#endif
