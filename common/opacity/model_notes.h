// The notes on opacities whose radiation lacks the spectrum that they need.
#pragma once

#include "common/core/options.h"
#include "common/core/recipe.h"
#include "common/opacity/medium.h"

namespace radclosure {

/// For a medium that is complete.
void note_spectrum(const Options& options, Recipe& recipe, const Medium& medium);

/// For a request that wants the exchange of energy with these fields.
void note_compton(const Options& options, Recipe& recipe, const Medium& medium,
                  const System& system);

}  // namespace radclosure
