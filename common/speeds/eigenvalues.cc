#include "common/speeds/eigenvalues.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace radclosure {

// Eigen's EigenSolver would also instantiate its code for eigenvectors, which is slow to compile.
std::vector<std::complex<double>> eigenvalues_of(const Eigen::MatrixXd& matrix) {
  using Eigen::MatrixXd;
  const MatrixXd hessenberg = Eigen::HessenbergDecomposition<MatrixXd>(matrix).matrixH();
  Eigen::RealSchur<MatrixXd> schur(matrix.rows());
  if (schur.computeFromHessenberg(hessenberg, hessenberg, false).info() != Eigen::Success)
    return {};
  const MatrixXd& t = schur.matrixT();
  std::vector<std::complex<double>> values;
  for (Eigen::Index i = 0; i < t.rows(); ++i) {
    if (i + 1 == t.rows() || t(i + 1, i) == 0) {
      values.emplace_back(t(i, i));
      continue;
    }
    const double half = (t(i, i) - t(i + 1, i + 1)) / 2;
    values.emplace_back(t(i, i) - half,
                        std::sqrt(std::abs(half * half + t(i, i + 1) * t(i + 1, i))));
    ++i;
  }
  return values;
}

}  // namespace radclosure
