// The choices and constants that the formulas take. They do not depend on the number type.
#pragma once

#include <cmath>

#include "radclosure/cell/attributes.h"
#include "radclosure/cell/layout.h"

namespace radclosure::models {

/// The equilibrium occupation w(ξ): 1/(e^ξ − 1), 1/(e^ξ + 1) or e^−ξ.
enum class Statistics { kPhoton, kFermion, kClassical };

/// The rule for the 14-field closure's energy scale θ.
enum class Scale { kBlend, kGrey, kSpectral, kNumber };

/// The Eddington factor χ as a function of the flux factor.
enum class EddingtonLaw { kEddington, kM1, kMinerbo, kKershaw, kFermiDirac };

enum class FluxLimiter { kLevermorePomraning, kMinerbo, kLarsen, kBruenn };

/// Whether the indices of a moment are up or down.
enum class Components { kContravariant, kCovariant };

enum class GasFreedom { kFree, kFixedVelocity, kFixed };

/// W_l = ∫ w ξˡ dξ, and what the 14-field closure makes of them (Chan 2009, equations 60 and 61).
struct Weights {
  double w2, w3, w4;
  double w3_over_w4, w5_over_w6;
  double a;        ///< A = (W₃W₆ − W₄W₅)/(W₄W₆ − W₅²)
  double kappa0;   ///< κ₀ = W₄W₅/(W₃W₆)
  double lambda0;  ///< λ₀ = A W₃/W₂
};

/// W_l = l! z_l
RADCLOSURE_HOST_DEVICE constexpr Weights weights_from(double z2, double z3, double z4, double z5,
                                                      double z6) {
  const double w2 = 2 * z2, w3 = 6 * z3, w4 = 24 * z4, w5 = 120 * z5, w6 = 720 * z6;
  const double a = (w3 * w6 - w4 * w5) / (w4 * w6 - w5 * w5);
  return {w2, w3, w4, w3 / w4, w5 / w6, a, w4 * w5 / (w3 * w6), a * w3 / w2};
}

/// z_l is ζ(l + 1) for photons, (1 − 2⁻ˡ) ζ(l + 1) for fermions, and 1 for classical particles.
RADCLOSURE_HOST_DEVICE constexpr Weights weights_of(Statistics statistics) {
  constexpr double kZeta3 = 1.2020569031595942854, kZeta4 = 1.0823232337111381915,
                   kZeta5 = 1.0369277551433699263, kZeta6 = 1.0173430619844491397,
                   kZeta7 = 1.0083492773819228268;
  constexpr Weights kPhotons = weights_from(kZeta3, kZeta4, kZeta5, kZeta6, kZeta7);
  constexpr Weights kFermions = weights_from(kZeta3 * 3 / 4, kZeta4 * 7 / 8, kZeta5 * 15 / 16,
                                             kZeta6 * 31 / 32, kZeta7 * 63 / 64);
  constexpr Weights kClassical = weights_from(1, 1, 1, 1, 1);
  if (statistics == Statistics::kPhoton) return kPhotons;
  return statistics == Statistics::kFermion ? kFermions : kClassical;
}

/// A kind of particle. Its black body has m[l;] = state_density · W_{l+2} (kT)^{l+3}.
struct Species {
  Statistics statistics = Statistics::kPhoton;
  /// 4π g_s/(hc)³. The default is that of photons with h = c = 1.
  double state_density = 25.132741228718345908;
};

/// Photons whose black body has E = a (kT)⁴, in whatever unit kT is given.
RADCLOSURE_HOST_DEVICE constexpr Species photons(double radiation_constant) {
  return {Statistics::kPhoton, radiation_constant / weights_of(Statistics::kPhoton).w3};
}

/// The energies, in the gas's frame, that the gas emits into one set of fields.
struct Band {
  double low = 0, high = HUGE_VAL;

  RADCLOSURE_HOST_DEVICE static constexpr Band none() { return {0, 0}; }
  RADCLOSURE_HOST_DEVICE constexpr bool is_empty() const { return high <= low; }
  RADCLOSURE_HOST_DEVICE constexpr bool is_partial() const {
    return !is_empty() && (low > 0 || high < HUGE_VAL);
  }
};

/// What the gas emits into a set.
struct Emitter {
  Statistics statistics;
  Band band;
  double multiplicity;

