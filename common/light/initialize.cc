#include "common/light/initialize.h"

#include <algorithm>
#include <cmath>

#include "common/core/statistics.h"
#include "common/grad/basis.h"
#include "radclosure/cell.h"

namespace radclosure {
namespace {

using grad::Vector3d;

// A field, as the moment of εˡ in this place among independent_indices(l).
struct Field {
  RowIndex row;
  int l;
  std::ptrdiff_t place;
  std::string indices;
};

std::vector<Field> add_fields_of(const Closure& closure, const Options& options, Recipe& recipe) {
  Recipe closed = recipe.inner({});
  closure.write_recipe(options, closed);
  std::vector<Field> fields;
  for (const auto& [column, row, in_group] : closed.outputs()) {
    if (in_group != group::kState) continue;
    const int l = column->dimension.energy;
    const std::vector<std::string> all = independent_indices(l);
    fields.push_back({recipe.add_outputs({column, 1}, group::kState), l,
                      std::ranges::find(all, column->indices) - all.begin(), column->indices});
  }
  return fields;
}

Columns temperature_and(const Columns& others, const Column& amount) {
  Columns columns = {not_negative({"T", "temperature of the spectrum", {.temperature = 1}}),
                     not_negative(amount)};
  columns.insert(columns.end(), others.begin(), others.end());
  return columns;
}

constexpr int kHighestFormula = 2;

// Writes the fields that radclosure/cell.h has. Those above Q are left to the caller.
void write_lowest(Tile& tile, std::size_t cell, const std::vector<Field>& fields,
                  const cell::Checked<double, 14>& light) {
  const auto values = listed(light.fields);
  const System all = {.lowest = 0, .highest = kHighestFormula, .tensors = {}};
  for (const Field& field : fields) {
    if (field.l <= kHighestFormula)
      tile.at(field.row, cell) = values[all.first_field(field.l) + static_cast<int>(field.place)];
  }
  tile.status[cell] |= light.status;
}

cell::Vector<double> vector_at(const Tile& tile, std::size_t cell, RowIndex row) {
  return {tile.at(row, cell), tile.at(row + 1, cell), tile.at(row + 2, cell)};
}

// W_{l+2}
using WeightIntegrals = std::array<double, kHighestOrder + 1>;

void add_black_body(Recipe& recipe, const std::vector<Field>& fields, const cell::Species& species,
                    const WeightIntegrals& weights) {
  static const Columns columns = temperature_and(
      vector_columns("v", {"", "three-velocity of the black body", {.speed = 1}, 0.0}),
      {"dilution", "factor on the black body's intensity", {}, 1.0});
  const RowIndex first = recipe.add_inputs(columns, group::kAlways);
  recipe.add_scalar_stage([=](Tile& tile, std::size_t cell) {
    write_lowest(tile, cell, fields,
                 cell::black_body<14>(species, tile.at(first, cell),
                                      vector_at(tile, cell, first + 2), tile.at(first + 1, cell)));
    grad::Components moments;
    for (const Field& field : fields) {
      if (field.l <= kHighestFormula) continue;
      if (field.place == 0) {
        const grad::Lorentz to_lab =
            grad::into_frame(-grad::four_velocity(grad::read_rows(tile, cell, first + 2, 3)));
        moments = species.state_density * weights[field.l] *
                  std::pow(tile.at(first, cell), field.l + 3) * tile.at(first + 1, cell) *
                  grad::moments_of(grad::transformed(grad::isotropic(field.l + 1), to_lab));
      }
      tile.at(field.row, cell) = moments[field.place];
    }
  });
}

void add_beam(Recipe& recipe, const std::vector<Field>& fields, const cell::Species& species,
              const WeightIntegrals& weights) {
  static const Columns columns =
      temperature_and(vector_columns("ray_", {"", "direction of travel, of any length", {}, 0.0}),
                      {"E", "energy density of the beam", {.energy = 1, .length = -3}});
  const RowIndex first = recipe.add_inputs(columns, group::kAlways);
  recipe.add_scalar_stage([=](Tile& tile, std::size_t cell) {
    const double kt = tile.at(first, cell);
    write_lowest(
        tile, cell, fields,
        cell::beam<14>(species, tile.at(first + 1, cell), kt, vector_at(tile, cell, first + 2)));
    for (const Field& field : fields) {
      if (field.l <= kHighestFormula) continue;
      const Vector3d n = Vector3d(grad::read_rows(tile, cell, first + 2, 3)).stableNormalized();
      double moment =
          tile.at(first + 1, cell) * (weights[field.l] / weights[1]) * std::pow(kt, field.l - 1);
      for (const char axis : field.indices) moment *= n[axis - 'x'];
      tile.at(field.row, cell) = moment;
    }
  });
}

}  // namespace

OptionInfo light_option() {
  return {"light", "for initialize: whose fields to give", "black-body", {"black-body", "beam"}};
}

void write_initialize(const Closure& closure, const Options& options, Recipe& recipe) {
  const Statistics statistics = statistics_of(options);
  WeightIntegrals weights;
  for (int l = 0; l <= kHighestOrder; ++l) {
    weights[l] = weight_integral(statistics, l + 2);
  }
  (options.text("light") == "beam" ? add_beam : add_black_body)(
      recipe, add_fields_of(closure, options, recipe), species_of(statistics, recipe.units()),
      weights);
}

}  // namespace radclosure
