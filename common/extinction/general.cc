#include "common/extinction/general.h"

#include "common/extinction/multipoles.h"

namespace radclosure {
namespace {

struct GeneralExtinction {
  // Keeps the fields' multipoles in the gas's frame, and finds their spectral scale.
  void look_from_gas(Tile& tile, std::size_t cell) const {
    const System& system = rows.system;
    const grad::Vector3d v = grad::read_rows(tile, cell, rows.velocity, 3);
    if (!(v.squaredNorm() < 1)) tile.status[cell] |= kInvalid;
    const grad::Lorentz boost = grad::into_frame(grad::four_velocity(v));
    for (int l = 0; l <= system.highest; ++l) {
      const grad::Spinor tensor =
          grad::transformed(grad::read_closed(tile, cell, system, l), boost);
      grad::write_rows(tile, cell, seen + system.first_field(l),
                       grad::multipoles_of(tensor).head(System::fields_in(l)));
    }
    if (!rows.response || !rows.response->at_radiation) return;
    tile.at(rows.response->theta, cell) =
        colour_or(tile.at(rows.kt, cell), rows.colour_ratio,
                  tile.at(seen + system.first_field(system.highest - 1), cell),
                  tile.at(seen + system.first_field(system.highest), cell));
  }

  Multipoles absorb_fit(Tile& tile, std::size_t cell, const Multipoles& light) const {
    const ResponseRows& response = *rows.response;
    Multipoles absorbed = absorbed_by_fit(tile, cell, response, light);
    if (!response.at_radiation || !has_negative_scalar(absorbed, response.order)) return absorbed;
    tile.status[cell] |= kLimited;
    for (int l = 0; l <= response.order; ++l)
      absorbed[l] = tile.at(response.mean(l), cell) * light[l];
    return absorbed;
  }

  void extinguish(Tile& tile, std::size_t cell) const {
    const System& system = rows.system;
    Multipoles light;
    Multipoles lost;
    for (int l = 0; l <= system.highest; ++l) {
      light[l] = grad::read_rows(tile, cell, seen + system.first_field(l), System::fields_in(l));
      lost[l] = tile.at(rows.opacity.chi_a, cell) * light[l];
    }
    if (rows.response) lost = absorb_fit(tile, cell, light);

    const grad::Lorentz to_lab =
        grad::into_frame(-grad::four_velocity(grad::read_rows(tile, cell, rows.velocity, 3)));
    for (int l = 0; l <= system.highest; ++l) {
      lost[l][0] -= tile.at(rows.emission + l, cell);
      add_scattered(opacity_at(tile, cell, rows.opacity), light[l], lost[l]);
      grad::write_rows(tile, cell, rows.terms[l],
                       grad::moments_of(grad::transformed(grad::from_multipoles(lost[l]), to_lab)));
    }
  }

  ExtinctionRows rows;
  RowIndex seen;
};

}  // namespace

void add_general_extinction(Recipe& recipe, const ExtinctionRows& rows,
                            const std::function<void()>& fill_response) {
  const GeneralExtinction work = {rows, recipe.add_scratch(rows.system.fields())};
  recipe.add_scalar_stage([work](Tile& tile, std::size_t cell) { work.look_from_gas(tile, cell); });
  if (rows.response) fill_response();
  recipe.add_scalar_stage([work](Tile& tile, std::size_t cell) { work.extinguish(tile, cell); });
}

}  // namespace radclosure
