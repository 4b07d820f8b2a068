#pragma once

#include <string_view>

#include "common/opacity/mixtures.h"
#include "common/table_files/hdf5_table.h"

namespace radclosure {

/// Reads any layout of means in docs/opacities.md. `columns` names those of a file of plain
/// numbers, as in "rho,T,kappaR". A fault is an Error with its file, line and cause.
Mixtures read_mean_table(const TableFile& source, std::string_view columns = "");

bool has_means(const Hdf5Table& file);
Mixtures read_mean_table(Hdf5Table& file);

}  // namespace radclosure
