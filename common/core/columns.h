#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "common/core/units.h"
#include "radclosure/cell/layout.h"

namespace radclosure {

/// Whose an input is, among several sets of fields.
enum class Owner {
  kSetOrAll,  ///< a set reads NAME.column, or else the column that all share
  kGas,
  kSet  ///< it would count several times if it were shared
};

struct Column {
  std::string name;
  std::string meaning;
  Dimension dimension;
  /// The value of an input that is left out. An input without one is required.
  std::optional<double> default_value = std::nullopt;
  /// Names a set of inputs that most callers leave out together.
  std::string optional_set = {};
  /// A cell with an input outside these is invalid.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
  /// For a component of a spatial tensor, its indices, such as "xy". A metric acts on them.
  std::string indices = {};
  bool covariant = false;
  Owner owner = Owner::kSetOrAll;
  /// A moment, a momentum or a rate of one. It takes the factor sqrt_g, and the option
  /// "components".
  bool is_density = false;
  bool is_field = false;
  /// As in a ColumnInfo.
  int power_of_c = 0;
};

/// Columns that belong together, in the order in which kernels read them. All are static.
using Columns = std::vector<Column>;

ColumnInfo describe(const Column& column, std::string_view group);

/// Every sorted string of `count` axes: xx xy xz yy yz zz.
std::vector<std::string> index_strings(int count);
/// Those of the fields of εˡ.
std::vector<std::string> independent_indices(int l);
/// A moment's, in order: xxz.
std::string indices_of(const models::Moment& moment);

/// `prefix` with x, y and z.
Columns vector_columns(const std::string& prefix, const Column& like);
/// An input that cannot be negative.
Column not_negative(Column column, double highest = std::numeric_limits<double>::infinity());
Columns owned_by(Owner owner, Columns columns);
Columns densities(Columns columns);

inline constexpr int kHighestOrder = 4;

/// m[l; i…] = ∫ d³p f εˡ nⁱ…, with one factor c if it has an odd number of indices.
Column moment_column(int l, const std::string& indices);
/// A column that has this moment's unit and power of c, and none of its other traits.
Column measured_as(const Column& moment, std::string name, std::string meaning);
/// The moments of εˡ that a hydro code evolves: N; E Fx Fy Fz; Q Qx … Qyz; Q3 Q3_x …
const Columns& field_columns(int l);
/// The moments of εˡ with l + 1 indices: Nx Ny Nz; Pxx … Pzz; Qxxx … Qzzz; …
const Columns& flux_columns(int l);
/// G_X for each field X of field_columns(l).
const Columns& extinction_columns(int l);

/// frame_vx frame_vy frame_vz
const Columns& frame_velocity_columns();
/// frame_theta
const Columns& frame_scale_columns();
/// vx vy vz
const Columns& gas_velocity_columns();
/// T
const Columns& temperature_columns();
/// cv
const Columns& specific_heat_columns();
/// reduced_c
const Columns& reduced_speed_columns();

}  // namespace radclosure
