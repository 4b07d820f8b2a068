// The mean opacities of the positive spectrum, in rows.
#pragma once

#include <optional>

#include "common/core/recipe.h"
#include "common/core/statistics.h"
#include "common/opacity/medium.h"

namespace radclosure {

/// The first five are the outputs of the group "means", in their order.
enum MeanRow : RowIndex {
  kMeanNumber,
  kMeanEnergy,
  kMeanFlux,
  kMeanPlanck,
  kMeanRosseland,
  kMeanQuadratic,
  kMeanQuadraticFlux,
  kMeanQuadrupole,
  kMeanEmittedNumber,
  kMeanEmittedQuadratic,
  kNumberDrift,
  kMeanRows
};

/// Those of a cell::formulas::Illumination.
inline constexpr std::size_t kIlluminationRows = 6;

/// The kernel's arguments.
struct MeansKernel {
  OpacityRows grey;
  SpectralOpacity spectral;
  Statistics statistics;
  models::Band band;
  RowIndex kt;
  std::optional<RowIndex> eta;
  models::Layout layout;
  RowIndex light;  ///< if the layout has N
  RowIndex means;
  int stored_nodes;
  RowIndex nodes;
};

/// The arguments of the kernels that hold a black body against a table's energies.
struct ReachKernel {
  Reach reach;
  models::Species species;
  models::Band band;
  RowIndex heat;  ///< the gas's kT, or the light's E
  std::optional<RowIndex> eta;
};

/// Adds the stage that flags a cell if much of what its gas emits is beyond the table.
void add_emission_check(Recipe& recipe, Statistics statistics, const Reach& reach, RowIndex kt);

/// Adds the stage that finds the means over the light of 5 or 14 fields, or with 4 over the gas's
/// own black body. Returns the first of their rows.
RowIndex add_mean_opacities(Recipe& recipe, Statistics statistics, const Medium& medium,
                            models::Layout layout, RowIndex light, std::string_view needed_by);

}  // namespace radclosure
