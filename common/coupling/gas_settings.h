#pragma once

#include <vector>

#include "common/core/options.h"
#include "radclosure/cell/models.h"

namespace radclosure {

/// How the gas answers to the radiation.
struct GasSettings : models::StepSettings {
  double adiabatic_index;  ///< Γ: the pressure is Γ − 1 times the internal energy
  double cv_power;         ///< cv ∝ Tⁿ
};

std::vector<OptionInfo> gas_options();
/// Refuses a value out of range.
GasSettings gas_settings_of(const Options& options);

}  // namespace radclosure
