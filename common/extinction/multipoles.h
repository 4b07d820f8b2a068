// What the gas takes from one cell's multipoles, in its own frame.
#pragma once

#include "common/extinction/extinction_rows.h"
#include "common/grad/basis.h"

namespace radclosure {

/// One list for each power of ε.
using Multipoles = std::array<grad::Components, kHighestOrder + 1>;

/// The spectral scale, from the two highest densities. It is kT where there is no light to have
/// one.
double colour_or(double kt, double colour_ratio, double below, double highest);

/// From the fitted spectrum. Its scalars may come out negative.
Multipoles absorbed_by_fit(const Tile& tile, std::size_t cell, const ResponseRows& response,
                           const Multipoles& light);
bool has_negative_scalar(const Multipoles& absorbed, int order);

/// Adds what scattering takes from the multipoles of one power of ε.
void add_scattered(const cell::Opacity<double>& opacity, const grad::Components& light,
                   grad::Components& lost);

}  // namespace radclosure
