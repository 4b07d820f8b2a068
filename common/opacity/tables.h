// The opacity tables that an evaluator loads at its start.
#pragma once

#include <string>
#include <variant>

#include "common/opacity/energy_table.h"
#include "common/opacity/mixtures.h"

namespace radclosure {

struct OpacityTable {
  std::variant<Mixtures, EnergyTable> content;
};

TableInfo describe(const std::string& name, const OpacityTable& table);

}  // namespace radclosure
