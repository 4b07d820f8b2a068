// Tables of mean opacities, for tests of the implicit step.
#pragma once

#include <memory>
#include <string>

#include "tests/support/table.h"

namespace radclosure::test {

/// An evaluator that has this text as the table `t`.
std::unique_ptr<Evaluator> open_with_table(const std::string& text, const std::string& target = "");

/// κ_Planck = 1 and this κ_Rosseland, at any density and temperature.
std::string constant_means(double rosseland);

/// The method with the table `t`, in code units in which c, h, k and 1 cm²/g are all 1.
Method with_table(Method method);

/// Sets dt so that a κ_Planck of 1 gives each cell the depth χ c dt that its columns gave it.
Table with_same_depths(Table cells);

}  // namespace radclosure::test
