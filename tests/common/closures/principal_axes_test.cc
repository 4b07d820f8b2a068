#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "common/exact/random_fields.h"
#include "radclosure/cell.h"

namespace radclosure::test {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

TEST(PrincipalAxes, AreRightToRoundOffHoweverCloseTheEigenvalues) {
  exact::RandomFields random(7);
  const auto gap = [&] { return std::pow(10, random.uniform(-20, 0)); };
  for (int trial = 0; trial < 20'000; ++trial) {
    const double lowest = trial % 2 == 0 ? 0 : random.uniform(-1, 1);
    const double middle = lowest + gap();
    const Vector3d exact(lowest, middle, middle + gap());
    const Matrix3d turn(
        Eigen::AngleAxisd(trial % 3 == 0 ? gap() : random.uniform(0, 6), random.direction()));
    const Matrix3d matrix =
        Matrix3d(turn * exact.asDiagonal() * turn.transpose()).selfadjointView<Eigen::Lower>();

    const auto axes = principal_axes(cell::Symmetric<double>{
        matrix(0, 0), matrix(0, 1), matrix(0, 2), matrix(1, 1), matrix(1, 2), matrix(2, 2)});
    const auto column = [](const cell::Vector<double>& a) { return Vector3d(a.x, a.y, a.z); };
    Vector3d values = column(axes.values);
    Matrix3d vectors;
    vectors << column(axes.first), column(axes.second), column(axes.third);
    const double tolerance = 4e-15 * exact.norm();
    ASSERT_LT((vectors.transpose() * vectors - Matrix3d::Identity()).norm(), 4e-15) << matrix;
    ASSERT_LT((matrix * vectors - vectors * values.asDiagonal()).norm(), tolerance) << matrix;
    std::sort(values.begin(), values.end());
    ASSERT_LT((values - exact).norm(), tolerance) << matrix;
  }
}

}  // namespace
}  // namespace radclosure::test
