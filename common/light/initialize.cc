#include "common/light/initialize.h"

#include <algorithm>
#include <cmath>

#include "common/core/refuse.h"
#include "common/core/statistics.h"
#include "common/grad/basis.h"
#include "common/opacity/process.h"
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
  for (const Recipe::Slot& slot : closed.outputs()) {
    const Column* const column = slot.column;
    if (slot.group != group::kState) continue;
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

constexpr models::Layout kFormulas = models::layout_of(models::kAllFields);

// Writes the fields that radclosure/cell.h has. Those above Q are left to the caller.
void write_lowest(Tile& tile, std::size_t cell, const std::vector<Field>& fields,
                  const cell::Checked<double, models::kAllFields>& light) {
  const auto values = listed(light.fields);
  for (const Field& field : fields) {
    if (field.l <= kFormulas.highest)
      tile.at(field.row, cell) =
          values[kFormulas.first_field(field.l) + static_cast<int>(field.place)];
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
                 cell::black_body<models::kAllFields>(species, tile.at(first, cell),
                                                      vector_at(tile, cell, first + 2),
                                                      tile.at(first + 1, cell)));
    grad::Components moments;
    for (const Field& field : fields) {
      if (field.l <= kFormulas.highest) continue;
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
                      {.name = "E",
                       .meaning = "energy density of the beam",
                       .dimension = {.energy = 1, .length = -3},
                       .is_density = true});
  const RowIndex first = recipe.add_inputs(columns, group::kAlways);
  recipe.add_scalar_stage([=](Tile& tile, std::size_t cell) {
    const double kt = tile.at(first, cell);
    write_lowest(tile, cell, fields,
                 cell::beam<models::kAllFields>(species, tile.at(first + 1, cell), kt,
                                                vector_at(tile, cell, first + 2)));
    for (const Field& field : fields) {
      if (field.l <= kFormulas.highest) continue;
      const Vector3d n = Vector3d(grad::read_rows(tile, cell, first + 2, 3)).stableNormalized();
      double moment =
          tile.at(first + 1, cell) * (weights[field.l] / weights[1]) * std::pow(kt, field.l - 1);
      for (const char axis : field.indices) moment *= n[axis - 'x'];
      tile.at(field.row, cell) = moment;
    }
  });
}

// A set with a band or a lepton number starts as its own part of the equilibrium. A beam keeps
// its E.
void add_own_share(Recipe& recipe, const std::vector<Field>& fields, Statistics statistics,
                   bool is_beam) {
  const Radiation& radiation = recipe.radiation();
  if (!radiation.emits.is_partial() && radiation.lepton == 0) return;
  if (fields.back().l > kFormulas.highest)
    refuse("a band or a lepton number needs a closure with at most 14 fields, such as grad14");
  const std::optional<RowIndex> eta =
      radiation.lepton != 0 ? add_degeneracy(recipe, statistics) : std::nullopt;
  const cell::Band band = radiation.emits.is_partial() ? radiation.emits : cell::Band();
  recipe.add_scalar_stage([=, kt = recipe.find_input("T")->row](Tile& tile, std::size_t cell) {
    const auto shape = cell::formulas::equilibrium_of(statistics, eta ? tile.at(*eta, cell) : 0);
    const double t = tile.at(kt, cell);
    const cell::Densities<double> own = is_beam ? per_unit_energy(band, statistics, shape, t)
                                                : glow_in(band, {statistics, 1}, shape, t).unit;
    const cell::Densities<double> whole =
        is_beam ? cell::formulas::per_unit_energy(statistics, t)
                : cell::formulas::unit_black_body<double>({statistics, 1});
    const std::array shares = {own.number / whole.number, own.energy / whole.energy,
                               own.quadratic / whole.quadratic};
    for (const Field& field : fields) tile.at(field.row, cell) *= shares.at(field.l);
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
  recipe.use_options({"light"});
  const bool is_beam = options.text("light") == "beam";
  const std::vector<Field> fields = add_fields_of(closure, options, recipe);
  (is_beam ? add_beam : add_black_body)(recipe, fields, recipe.species(statistics), weights);
  add_own_share(recipe, fields, statistics, is_beam);
}

}  // namespace radclosure
