#pragma once

#include <vector>

#include "common/core/options.h"

namespace radclosure {

enum class GasFreedom { kFree, kFixedVelocity, kFixed };

/// How the gas answers to the radiation.
struct GasSettings {
  GasFreedom freedom;
  double adiabatic_index;  ///< Γ: the pressure is Γ − 1 times the internal energy
  double cv_power;         ///< cv ∝ Tⁿ
  double reduced_c;        ///< ĉ/c

  bool moves() const { return freedom == GasFreedom::kFree; }
  bool heats() const { return freedom != GasFreedom::kFixed; }
};

std::vector<OptionInfo> gas_options();
/// Refuses a value out of range.
GasSettings gas_settings_of(const Options& options);

}  // namespace radclosure
