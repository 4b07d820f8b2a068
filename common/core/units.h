#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/core/options.h"

namespace radclosure {

/// The powers in a quantity's unit: energy^e length^l speed^s temperature^t mass^m.
struct Dimension {
  int energy = 0;
  int length = 0;
  int speed = 0;
  int temperature = 0;
  int mass = 0;
};

/// A system of units, as its values of c, h and k. Kernels keep the caller's energy, length and
/// mass, but count speeds in c and temperatures as kT. The energy in h and k is a particle's.
struct Units {
  double c = 1;
  double h = 1;
  double k = 1;
  /// One erg, one centimetre and one gram in these units, or 0 if the system has no fixed scale.
  double erg = 0;
  double cm = 0;
  double gram = 0;
  /// The unit of a particle's energy, over that of the energy in a volume. Code units take the
  /// first as k times their temperature, so that N and Q stay as near 1 as E does.
  double quantum = 1;

  /// The factor from the caller's value to the kernel's.
  double to_kernel(const Dimension& dimension) const;
  /// The factor from the kernel's value to the caller's.
  double from_kernel(const Dimension& dimension) const;
};

// Exact by the 2019 definition of the SI.
inline constexpr Units kCgs = {
    .c = 29979245800.0, .h = 6.62607015e-27, .k = 1.380649e-16, .erg = 1, .cm = 1, .gram = 1};
inline constexpr double kElectronVolt = 1.602176634e-12;  ///< in erg
inline constexpr Units kSi = {.c = 299792458.0,
                              .h = 6.62607015e-34,
                              .k = 1.380649e-23,
                              .erg = 1e-7,
                              .cm = 1e-2,
                              .gram = 1e-3};

/// "units", and the options that define code units.
std::vector<OptionInfo> units_options();
Units units_of(const Options& options);

/// The unit of `dimension` in each system, such as {"cgs", "erg cm^-2 s^-1"}.
std::map<std::string, std::string> unit_names(const Dimension& dimension);

}  // namespace radclosure
