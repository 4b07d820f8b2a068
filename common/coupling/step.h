// All that the implicit step reads and writes.
#pragma once

#include <optional>
#include <vector>

#include "common/core/subroutine.h"
#include "common/core/system.h"
#include "common/coupling/gas_settings.h"
#include "common/extinction/extinction_rows.h"
#include "common/opacity/medium.h"

namespace radclosure {

/// The closure, for trial fields.
struct TrialClosure {
  Subroutine routine;
  System system;
  bool is_covariant, is_m1;
  /// If it reads the gas's velocity.
  std::optional<RowIndex> velocity;
  /// The inputs that a trial does not set: all but the fields up to Q.
  std::vector<Subroutine::Link> other_inputs = {};
};

/// The opacity, for a trial gas.
struct TrialMedium {
  Subroutine routine;
  Medium medium;
  RowIndex kt;
  std::optional<RowIndex> density, ye;  ///< if it reads them, and they can change
  bool sees_temperature;                ///< or Ye
  /// The column chi_a is χ_a at ε = kT. It goes as T^ψ, so that χ_a(ε) stays as it was given.
  std::optional<Subroutine::Link> chi_at_kt;
  double psi;
  /// These two only if absorption depends on energy.
  std::optional<ResponseRows> response;
  RowIndex emission;
};

/// An input that is given at the gas's temperature, and varies as a power of it.
struct ThermalInput {
  RowIndex row;
  double power;
};

/// The gas, and what it gains.
struct GasRows {
  GasSettings gas;
  double c_squared;
  RowIndex density, velocity, kt, cv, dt = 0;
  std::vector<ThermalInput> thermal_inputs = {};
  RowIndex exchange = 0;  ///< dE dMx dMy dMz
};

struct SetRows {
  models::SetModel model;
  System system;  ///< only its fields
  TrialClosure closure;
  TrialMedium medium;
  /// The medium's routine once more, for the old gas, if its spectrum varies.
  std::optional<Subroutine> old_medium;
  ReducedSpeed reduced_c = {};
  std::optional<RowIndex> eta = std::nullopt;     ///< unless it has a lepton number
  std::optional<RowIndex> gained = std::nullopt;  ///< dN
};

/// Without `ye` the gas is fixed.
struct LeptonRows {
  RowIndex eta;
  std::optional<RowIndex> ye;
  RowIndex derivatives;  ///< de_dYe deta_dT deta_dYe
  RowIndex dye;
};

/// One part of a step of one ordinary set, for the general solver. The gas's energies are times
/// ĉ/c.
struct GeneralRows {
  GasSettings gas;
  /// Before the part: ρc², v, kT, and cv/c².
  RowIndex density, velocity, kt, cv, dt;
  System system;
  /// The guess, and then the root: the change in the gas's four-velocity, and a GasSolution's rest.
  RowIndex du, new_kt, heat, force, new_fields;
  /// Of the guess: χ_a c dt and χ c dt, as means if they depend on energy, and the fields up to Q
  /// in the step's frame.
  RowIndex absorption, extinction, closed_fields;

  /// With rows of their own.
  TrialClosure closure;
  TrialMedium medium;
  double rho_per_density;
  RowIndex given_kt;    ///< that the medium's columns are for
  double colour_ratio;  ///< θ m[L−1;]/m[L;] of a black body
  RowIndex black_body;  ///< m[l;]/(kT)^{l+3} in equilibrium, for each l from 0
};

struct Step : GasRows {
  std::vector<SetRows> sets = {};
  std::optional<LeptonRows> leptons = std::nullopt;
  /// Only one ordinary set has it.
  std::optional<GeneralRows> general = std::nullopt;
  RowIndex memory = 0;  ///< the solver's own
};

/// The same solver, built for one ordinary set and for any sets.
void add_grey_step(Recipe& recipe, Step step);
void add_sets_step(Recipe& recipe, Step step);

}  // namespace radclosure
