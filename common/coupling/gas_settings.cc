#include "common/coupling/gas_settings.h"

#include "common/core/refuse.h"

namespace radclosure {

std::vector<OptionInfo> gas_options() {
  return {
      {"gas",
       "for relax: the gas changes, or changes only its temperature, or stays as it is",
       "free",
       {"free", "fixed-velocity", "fixed"}},
      {"gamma", "for relax: the gas's adiabatic index, from 1 to 2", "1.6666666666666667", {}},
      {"cv-power", "for relax: cv varies as this power of T, from its value in the input", "0", {}},
      {"reduced-c", "for relax: the reduced speed of light, as a fraction of c", "1", {}}};
}

GasSettings gas_settings_of(const Options& options) {
  constexpr double kSteepest = 20;
  const std::string& freedom = options.text("gas");
  using models::GasFreedom;
  const GasSettings gas = {{freedom == "free"    ? GasFreedom::kFree
                            : freedom == "fixed" ? GasFreedom::kFixed
                                                 : GasFreedom::kFixedVelocity,
                            options.number("reduced-c")},
                           options.number("gamma"),
                           options.number("cv-power")};
  if (gas.adiabatic_index < 1 || gas.adiabatic_index > 2) {
    refuse("option 'gamma' is {}; give 1 to 2, since above 2 sound can outrun light",
           gas.adiabatic_index);
  }
  if (gas.cv_power <= -1 || gas.cv_power > kSteepest) {
    refuse("option 'cv-power' is {}; give more than -1, or the energy is infinite, and at most {}",
           gas.cv_power, kSteepest);
  }
  if (gas.reduced_c <= 0 || gas.reduced_c > 1) {
    refuse("option 'reduced-c' is {}; it is a fraction of c, so give more than 0 and at most 1",
           gas.reduced_c);
  }
  return gas;
}

}  // namespace radclosure
