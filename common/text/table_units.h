// The units that a table gives outside its header line.
#pragma once

#include <optional>

#include "common/text/table_header.h"

namespace radclosure {

/// Each column's unit, if the line is a row of units under this header.
std::optional<std::vector<std::string>> units_in_row(std::string_view line,
                                                     const TableHeader& header);

/// Gives the headings the units from a row of them or from ECSV's list, and the hints from other
/// comments. `above` are the lines before the header. A row of units leaves the lines read ahead.
void add_units(TableHeader& header, const std::vector<NumberedLine>& above);

}  // namespace radclosure
