#pragma once

#include <mutex>
#include <optional>

#include "common/opacity/chebyshev_table.h"

namespace radclosure {

/// ∫ ξˢ/(e^{ξ−η} + 1) dξ for s = lowest, lowest + 1, …, from a table that is built at first use.
class FermiIntegrals {
 public:
  FermiIntegrals(double lowest, int count) : lowest_(lowest), count_(count) {}

  Integrals operator()(double eta) const;

 private:
  Integrals logarithms(double eta) const;

  double lowest_;
  int count_;
  mutable std::once_flag built_;
  mutable std::optional<ChebyshevTable> table_;
};

}  // namespace radclosure
