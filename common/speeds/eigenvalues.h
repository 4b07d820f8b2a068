#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

namespace radclosure {

/// Those of a real matrix, with one of each complex pair. Empty if the iteration does not converge.
std::vector<std::complex<double>> eigenvalues_of(const Eigen::MatrixXd& matrix);

}  // namespace radclosure
