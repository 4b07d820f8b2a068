#pragma once

#include <optional>
#include <vector>

#include "common/closures/closure.h"
#include "common/closures/repair.h"
#include "common/speeds/bounds.h"

namespace radclosure {

/// The Eddington factor χ as a function of the flux factor.
enum class EddingtonLaw { kEddington, kM1, kMinerbo, kKershaw, kFermiDirac };

/// The kernels' arguments.
struct TwoMomentKernel {
  EddingtonLaw law;
  EnergyRows energy;
  RowIndex occupancy;  ///< only for kFermiDirac
  RowIndex pressure;
  BoundRows bounds = {};
};

/// eddington, minerbo, kershaw and cernohorsky-bludman
std::vector<Closure> two_moment_closures();

}  // namespace radclosure
