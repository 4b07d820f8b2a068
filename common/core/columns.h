#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/core/units.h"

namespace radclosure {

struct Column {
  std::string name;
  std::string meaning;
  Dimension dimension;
  /// The value of an input that is left out. An input without one is required.
  std::optional<double> default_value = std::nullopt;
};

/// Columns that belong together, in the order in which kernels read them. All are static.
using Columns = std::vector<Column>;

/// The moments of εˡ that a hydro code evolves: N; E Fx Fy Fz; Q Qx … Qyz.
const Columns& field_columns(int l);
/// The moments of εˡ with l + 1 indices: Nx Ny Nz; Pxx … Pzz; Qxxx … Qzzz.
const Columns& flux_columns(int l);
/// G_X for each field X of field_columns(l).
const Columns& extinction_columns(int l);

/// frame_vx frame_vy frame_vz
const Columns& frame_velocity_columns();
/// frame_theta
const Columns& frame_scale_columns();
/// vx vy vz T chi_a chi_s
const Columns& gas_columns();

}  // namespace radclosure
