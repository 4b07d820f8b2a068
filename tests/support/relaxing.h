#pragma once

#include "common/core/units.h"
#include "radclosure/light.h"
#include "tests/support/catalogue.h"
#include "tests/support/light.h"

namespace radclosure::test {

/// a, in cgs (CODATA 2018).
inline constexpr double kRadiationConstant = 7.565733250280e-15;

/// The cell after one step, with the exchange.
inline Result relax_one(const Evaluator& evaluator, const Method& method, const Cell& cell) {
  const Table after = relax(evaluator, method, Table({cell}));
  return {after.row(0), after.statuses[0]};
}

inline Cell no_exchange() { return {{"dE", 0}, {"dMx", 0}, {"dMy", 0}, {"dMz", 0}}; }

}  // namespace radclosure::test
