#include "common/extinction/general.h"

#include <cmath>

#include "common/grad/basis.h"

namespace radclosure {
namespace {

using grad::Components;
using Multipoles = std::array<Components, kHighestOrder + 1>;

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
    const double below = tile.at(seen + system.first_field(system.highest - 1), cell);
    const double colour =
        rows.colour_ratio * tile.at(seen + system.first_field(system.highest), cell) / below;
    tile.at(rows.response->theta, cell) = below > 0 && colour > 0 ? colour : tile.at(rows.kt, cell);
  }

  Multipoles absorb_fit(Tile& tile, std::size_t cell, const Multipoles& light) const {
    const ResponseRows& response = *rows.response;
    const double theta = tile.at(response.theta, cell);
    Multipoles absorbed;
    bool negative = false;
    for (int l = 0; l <= response.order; ++l) {
      absorbed[l].setZero(light[l].size());
      for (int j = 0; j <= response.order; ++j) {
        const double units = std::pow(theta, l - j);
        for (int k = 0; k <= std::min(l, j); ++k) {
          const int first = k * k;
          absorbed[l].segment(first, 2 * k + 1) +=
              tile.at(response.entry(k, l, j), cell) * (units * light[j].segment(first, 2 * k + 1));
        }
      }
      negative = negative || absorbed[l][0] < 0;
    }
    if (!negative || !response.at_radiation) return absorbed;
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
      lost[l] = tile.at(rows.chi_a, cell) * light[l];
    }
    if (rows.response) lost = absorb_fit(tile, cell, light);

    const grad::Lorentz to_lab =
        grad::into_frame(-grad::four_velocity(grad::read_rows(tile, cell, rows.velocity, 3)));
    for (int l = 0; l <= system.highest; ++l) {
      const int anisotropic = System::fields_in(l) - 1;
      lost[l][0] -= tile.at(rows.emission + l, cell);
      lost[l].tail(anisotropic) += tile.at(rows.chi_s, cell) * light[l].tail(anisotropic);
      if (rows.thomson && l >= 2) {
        lost[l].segment<5>(4) -=
            kThomsonQuadrupole * tile.at(*rows.thomson, cell) * light[l].segment<5>(4);
      }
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
