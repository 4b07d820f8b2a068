#pragma once

#include <string>

#include "common/opacity/mean_table.h"

namespace radclosure {

/// Reads one table in OPAL's layout, or as CSV. A fault is an Error with its file, line and cause.
MeanOpacityTable read_mean_table(const std::string& path);

}  // namespace radclosure
