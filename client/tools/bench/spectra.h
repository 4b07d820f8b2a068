#pragma once

#include "client/tools/bench/figure.h"
#include "common/simd/target.h"

namespace radclosure::bench {

/// The implicit step with opacities that depend on energy, over the grey one.
Figures measure_spectra(simd::Target target);

}  // namespace radclosure::bench
