#pragma once

#include <string>
#include <vector>

#include "common/core/options.h"
#include "common/core/recipe.h"
#include "common/core/system.h"
#include "common/opacity/processes.h"

namespace radclosure {

/// The statistics and opacity of a closure with no spectrum.
std::vector<OptionInfo> grey_options();
/// The same for one that has a spectrum, and by default fits the polynomial at the scale
/// `expand_at`.
std::vector<OptionInfo> options_with_spectrum(const std::string& expand_at, bool has_positive);

/// Adds the extinction term of each field. With `general`, no closed form is used.
void add_extinction(const Options& options, Recipe& recipe, const System& system,
                    bool general = false);

/// Adds the lab's four-force, for an E and an F that are those of the gas's frame.
void add_comoving_four_force(const Options& options, Recipe& recipe, RowIndex energy,
                             const Medium& medium);

}  // namespace radclosure
