#pragma once

#include <string_view>

#include "common/opacity/shape_quadrature.h"

namespace radclosure {

inline constexpr std::size_t kMostSpectrumPoints = 4096;

/// Reads "e1 chi1,e2 chi2,…", with energies that do not fall; one given twice is an edge. Between
/// points the shape is a power law, or a straight line if one end is 0. Outside them it is 0.
Shape parse_spectrum(std::string_view text);

}  // namespace radclosure
