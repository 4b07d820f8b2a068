#include "common/grad/weights.h"

#include <Eigen/Cholesky>

namespace radclosure::grad {
namespace {

Eigen::LLT<Eigen::MatrixXd> hankel(Statistics statistics, int k, int order) {
  const int size = order - k + 1;
  Eigen::MatrixXd matrix(size, size);
  for (int l = 0; l < size; ++l) {
    for (int q = 0; q < size; ++q) matrix(l, q) = weight_integral(statistics, l + q + 2 * k + 2);
  }
  return matrix.llt();
}

}  // namespace

Eigen::MatrixXd fit_matrix(Statistics statistics, int k, int order) {
  return hankel(statistics, k, order)
      .solve(Eigen::MatrixXd::Identity(order - k + 1, order - k + 1));
}

Eigen::RowVectorXd extrapolation(Statistics statistics, int k, int order, double power) {
  Eigen::VectorXd weights(order - k + 1);
  for (int q = k; q <= order; ++q) weights[q - k] = weight_integral(statistics, q + 2 + power);
  return hankel(statistics, k, order).solve(weights).transpose();
}

}  // namespace radclosure::grad
