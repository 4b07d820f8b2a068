#pragma once

#include <array>
#include <optional>

namespace radclosure::grad {

struct Polynomial {
  static constexpr int kHighestDegree = 7;

  int degree;
  std::array<double, kHighestDegree + 1> coefficients = {};  ///< from the constant up
};

/// The largest positive root at which it changes sign. Its leading coefficient must be positive.
std::optional<double> largest_root(const Polynomial& polynomial);

}  // namespace radclosure::grad
