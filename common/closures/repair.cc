#include "common/closures/repair.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/closures/principal_axes.h"

namespace radclosure {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// The components of a symmetric matrix in row order. Fields lack the last.
constexpr std::array<std::pair<int, int>, 6> kComponents = {
    {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}};
constexpr std::size_t kFieldComponents = kComponents.size() - 1;

class Cell {
 public:
  Cell(Tile& tile, std::size_t index) : tile_(tile), index_(index) {}

  double& operator[](RowIndex row) const { return tile_.at(row, index_); }
  Vector3d vector(RowIndex row) const { return {(*this)[row], (*this)[row + 1], (*this)[row + 2]}; }
  void set(RowIndex row, const Vector3d& value) const {
    for (int i = 0; i < 3; ++i) (*this)[row + i] = value[i];
  }
  void set(RowIndex row, const Matrix3d& value, std::size_t components) const {
    for (std::size_t i = 0; i < components; ++i) {
      (*this)[row + i] = value(kComponents[i].first, kComponents[i].second);
    }
  }
  void flag_repaired() const { tile_.status[index_] |= kRepaired; }

 private:
  Tile& tile_;
  std::size_t index_;
};

struct MeanDirection {
  Vector3d mean;
  bool repaired;
};

// Repairs a density at `row` and the flux that follows it. No square of either is formed.
MeanDirection repair_density_and_flux(const Cell& cell, RowIndex row) {
  const bool negative = cell[row] < 0;
  if (negative) cell[row] = 0;
  const double density = cell[row];
  const Vector3d flux = cell.vector(row + 1);
  const double largest = flux.cwiseAbs().maxCoeff();
  if (largest == 0) return {Vector3d::Zero(), negative};
  if (density == 0) {
    cell.set(row + 1, Vector3d::Zero());
    return {Vector3d::Zero(), true};
  }
  const Vector3d direction = flux / largest;
  if (largest / density * direction.norm() <= 1 + kRoundOff) return {flux / density, false};
  cell.set(row + 1, density * direction.normalized());
  return {direction.normalized(), true};
}

}  // namespace

void repair_energy(Tile& tile, const EnergyRows& rows, std::size_t cell_index) {
  const Cell cell(tile, cell_index);
  const MeanDirection flux = repair_density_and_flux(cell, rows.fields);
  cell.set(rows.flux_factor, flux.mean);
  if (flux.repaired) cell.flag_repaired();
}

void repair_quadratic(Tile& tile, const QuadraticRows& rows, std::size_t cell_index) {
  const Cell cell(tile, cell_index);
  const auto [f, flux_repaired] = repair_density_and_flux(cell, rows.fields);
  cell.set(rows.mean, f);
  if (flux_repaired) cell.flag_repaired();

  // Qⁱʲ/Q may overflow, so C is first held in units of the largest moment.
  const double q = cell[rows.fields];
  const RowIndex second = rows.fields + 4;
  double largest = q;
  for (std::size_t i = 0; i < kFieldComponents; ++i) {
    largest = std::max(largest, std::abs(cell[second + i]));
  }
  const double unit = largest > 0 ? largest : 1;
  Matrix3d scaled;
  for (std::size_t i = 0; i < kFieldComponents; ++i) {
    const auto [a, b] = kComponents[i];
    scaled(a, b) = scaled(b, a) = cell[second + i] / unit;
  }
  scaled(2, 2) = q / unit - scaled(0, 0) - scaled(1, 1);
  scaled -= q / unit * f * f.transpose();

  const auto [variances, axes] = principal_axes(scaled);
  const bool physical = variances.minCoeff() >= -kRoundOff * (q / unit);
  if (physical && q > 0) {
    cell.set(rows.covariance, scaled * (unit / q), kComponents.size());
    return;
  }
  const double t = std::max(1 - f.squaredNorm(), 0.0);
  Vector3d weights = variances.cwiseMax(0.0);
  if (weights.sum() == 0) weights.setOnes();
  const Matrix3d covariance =
      axes * (t * (weights / weights.sum())).asDiagonal() * axes.transpose();
  cell.set(rows.covariance, covariance, kComponents.size());
  if (physical) return;
  // An |f| that rounding left above 1 would leave a negative variance again.
  const Vector3d direction = f / std::max(f.norm(), 1.0);
  cell.set(rows.fields + 1, direction == f ? cell.vector(rows.fields + 1) : q * direction);
  cell.set(second, q * (covariance + direction * direction.transpose()), kFieldComponents);
  cell.flag_repaired();
}

}  // namespace radclosure
