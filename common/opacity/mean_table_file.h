#pragma once

#include <map>
#include <memory>
#include <string>

#include "common/opacity/mean_table.h"

namespace radclosure {

/// Reads one table in OPAL's layout, or as CSV. A fault is an Error with its file, line and cause.
MeanOpacityTable read_mean_table(const std::string& path);

/// The same for several, by the names that requests will use.
std::map<std::string, std::shared_ptr<const MeanOpacityTable>> load_mean_tables(
    const std::map<std::string, std::string>& paths);

}  // namespace radclosure
