// RADMC-3D's dustkappa files.
#pragma once

#include "common/opacity/energy_table.h"
#include "common/table_files/table_file.h"

namespace radclosure {

/// Whether, after any comments, it starts with two lines of one number each, and any labels.
bool is_dust_file(const TableFile& source);
EnergyTable read_dust_table(const TableFile& source);

}  // namespace radclosure
