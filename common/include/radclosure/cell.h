// The closures, their extinction terms and the implicit step, as functions of one cell that a code
// can inline, on a GPU too. Header-only C++17, with c = 1. docs/cell.md is the manual.
#pragma once

#include <cfloat>
#include <cmath>
#include <cstddef>
#include <type_traits>

#include "radclosure/cell/attributes.h"
#include "radclosure/cell/models.h"
#include "radclosure/status.h"

#define RADCLOSURE_FORMULAS radclosure::cell::formulas
#define RADCLOSURE_TARGET RADCLOSURE_HOST_DEVICE

RADCLOSURE_BEGIN_MASKS
#include "radclosure/cell/plain.h"
// plain.h must come first.
#include "radclosure/cell/formulas.h"
// These are for doubles alone, and each uses those before it.
// clang-format off
#include "radclosure/cell/spectrum/of_one_cell.h"
#include "radclosure/cell/step/callers_sets.h"
#include "radclosure/cell/step/relax.h"
// clang-format on
RADCLOSURE_END_MASKS
#undef RADCLOSURE_TARGET
#undef RADCLOSURE_FORMULAS

/// These names last from release to release. The others in `formulas` may change.
namespace radclosure::cell {

// NOLINTBEGIN(misc-unused-using-decls)
using formulas::Checked;
using formulas::Closed;
using formulas::Fields;
using formulas::Fluxes;
using formulas::load_fields;
using formulas::Speeds;
using formulas::store_fields;
using formulas::Symmetric;
using formulas::ThirdRank;
using formulas::Vector;

using models::photons;
using models::Species;
using models::Statistics;

using formulas::CernohorskyBludman;
using formulas::Eddington;
using formulas::FluidFrame;
using formulas::Grad5;
using formulas::Kershaw;
using formulas::M1;
using formulas::Minerbo;
using formulas::WithNumber;
using models::EddingtonLaw;
using models::FluxLimiter;
using models::Grad14;
using models::Scale;

using formulas::close;
using formulas::diffuse;
using formulas::flux_along;
using formulas::heat_flux;
using formulas::repair;
using formulas::wave_bounds;

using formulas::beam;
using formulas::black_body;
using formulas::starlight;

using formulas::extinction;
using formulas::Opacity;
using formulas::thomson;

using formulas::compton;
using formulas::mean_rates;
using formulas::rate_extinction;
using formulas::Rates;
using formulas::rates_of;

using formulas::Densities;
using formulas::Means;
using formulas::spectral_extinction;
using formulas::spectral_means;
using formulas::spectral_number_flux;
using formulas::spectral_relax;

using formulas::from_frame;
using formulas::orthonormal_frame;
using formulas::to_frame;
using formulas::Triad;
using models::Components;

using formulas::cotangent;
using formulas::Cylindrical;
using formulas::geometry;
using formulas::Gradient;
using formulas::Spacetime;
using formulas::Spherical;

using formulas::conserved;
using formulas::ConservedGas;
using formulas::primitive;

using formulas::Gas;
using formulas::IdealGas;
using formulas::relax;
using formulas::Relaxed;
using formulas::Thermodynamics;
using models::GasFreedom;
using models::StepSettings;

using formulas::LocalEos;
using formulas::Matter;
using formulas::radiation_set;
using formulas::relax_sets;
using formulas::RelaxedGas;
using formulas::Set;
using models::Band;
// NOLINTEND(misc-unused-using-decls)

}  // namespace radclosure::cell
