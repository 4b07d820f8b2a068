#include "common/coupling/injection.h"

#include "common/core/refuse.h"
#include "radclosure/cell.h"

namespace radclosure {

const Columns& injection_columns() {
  static const Columns columns = [] {
    Columns all = vector_columns("inject_F", {.name = "",
                                              .meaning = "rate at which a source adds F",
                                              .dimension = {.energy = 1, .length = -4, .speed = 2},
                                              .power_of_c = 1});
    all.insert(all.begin(), not_negative({"inject_E",
                                          "rate at which a source adds E",
                                          {.energy = 1, .length = -4, .speed = 1}}));
    all = densities(owned_by(Owner::kSet, all));
    all.push_back(not_negative({"inject_T",
                                "temperature of that source's spectrum, or 0 for the gas's",
                                {.temperature = 1}}));
    for (Column& column : all) {
      column.default_value = 0;
      column.optional_set = "injection";
    }
    return all;
  }();
  return columns;
}

void add_injection(Recipe& recipe, Statistics statistics, const System& system,
                   const ReducedSpeed& speed, RowIndex dt) {
  if (!recipe.is_given(injection_columns().front().optional_set)) return;
  if (system.has_higher_orders()) {
    if (recipe.is_for_plan()) return;
    refuse("injected light needs a closure with at most 14 fields, such as grad14");
  }
  const RowIndex first = recipe.add_inputs(injection_columns(), group::kAlways);
  const RowIndex gas_kt = recipe.add_inputs(temperature_columns(), group::kAlways);
  const cell::Band band = system.has_number() ? recipe.radiation().emits : cell::Band();
  recipe.add_scalar_stage([=](Tile& tile, std::size_t cell) {
    const double time = speed.at(tile, cell) * tile.at(dt, cell);
    const auto added = [&](RowIndex row) { return time * tile.at(first + row, cell); };
    const double given_kt = tile.at(first + 4, cell);
    const double kt = !system.has_number() ? 1 : given_kt > 0 ? given_kt : tile.at(gas_kt, cell);
    const cell::Vector<double> flux = {added(1), added(2), added(3)};
    const cell::Checked<double, models::kAllFields> light =
        band.is_partial()
            ? cell::starlight<models::kAllFields>({statistics}, added(0), flux, kt, band)
            : cell::starlight<models::kAllFields>({statistics}, added(0), flux, kt);
    tile.status[cell] |= light.status;
    if (light.status == kInvalid || light.fields.E == 0) return;
    const auto values = listed(light.fields);
    for (int l = system.lowest, i = system.lowest; l <= system.highest; ++l) {
      for (int k = 0; k < System::fields_in(l); ++k)
        tile.at(system.tensors[l].fields + k, cell) += values[i++];
    }
  });
}

}  // namespace radclosure
