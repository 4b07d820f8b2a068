#pragma once

#include <map>
#include <string>
#include <string_view>

namespace radclosure {

enum class UnitMatch { kAgrees, kContradicts, kUnknown };

/// Holds a unit as a file has it, such as "erg/cm^3", against a column's unit in `system`.
/// `names` has the column's unit in each system, as ColumnInfo does.
UnitMatch match_unit(std::string_view written, const std::map<std::string, std::string>& names,
                     const std::string& system);

}  // namespace radclosure
