// The opacity tables that an evaluator loads at its start, and the process that uses them.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <variant>

#include "common/opacity/energy_table.h"
#include "common/opacity/mean_table.h"
#include "common/opacity/process.h"

namespace radclosure {

struct OpacityTable {
  std::variant<MeanOpacityTable, EnergyTable> content;
};

/// Each file's content says which kind it is. A fault is an Error with its file, line and cause.
std::map<std::string, std::shared_ptr<const OpacityTable>> load_opacity_tables(
    const std::map<std::string, std::string>& paths);

Process table_process();

}  // namespace radclosure
