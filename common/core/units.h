#pragma once

#include <map>
#include <string>

#include "common/core/options.h"

namespace radclosure {

/// The powers in a quantity's unit: energy^e length^l speed^s temperature^t.
struct Dimension {
  int energy = 0;
  int length = 0;
  int speed = 0;
  int temperature = 0;
};

/// A system of units, as its values of c, h and k. Kernels keep the caller's energy and length,
/// but count speeds in c and temperatures as kT.
struct Units {
  double c = 1;
  double h = 1;
  double k = 1;

  /// The factor from the caller's value to the kernel's.
  double to_kernel(const Dimension& dimension) const;
  /// The factor from the kernel's value to the caller's.
  double from_kernel(const Dimension& dimension) const;
};

OptionInfo units_option();
Units units_of(const Options& options);

/// The unit of `dimension` in each system, such as {"cgs", "erg cm^-2 s^-1"}.
std::map<std::string, std::string> unit_names(const Dimension& dimension);

}  // namespace radclosure
