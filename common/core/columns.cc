#include "common/core/columns.h"

#include <fmt/format.h>

#include <array>

namespace radclosure {

Column moment_column(int l, const std::string& indices) {
  struct Kind {
    const char* symbol;
    const char* meaning;
  };
  static const std::array<std::vector<Kind>, 3> kinds = {{
      {{"N", "number density"}, {"N", "number flux"}},
      {{"E", "energy density"}, {"F", "energy flux"}, {"P", "pressure tensor"}},
      {{"Q", "density of squared particle energy"},
       {"Q", "flux of Q"},
       {"Q", "second angular moment of Q"},
       {"Q", "third angular moment of Q"}},
  }};
  Column column = {
      .name = fmt::format("Q{}{}{}", l, indices.empty() ? "" : "_", indices),
      .meaning = fmt::format("angular moment of particle energy to the power {}", l),
      .dimension = {.energy = l, .length = -3, .speed = static_cast<int>(indices.size() % 2)},
      .indices = indices,
      .is_density = true,
      .power_of_c = static_cast<int>(indices.size() % 2)};
  if (l < std::ssize(kinds)) {
    const Kind& kind = kinds[l].at(indices.size());
    column.name = kind.symbol + indices;
    column.meaning = kind.meaning;
  }
  return column;
}

Column measured_as(const Column& moment, std::string name, std::string meaning) {
  return {.name = std::move(name),
          .meaning = std::move(meaning),
          .dimension = moment.dimension,
          .power_of_c = moment.power_of_c};
}

namespace {

Columns make_fields(int l) {
  Columns columns;
  for (const std::string& indices : independent_indices(l))
    columns.emplace_back(moment_column(l, indices)).is_field = true;
  return columns;
}

Columns make_fluxes(int l) {
  Columns columns;
  for (const std::string& indices : index_strings(l + 1))
    columns.push_back(moment_column(l, indices));
  return columns;
}

Columns make_extinction(int l) {
  Columns columns;
  for (const Column& field : make_fields(l)) {
    columns.push_back({.name = "G_" + field.name,
                       .meaning = "extinction term",
                       .dimension = {.energy = l, .length = -4},
                       .indices = field.indices,
                       .is_density = true});
  }
  return columns;
}

template <Columns (*make)(int)>
const Columns& for_order(int l) {
  static const std::array<Columns, kHighestOrder + 1> orders = {make(0), make(1), make(2), make(3),
                                                                make(4)};
  return orders.at(l);
}

}  // namespace

ColumnInfo describe(const Column& column, std::string_view group) {
  return {.name = column.name,
          .meaning = column.meaning,
          .units = unit_names(column.dimension),
          .group = std::string(group),
          .default_value = column.default_value,
          .optional_set = column.optional_set,
          .power_of_c = column.power_of_c};
}

std::string indices_of(const models::Moment& moment) {
  return std::string(moment.x, 'x') + std::string(moment.y, 'y') + std::string(moment.z, 'z');
}

std::vector<std::string> index_strings(int count) {
  std::vector<std::string> strings;
  for (int x = count; x >= 0; --x) {
    for (int y = count - x; y >= 0; --y) strings.push_back(indices_of({0, x, y, count - x - y}));
  }
  return strings;
}

std::vector<std::string> independent_indices(int l) {
  const models::Layout block = {l, l};
  std::vector<std::string> strings(block.fields());
  for (int i = 0; i < block.fields(); ++i) strings[i] = indices_of(block.field(i));
  return strings;
}

Columns vector_columns(const std::string& prefix, const Column& like) {
  Columns columns;
  for (const std::string& axis : index_strings(1)) {
    Column& column = columns.emplace_back(like);
    column.name = prefix + axis;
    column.indices = axis;
  }
  return columns;
}

Column not_negative(Column column, double highest) {
  column.lowest = 0;
  column.highest = highest;
  return column;
}

Columns owned_by(Owner owner, Columns columns) {
  for (Column& column : columns) column.owner = owner;
  return columns;
}

Columns densities(Columns columns) {
  for (Column& column : columns) column.is_density = true;
  return columns;
}

const Columns& field_columns(int l) { return for_order<make_fields>(l); }
const Columns& flux_columns(int l) { return for_order<make_fluxes>(l); }
const Columns& extinction_columns(int l) { return for_order<make_extinction>(l); }

const Columns& frame_velocity_columns() {
  static const Columns columns =
      vector_columns("frame_v", {"", "velocity of the radiation frame", {.speed = 1}});
  return columns;
}

const Columns& frame_scale_columns() {
  static const Columns columns = {
      {"frame_theta", "energy scale of the spectrum in the radiation frame", {.energy = 1}}};
  return columns;
}

const Columns& gas_velocity_columns() {
  static const Columns columns = owned_by(
      Owner::kGas, vector_columns("v", {"", "three-velocity of the gas", {.speed = 1}, 0.0}));
  return columns;
}

const Columns& temperature_columns() {
  static const Columns columns =
      owned_by(Owner::kGas, {not_negative({"T", "temperature of the gas", {.temperature = 1}})});
  return columns;
}

const Columns& specific_heat_columns() {
  static const Columns columns =
      owned_by(Owner::kGas, {not_negative({"cv",
                                           "specific heat at the temperature T",
                                           {.energy = 1, .temperature = -1, .mass = -1}})});
  return columns;
}

const Columns& reduced_speed_columns() {
  static const Columns columns = {{.name = "reduced_c",
                                   .meaning = "reduced speed of light over c, on top of the option",
                                   .dimension = {},
                                   .default_value = 1.0,
                                   .optional_set = "reduced speed",
                                   .lowest = 1e-100,
                                   .highest = 1}};
  return columns;
}

}  // namespace radclosure
