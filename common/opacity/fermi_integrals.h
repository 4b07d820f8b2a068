#pragma once

#include "common/opacity/chebyshev_table.h"

namespace radclosure {

/// ∫ ξˢ/(e^{ξ−η} + 1) dξ for s = lowest, lowest + 1, …, from a table that grows as it is used.
class FermiIntegrals {
 public:
  FermiIntegrals(double lowest, int count);

  Integrals operator()(double eta) const;

 private:
  Integrals logarithms(double eta) const;

  double lowest_;
  int count_;
  ChebyshevTable table_;
};

}  // namespace radclosure
