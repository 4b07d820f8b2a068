#pragma once

#include "common/exact/random_fields.h"
#include "tests/support/table.h"

namespace radclosure::test {

using exact::Matrix4d;
using exact::Moments;
using exact::RandomFields;
using exact::Vector3d;

inline constexpr std::array<std::pair<const char*, Statistics>, 3> kStatistics = {
    {{"photon", Statistics::kPhoton},
     {"fermion", Statistics::kFermion},
     {"classical", Statistics::kClassical}}};

Vector3d frame_of(const Cell& closed);

/// The 14 fields.
Cell fields(const Moments& moments);
/// Their 19 fluxes.
Cell fluxes(const Moments& moments);
/// The six components of P.
Cell pressure(const Moments& moments);
/// The tensors that the fields and fluxes of a closed cell make up.
Moments moments_of(const Cell& closed);

Cell gas(const Vector3d& v, double kt, double chi_a, double chi_s);
/// The 14 fields of `moments`, named as extinction terms.
Cell as_extinction(const Moments& moments);

/// The fluxes differ by at most `tolerance` times their density: N, E or Q.
testing::AssertionResult has_fluxes(const Cell& got, const Moments& exact, double tolerance);

/// The least eigenvalue of P/E − F Fᵀ/E², which no real field has below 0.
double least_variance(const Cell& closed);

/// A rotation about a random axis, after a boost below `fastest`.
Matrix4d random_lorentz(RandomFields& random, double fastest);

}  // namespace radclosure::test
