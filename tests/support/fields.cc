#include "tests/support/fields.h"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <algorithm>

#include "tests/support/light.h"

namespace radclosure::test {
namespace {

Cell pick(const Moments& moments, const Columns& (*columns)(int), int lowest, int highest) {
  Cell cell;
  for (int l = lowest; l <= highest; ++l) {
    for (const Column& column : columns(l)) cell[column.name] = moments[column.name];
  }
  return cell;
}

}  // namespace

Vector3d frame_of(const Cell& closed) {
  return {closed.at("frame_vx"), closed.at("frame_vy"), closed.at("frame_vz")};
}

Cell fields(const Moments& moments) { return pick(moments, field_columns, 0, 2); }
Cell fluxes(const Moments& moments) { return pick(moments, flux_columns, 0, 2); }
Cell pressure(const Moments& moments) { return pick(moments, flux_columns, 1, 1); }

Moments moments_of(const Cell& closed) {
  return Moments::from_components(
      [&](int l, std::string_view axes) { return component(closed, l, std::string(axes)); });
}

Cell gas(const Vector3d& v, double kt, double chi_a, double chi_s) {
  return {{"vx", v.x()}, {"vy", v.y()},    {"vz", v.z()},
          {"T", kt},     {"chi_a", chi_a}, {"chi_s", chi_s}};
}

Cell as_extinction(const Moments& moments) {
  Cell terms;
  for (const auto& [name, value] : fields(moments)) terms["G_" + name] = value;
  return terms;
}

testing::AssertionResult has_fluxes(const Cell& got, const Moments& exact, double tolerance) {
  for (const auto& [name, value] : fluxes(exact)) {
    const double error = std::abs(got.at(name) - value) / exact[name.substr(0, 1)];
    if (error <= tolerance) continue;
    return testing::AssertionFailure() << fmt::format("{} is {} instead of {}: off by {:.1e}", name,
                                                      got.at(name), value, error);
  }
  return testing::AssertionSuccess();
}

double least_variance(const Cell& closed) {
  const auto mean = [&](const std::string& axes) {
    return component(closed, 1, axes) / closed.at("E");
  };
  const Eigen::Matrix3d covariance =
      Eigen::Matrix3d::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
        const std::string a(1, static_cast<char>('x' + i));
        const std::string b(1, static_cast<char>('x' + j));
        return mean(a + b) - mean(a) * mean(b);
      });
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(covariance).eigenvalues()[0];
}

Matrix4d random_lorentz(RandomFields& random, double fastest) {
  const double angle = random.uniform(0, 3);
  Matrix4d rotation = Matrix4d::Identity();
  rotation.bottomRightCorner<3, 3>() = Eigen::AngleAxisd(angle, random.direction()).matrix();
  return rotation * exact::lorentz_boost(random.velocity(fastest));
}

}  // namespace radclosure::test
