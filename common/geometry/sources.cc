#include "common/geometry/sources.h"

#include <algorithm>
#include <numbers>
#include <span>

#include "common/core/refuse.h"
#include "common/geometry/source_kernels.h"

namespace radclosure {
namespace {

constexpr Dimension kPerLength = {.length = -1};

// From N to Qyz.
const Columns& source_columns() {
  static const Columns columns = [] {
    Columns all;
    for (int l = 0; l <= 2; ++l) {
      for (const Column& field : field_columns(l)) {
        all.push_back({.name = "S_" + field.name,
                       .meaning = "source term of the coordinates and of gravity",
                       .dimension = {.energy = l, .length = -4, .speed = field.dimension.speed + 1},
                       .is_density = true,
                       .power_of_c = field.power_of_c});
      }
    }
    return all;
  }();
  return columns;
}

const Columns& lapse_gradient_columns() {
  static const Columns columns = [] {
    Columns all;
    for (const std::string& axis : index_strings(1))
      all.push_back(
          {"dlapse_d" + axis, "gradient of the lapse", kPerLength, 0.0, "lapse gradient"});
    return owned_by(Owner::kGas, all);
  }();
  return columns;
}

const Columns& spacetime_columns() {
  static const Columns columns = [] {
    Columns all;
    const auto add_derivatives = [&](std::span<const Column> of, const char* meaning) {
      for (const std::string& axis : index_strings(1)) {
        for (const Column& column : of) {
          all.push_back({"d" + column.name + "_d" + axis,
                         meaning,
                         {.length = -1, .speed = column.dimension.speed},
                         0.0,
                         "spacetime"});
        }
      }
    };
    add_derivatives(std::span(lapse_and_shift_columns()).subspan(1), "derivative of the shift");
    add_derivatives(metric_columns(), "derivative of the metric");
    for (const std::string& indices : index_strings(2))
      all.push_back({"K" + indices, "covariant extrinsic curvature", kPerLength, 0.0, "spacetime"});
    return owned_by(Owner::kGas, all);
  }();
  return columns;
}

// Each is added alone.
const Columns& position_columns() {
  static const Columns columns = owned_by(
      Owner::kGas,
      {{"r", "radius; give this or inverse_r", {.length = 1}, 0.0, "r"},
       {"inverse_r", "a cell's average of 1/r, in place of r", kPerLength, 0.0, "inverse_r"},
       {"theta", "angle from the pole, in radians", {}, std::numbers::pi / 2},
       {"cot_theta_over_r", "a cell's average of cot(theta)/r, in place of theta", kPerLength, 0.0,
        "cot_theta_over_r"}});
  return columns;
}

std::optional<RowIndex> add_if_given(Recipe& recipe, std::span<const Column> columns) {
  if (!recipe.is_given(columns.front().optional_set)) return std::nullopt;
  return recipe.add_inputs(columns, group::kGeometry);
}

void add_position(Recipe& recipe, SourceRows& rows) {
  const std::span columns(position_columns());
  recipe.require_one_of({columns[0].name, columns[1].name});
  rows.r = add_if_given(recipe, columns.subspan(0, 1));
  rows.inverse_r = add_if_given(recipe, columns.subspan(1, 1));
  if (rows.coordinates != Coordinates::kSpherical) return;
  rows.theta = recipe.add_inputs(columns.subspan(2, 1), group::kGeometry);
  rows.cot_theta_over_r = add_if_given(recipe, columns.subspan(3, 1));
}

void note_if_flat(Recipe& recipe) {
  Note note = {&notes::kNoDerivatives};
  for (const Columns* columns : {&lapse_gradient_columns(), &spacetime_columns()}) {
    for (const Column& column : *columns) note.unless_given.push_back(column.name);
  }
  recipe.add_note(std::move(note));
}

// Either would be ignored in silence.
void check_fits(const Recipe& recipe, const std::string& coordinates) {
  if (recipe.is_for_plan()) return;
  if (coordinates == "cartesian" && (recipe.is_given("r") || recipe.is_given("inverse_r")))
    refuse("the batch has a radius, so give the option 'coordinates' as spherical or cylindrical");
  if (coordinates != "cartesian" && recipe.is_given("spacetime")) {
    refuse(
        "{} coordinates take only a lapse and its gradient; for K or the derivatives of the shift "
        "or the metric, give the metric in place of the option 'coordinates'",
        coordinates);
  }
}

}  // namespace

std::vector<const Columns*> geometry_inputs() {
  return {&lapse_gradient_columns(), &spacetime_columns(), &position_columns()};
}

void offer_sources(const Options& options, Recipe& recipe, const Space& space) {
  if (recipe.find_output("Pxx") == nullptr || recipe.find_output("Q3") != nullptr) return;
  const std::string& name = options.text("coordinates");
  SourceRows rows = {space, name == "spherical"     ? Coordinates::kSpherical
                            : name == "cylindrical" ? Coordinates::kCylindrical
                                                    : Coordinates::kCartesian};
  // Diffusion's F is a flux, in the rows after E.
  rows.system = system_of(recipe);
  rows.fields = recipe.find_output("Fx")->group == group::kState ? rows.system.fields() : 1;
  const std::optional<RowIndex> first = recipe.offer_outputs(
      std::span(source_columns()).subspan(rows.system.lowest, rows.fields), group::kGeometry);
  if (!first) return;
  check_fits(recipe, name);
  rows.first = *first;
  if (rows.coordinates != Coordinates::kCartesian) add_position(recipe, rows);
  rows.lapse_and_shift = recipe.add_inputs(
      lapse_and_shift_columns(), recipe.wants(group::kSpeeds) ? group::kSpeeds : group::kGeometry);
  rows.dlapse = add_if_given(recipe, lapse_gradient_columns());
  if (rows.coordinates == Coordinates::kCartesian) {
    rows.spacetime = add_if_given(recipe, spacetime_columns());
    note_if_flat(recipe);
  }
  recipe.add_stage(sources_stage(rows, recipe.target()));
}

}  // namespace radclosure