  RADCLOSURE_HOST_DEVICE constexpr bool has_photons_at(double energy) const {
    return statistics == Statistics::kPhoton && energy >= band.low && energy < band.high;
  }
};

/// The first set of photons that shares its lowest energy with others, or else −1. Sets may share
/// energies if their multiplicities there add up to at most 1, as in a picket fence.
RADCLOSURE_HOST_DEVICE constexpr int emitted_twice(const Emitter* sets, int count) {
  for (int i = 0; i < count; ++i) {
    const double energy = sets[i].band.low;
    double sum = 0;
    int sharing = 0;
    for (int k = 0; k < count; ++k) {
      if (!sets[k].has_photons_at(energy)) continue;
      sum += sets[k].multiplicity;
      ++sharing;
    }
    if (sets[i].has_photons_at(energy) && sharing > 1 && sum > 1 + 1e-12) return i;
  }
  return -1;
}

/// The 14-field closure. With Scale::kNumber it is the paper's, chan14.
struct Grad14 {
  Species species = {};
  Scale scale = Scale::kBlend;
};

RADCLOSURE_HOST_DEVICE constexpr bool is_grads_ansatz(Scale scale) {
  return scale == Scale::kSpectral || scale == Scale::kNumber;
}

/// The implicit step's default tolerance, which is also its least.
inline constexpr double kFullPrecision = 1e-11;

/// What the implicit step may change, how fast, and to how many digits.
struct StepSettings {
  GasFreedom gas = GasFreedom::kFree;
  double reduced_c = 1;  ///< ĉ/c
  /// The gas's density over its number of baryons. Only sets that carry lepton number need it.
  double baryon_mass = 0;
  /// The relative error at which the step may stop. It conserves to rounding whatever this is.
  double tolerance = kFullPrecision;

  RADCLOSURE_HOST_DEVICE constexpr bool moves() const { return gas == GasFreedom::kFree; }
  RADCLOSURE_HOST_DEVICE constexpr bool heats() const { return gas != GasFreedom::kFixed; }
};

/// What the step must know of a closure: its layout, and how it moves with a frame.
struct ClosureKind : Layout {
  /// Whether closing and boosting commute. If so, the step closes in the frame of n + k u.
  bool is_covariant;
  /// Whether there is nothing to correct.
  bool is_m1;

  RADCLOSURE_HOST_DEVICE constexpr bool closes_in_lab() const {
    return !has_number() && !is_covariant;
  }
};

/// What the step must know of one set of fields.
struct SetModel {
  ClosureKind closure;
  bool carries_number;  ///< beside a closure from E and F
  Species species;
  Band emits;
  int lepton;
  /// Of the opacity. The first also stands for Ye.
  bool sees_temperature, sees_density, has_quadrupole, is_spectral, has_compton, has_emissivity;

  RADCLOSURE_HOST_DEVICE constexpr bool has_number() const {
    return closure.has_number() || carries_number;
  }
  RADCLOSURE_HOST_DEVICE constexpr bool varies() const { return sees_temperature || sees_density; }
  /// `emits`, if that is no partial band. The compiler can then leave the code for those out.
  RADCLOSURE_HOST_DEVICE constexpr Band all_or_none() const {
    return emits.is_empty() ? Band::none() : Band();
  }
  /// Whether its depths are fixed, and its emission goes as T⁴.
  RADCLOSURE_HOST_DEVICE constexpr bool is_plain() const {
    return !(varies() || is_spectral || has_compton || has_emissivity || emits.is_partial() ||
             lepton != 0);
  }
};

/// Below this 1 − |flux/density|², a closure's waves are so close together that rounding moves
/// their speeds by over 10⁻⁶. The values are from moving black bodies, with a margin.
RADCLOSURE_HOST_DEVICE constexpr double near_beam(int order) { return order == 1 ? 1e-4 : 1.5e-3; }

/// A boost by γ spreads the rounding of Q by γ⁴, so this is the last γ that leaves it any digits.
inline constexpr double kFastestFrame = 1e3;
/// Past this χ c dt the implicit step's result no longer changes, and products would overflow.
inline constexpr double kStiffest = 1e60;
/// The (F/E)² of the step's solution may exceed 1 by this, times γ².
inline constexpr double kFluxRounding = 1e-13;

}  // namespace radclosure::models
