// Every formula, each after those that it uses. Include radclosure/cell.h, and not this.
//
// None of these files has a guard, or includes another. The library includes this list once more
// for each instruction set, in the namespace RADCLOSURE_FORMULAS, since a compiler does not inline
// a template into code for another instruction set than the one that it was first read under.
//
// Formulas have c = 1. They treat a mask as data, and branch only on any(mask), so a lane's result
// never depends on its neighbours. A literal that meets an operator is an integer, or is cast to
// Real, so that float stays float.

// clang-format off
#include "radclosure/cell/numbers.h"
#include "radclosure/cell/dual.h"
#include "radclosure/cell/tensors.h"
#include "radclosure/cell/moments.h"
#include "radclosure/cell/spacetime.h"
#include "radclosure/cell/principal_axes.h"
#include "radclosure/cell/repair.h"
#include "radclosure/cell/m1.h"
#include "radclosure/cell/two_moment.h"
#include "radclosure/cell/fluid_frame.h"
#include "radclosure/cell/diffusion.h"
#include "radclosure/cell/realizable.h"
#include "radclosure/cell/third_frame.h"
#include "radclosure/cell/quintic.h"
#include "radclosure/cell/grad14_scales.h"
#include "radclosure/cell/grad14.h"
#include "radclosure/cell/close.h"
#include "radclosure/cell/bounds.h"
#include "radclosure/cell/light.h"
#include "radclosure/cell/extinction.h"
#include "radclosure/cell/triad.h"
#include "radclosure/cell/spectrum/equilibrium.h"
#include "radclosure/cell/spectrum/density.h"
#include "radclosure/cell/spectrum/panels.h"
#include "radclosure/cell/spectrum/nodes.h"
#include "radclosure/cell/spectrum/flux.h"
#include "radclosure/cell/spectrum/sums.h"
#include "radclosure/cell/spectrum/means.h"
#include "radclosure/cell/step/jet.h"
#include "radclosure/cell/step/gas.h"
#include "radclosure/cell/step/radiation.h"
#include "radclosure/cell/step/temperature.h"
#include "radclosure/cell/step/coupling.h"
#include "radclosure/cell/step/gas_iteration.h"
#include "radclosure/cell/step/first_guess.h"
#include "radclosure/cell/step/first_root.h"
#include "radclosure/cell/step/anderson.h"
#include "radclosure/cell/step/quadratic_limit.h"
#include "radclosure/cell/step/corrections.h"
#include "radclosure/cell/step/solution.h"
#include "radclosure/cell/step/solve.h"
#include "radclosure/cell/step/spectral_depths.h"
#include "radclosure/cell/step/spectral_solve.h"
#include "radclosure/cell/step/exchange.h"
// clang-format on
