#pragma once

#include <Eigen/Core>

namespace radclosure {

struct PrincipalAxes {
  Eigen::Vector3d values;   ///< In no order.
  Eigen::Matrix3d vectors;  ///< Orthonormal columns.
};

/// Of a symmetric matrix whose entries are at most of order 1. It is right to round-off even at a
/// double eigenvalue, where the usual closed form loses half the digits, and it takes a fraction
/// of an iterative solver's time.
PrincipalAxes principal_axes(const Eigen::Matrix3d& matrix);

}  // namespace radclosure
