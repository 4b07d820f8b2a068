#include "common/opacity/process.h"

#include "common/core/refuse.h"

namespace radclosure {
namespace {

// Γ(ψ + 11) overflows at 160; this leaves room for the moments that multiply it.
constexpr double kSteepest = 100;

}  // namespace

int ProcessSite::order_of_spectrum() const {
  if (!order) {
    refuse(
        "opacity {} depends on energy here, but closure {} has no spectrum; use a grey opacity, or "
        "a closure such as grad5 or grad14",
        quote(parameters.owner()), quote(options.owner()));
  }
  return *order;
}

void ProcessSite::add_to(RowIndex sum, RowIndex row) const {
  recipe.add_stage([=](Tile& tile) {
    const Row term = tile.rows[row];
    for (std::size_t cell = 0; cell < tile.cells; ++cell) tile.at(sum, cell) += term.cell[cell];
  });
}

void ProcessSite::add_scattering(RowIndex row, const cell::Opacity<double>& unit) const {
  add_to(medium.chi_s, row);
  if (unit.quadrupole == 0) return;
  medium.quadrupole = add_row([row, share = unit.quadrupole, before = medium.quadrupole](
                                  const Tile& tile, std::size_t cell) {
    return share * tile.at(row, cell) + (before ? tile.at(*before, cell) : 0);
  });
}

void ProcessSite::add_power_law(RowIndex strength, double psi) const {
  if (psi == 0) {
    add_to(medium.chi_a, strength);
    return;
  }
  order_of_spectrum();
  // The lowest integral is W_{2+ψ} = Γ(3 + ψ) …, so test the argument that it will get.
  const double lowest = divergent_order(statistics_of(options));
  if (2 + psi + 1 <= lowest + 1) {
    refuse(
        "option 'psi' is {}, for which the emission of particles diverges at low energy; "
        "these statistics need psi > {}",
        psi, lowest - 2);
  }
  if (psi > kSteepest) {
    refuse("option 'psi' is {}, for which the opacity's moments overflow; use psi <= {}", psi,
           kSteepest);
  }
  medium.absorbers.push_back({strength, psi});
}

void ProcessSite::add_shape(RowIndex strength, const NamedShape& shape,
                            std::optional<double> energy_unit) const {
  const int spectrum = order_of_spectrum();
  medium.absorbers.push_back(
      {strength, 0, shared_law(shape, statistics_of(options), spectrum), energy_unit});
}

void ProcessSite::require(Statistics statistics) const {
  if (statistics_of(options) == statistics) return;
  refuse("opacity {} needs the statistics {}, not {}", quote(parameters.owner()),
         statistics == Statistics::kPhoton ? "photon" : "fermion", options.text("statistics"));
}

const Units& ProcessSite::physical_units() const {
  if (recipe.units().erg == 0) {
    refuse(
        "opacity {} needs the units cgs or si, or code units given as scales; others have no fixed "
        "scale",
        quote(parameters.owner()));
  }
  return recipe.units();
}

const Columns& density_columns() {
  static const Columns columns = {
      not_negative({"rho", "rest-mass density of the gas", {.length = -3, .mass = 1}})};
  return columns;
}

}  // namespace radclosure
