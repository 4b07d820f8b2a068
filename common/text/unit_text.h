#pragma once

#include <map>
#include <string>
#include <string_view>

namespace radclosure {

enum class UnitMatch { kAgrees, kContradicts, kUnknown };

/// Whether this is the name of a system, as in "SI" or "code units".
bool is_unit_system(std::string_view written);
/// Whether this is a system or a unit that match_unit can read, and more than a number.
bool is_known_unit(std::string_view written);

/// Holds a unit as a file has it, such as "erg/cm^3", against a column's unit in `system`.
/// `names` has the column's unit in each system, as ColumnInfo does.
/// The Python package's _units.py has the same rules.
UnitMatch match_unit(std::string_view written, const std::map<std::string, std::string>& names,
                     const std::string& system);

}  // namespace radclosure
