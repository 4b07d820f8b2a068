// Other ways to write a tensor of rank n. Each is (n + 1)² numbers, in the order of
// independent_indices(n): the means of nⁱ… (its moments), or of their traceless parts (multipoles).
#pragma once

#include "common/core/system.h"
#include "common/grad/spinor.h"

namespace radclosure::grad {

using Components =
    Eigen::Matrix<double, Eigen::Dynamic, 1, 0, (kHighestRank + 1) * (kHighestRank + 1), 1>;

Components moments_of(const Spinor& tensor);
/// Every moment with n indices.
Components fluxes_of(const Spinor& tensor);
Components multipoles_of(const Spinor& tensor);
Spinor from_moments(const Components& moments);
Spinor from_multipoles(const Components& multipoles);

/// The fields of εˡ make a tensor of rank l. With their fluxes, as here, they make one of rank l
/// + 1.
Spinor read_closed(const Tile& tile, std::size_t cell, const System& system, int l);
Components read_rows(const Tile& tile, std::size_t cell, RowIndex first, int count);
void write_rows(Tile& tile, std::size_t cell, RowIndex first, const Components& values);

}  // namespace radclosure::grad
