#pragma once

#include <vector>

#include "common/extinction/extinction_rows.h"
#include "common/opacity/processes.h"

namespace radclosure {

/// Its scale is kT, unless it is `at_radiation`.
ResponseRows add_response_rows(Recipe& recipe, int order, RowIndex kt, bool at_radiation);

/// Adds the stages that sum the response of the grey absorption and of every absorber.
void add_response(Recipe& recipe, Statistics statistics, const Medium& medium,
                  const ExtinctionRows& rows);

/// The kernel's arguments. A power law's response is `entries`, times χ_a at the energy θ.
struct PowerLawKernel {
  ResponseRows response;
  RowIndex strength, kt;
  double psi;
  bool is_first;
  std::vector<double> entries;
};

}  // namespace radclosure
