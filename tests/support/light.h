// Cells of any order, made from rays.
#pragma once

#include "common/exact/rays.h"
#include "tests/support/fields.h"

namespace radclosure::test {

using exact::Rays;

/// The fields of every order.
Cell fields(const Rays& light);
/// The fluxes up to an order.
Cell fluxes(const Rays& light, int order);

/// Photons near kT = 1: two black bodies, in frames that differ by up to `spread` in each of
/// temperature and velocity, and that move together at up to 0.5c.
Rays mixed_black_bodies(RandomFields& random, double spread);
/// Two or three stars, whose light crosses.
Rays starlight(RandomFields& random);

/// Every input that some closure needs for some output, in natural units.
Cell every_input(const Rays& light, RandomFields& random);

/// m[l; indices] of a cell that holds it, or the components that give it through their traces.
double component(const Cell& cell, int l, std::string indices);

/// The fields and fluxes up to an order, after a Lorentz transformation of a closed cell.
Cell transformed(const Cell& closed, int order, const Matrix4d& lorentz);

}  // namespace radclosure::test
