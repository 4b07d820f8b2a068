// Reads opacity tables from their files.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "common/opacity/tables.h"

namespace radclosure {

/// Each file's content says which kind it is. A fault is an Error with its file, line and cause.
std::map<std::string, std::shared_ptr<const OpacityTable>> load_opacity_tables(
    const std::map<std::string, std::string>& sources);

}  // namespace radclosure
