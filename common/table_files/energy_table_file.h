// Tables against energy, from files. A fault is an Error with its file and cause.
#pragma once

#include "common/opacity/energy_table.h"
#include "common/table_files/hdf5_table.h"

namespace radclosure {

/// Whether the file is text whose header has a column of energy.
bool has_energy_column(const TableFile& source);
EnergyTable read_energy_table(const TableFile& source);
EnergyTable read_energy_table(Hdf5Table& file);

}  // namespace radclosure
