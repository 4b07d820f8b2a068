// Tables against energy, from files. A fault is an Error with its file and cause.
#pragma once

#include <string>

#include "common/opacity/energy_table.h"

namespace radclosure {

/// Whether the file is text whose header has a column of energy.
bool has_energy_column(const std::string& path);
EnergyTable read_energy_table(const std::string& path);
EnergyTable read_energy_table_from_hdf5(const std::string& path);

}  // namespace radclosure
