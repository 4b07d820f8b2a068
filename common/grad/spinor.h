// A traceless symmetric tensor of rank n, as a Hermitian matrix of size n + 1.
//
// A null momentum is p = ψ ψ† for a spinor ψ, and the tensor is H_ab = ∫ (d³p/ε) f ψ^(a) ψ^(b)*,
// with ψ^(a) = ψ₀ⁿ⁻ᵃ ψ₁ᵃ. A Lorentz transformation ψ → Aψ is then two small matrix products, and a
// boost along z only scales each element.
#pragma once

#include <Eigen/Core>
#include <array>
#include <complex>

#include "common/core/columns.h"

namespace radclosure::grad {

inline constexpr int kHighestRank = kHighestOrder + 1;

using Complex = std::complex<double>;
using Eigen::Vector3d;
using Lorentz = Eigen::Matrix2cd;
using Spinor =
    Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, 0, kHighestRank + 1, kHighestRank + 1>;
/// One for each power of ε.
using Tensors = std::array<Spinor, kHighestOrder + 1>;

inline int rank_of(const Spinor& tensor) { return static_cast<int>(tensor.rows()) - 1; }

/// The pure boost to the frame whose four-velocity has the spatial part u.
Lorentz into_frame(const Vector3d& u);
/// A rotation that turns `direction` onto z. Any length will do, even 0.
Lorentz onto_z(const Vector3d& direction);

/// Light that is isotropic, with density 1.
Spinor isotropic(int rank);
/// The tensor of one rank less that an observer with the four-velocity u sees: −u_α T^{α…}.
Spinor contracted(const Spinor& tensor, const Vector3d& u);

Spinor transformed(const Spinor& tensor, const Lorentz& lorentz);
/// The tensor's change per unit of rapidity along an axis.
Spinor boost_rate(const Spinor& tensor, int axis);

/// γv. A speed of c is taken as the greatest below it.
Vector3d four_velocity(const Vector3d& v);

}  // namespace radclosure::grad
