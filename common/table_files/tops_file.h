// The grey means in the tabular output of Los Alamos's TOPS.
#pragma once

#include <string_view>

#include "common/opacity/mean_table.h"
#include "common/text/line_reader.h"

namespace radclosure {

/// "Number of T = 73  Number of rho = 100 …"
bool is_tops_header(std::string_view line);
/// The file is at that line.
MeanOpacityTable::Points read_tops(LineReader& file);

}  // namespace radclosure
