#include "common/coupling/gas_settings.h"

#include "common/core/refuse.h"
#include "common/opacity/process.h"

namespace radclosure {

std::vector<OptionInfo> gas_options() {
  return {
      {"gas",
       "for relax: the gas changes, or changes only its temperature, or stays as it is",
       "free",
       {"free", "fixed-velocity", "fixed"}},
      {"gas-variables",
       "for relax: the gas is given by rho, v and T, or by D, M and tau",
       "primitive",
       {"primitive", "conserved"}},
      {"gamma", "for relax: the gas's adiabatic index, from 1 to 2", "1.6666666666666667", {}},
      {"cv-power", "for relax: cv varies as this power of T, from its value in the input", "0", {}},
      {"reduced-c",
       "for relax, and a named set's speeds: the reduced speed of light, as a fraction of c",
       "1",
       {}},
      {"tolerance",
       "for relax: the relative error at which the step may stop; at 1e-4 a slow gas takes one "
       "round",
       "1e-11",
       {}},
      {"baryon-mass",
       "for relax with leptons: rho over the baryons' density, in the unit of N; by default, that "
       "of the atomic mass",
       "",
       {}}};
}

GasSettings gas_settings_of(const Options& options) {
  constexpr double kSteepest = 20;
  const std::string& freedom = options.text("gas");
  using models::GasFreedom;
  const GasSettings gas = {{freedom == "free"    ? GasFreedom::kFree
                            : freedom == "fixed" ? GasFreedom::kFixed
                                                 : GasFreedom::kFixedVelocity,
                            options.number("reduced-c"), 0, options.number("tolerance")},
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
  if (gas.tolerance <= 0 || gas.tolerance >= 1) {
    refuse("option 'tolerance' is {}; it is a relative error, so give more than 0 and less than 1",
           gas.tolerance);
  }
  return gas;
}

ReducedSpeed add_reduced_speed(const Options& options, Recipe& recipe, std::string_view needed_by) {
  ReducedSpeed speed = {gas_settings_of(options).reduced_c, std::nullopt};
  recipe.use_options({"reduced-c"});
  const Columns& columns = reduced_speed_columns();
  if (!recipe.radiation().name.empty() && recipe.is_given(columns.front().optional_set))
    speed.column = recipe.add_inputs(columns, needed_by);
  return speed;
}

double baryon_mass_of(const Options& options, const Recipe& recipe) {
  const Units& units = recipe.units();
  if (!options.is_given("baryon-mass")) {
    if (units.gram == 0 && !recipe.is_for_plan())
      refuse("these units have no fixed scale, so a lepton number needs the option 'baryon-mass'");
    return kAtomicMass * units.gram / units.quantum;
  }
  const double mass = options.number("baryon-mass");
  if (mass <= 0) refuse("option 'baryon-mass' is {}; it must be positive", mass);
  return mass;
}

}  // namespace radclosure
