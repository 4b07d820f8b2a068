#include "common/grad/basis.h"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace radclosure::grad {
namespace {

using Eigen::MatrixXd;

// The real parts on and below the diagonal, and the imaginary parts above it.
Components packed(const Spinor& tensor) {
  const Eigen::Index size = tensor.rows();
  Components values(size * size);
  for (Eigen::Index a = 0; a < size; ++a) {
    for (Eigen::Index b = 0; b < size; ++b) {
      values[a * size + b] = a >= b ? tensor(a, b).real() : tensor(a, b).imag();
    }
  }
  return values;
}

Spinor unpacked(const Components& values, Eigen::Index size) {
  Spinor tensor(size, size);
  for (Eigen::Index a = 0; a < size; ++a) {
    tensor(a, a) = values[a * size + a];
    for (Eigen::Index b = 0; b < a; ++b) {
      tensor(b, a) = {values[a * size + b], values[b * size + a]};
      tensor(a, b) = std::conj(tensor(b, a));
    }
  }
  return tensor;
}

double monomial(const std::string& indices, const Vector3d& n) {
  double product = 1;
  for (const char axis : indices) product *= n[axis - 'x'];
  return product;
}

double double_factorial(int n) {
  double product = 1;
  for (; n > 1; n -= 2) product *= n;
  return product;
}

// A monomial less its traces: each choice of s pairs of equal indices adds what remains of it,
// times (−1)ˢ (2k − 2s − 1)!!/(2k − 1)!!.
double traceless(const std::string& indices, const Vector3d& n) {
  const int k = static_cast<int>(indices.size());
  std::vector<double> by_pairs = {1};
  for (int axis = 0; axis < 3; ++axis) {
    const auto count = static_cast<int>(std::ranges::count(indices, static_cast<char>('x' + axis)));
    std::vector<double> next(by_pairs.size() + count / 2);
    for (int pairs = 0; 2 * pairs <= count; ++pairs) {
      const int left = count - 2 * pairs;
      const double ways =
          std::tgamma(count + 1) / std::tgamma(left + 1) / double_factorial(2 * pairs);
      for (std::size_t s = 0; s < by_pairs.size(); ++s) {
        next[s + pairs] += by_pairs[s] * ways * std::pow(n[axis], left);
      }
    }
    by_pairs = next;
  }
  double sum = 0;
  for (int s = 0; s < std::ssize(by_pairs); ++s) {
    sum += (s % 2 == 0 ? 1 : -1) * by_pairs[s] * double_factorial(2 * k - 2 * s - 1);
  }
  return sum / double_factorial(2 * k - 1);
}

// Directions that cover the sphere evenly.
constexpr int kRays = 100;
Vector3d ray(int i) {
  const double z = 1 - (2 * i + 1.0) / kRays;
  const double azimuth = 2 * std::numbers::pi * std::numbers::phi * i;
  return {std::sqrt(1 - z * z) * std::cos(azimuth), std::sqrt(1 - z * z) * std::sin(azimuth), z};
}

// One row for each ray.
MatrixXd on_rays(const std::vector<std::string>& indices,
                 double (*function)(const std::string&, const Vector3d&)) {
  return MatrixXd::NullaryExpr(kRays, std::ssize(indices), [&](Eigen::Index i, Eigen::Index j) {
    return function(indices[j], ray(static_cast<int>(i)));
  });
}

MatrixXd spinors_on_rays(int rank) {
  Spinor along_z = Spinor::Zero(rank + 1, rank + 1);
  along_z(0, 0) = 1;
  MatrixXd values(kRays, along_z.size());
  for (int i = 0; i < kRays; ++i)
    values.row(i) = packed(transformed(along_z, onto_z(ray(i)).adjoint()));
  return values;
}

// The matrix that holds for every ray holds for all light. Its elements are simple fractions, so
// rounding to their common denominator removes the error of the fit.
MatrixXd conversion(const MatrixXd& from, const MatrixXd& to) {
  constexpr double kDenominator = 256.0 * 27 * 25 * 49;
  const MatrixXd fit = from.householderQr().solve(to).transpose();
  return (kDenominator * fit).array().round() / kDenominator;
}

struct Basis {
  explicit Basis(int rank) {
    const MatrixXd spinors = spinors_on_rays(rank);
    const MatrixXd moments = on_rays(independent_indices(rank), monomial);
    const MatrixXd multipoles = on_rays(independent_indices(rank), traceless);
    const std::vector<std::string> fluxes = index_strings(rank);
    to_moments = conversion(spinors, moments);
    from_moments = conversion(moments, spinors);
    to_multipoles = conversion(spinors, multipoles);
    from_multipoles = conversion(multipoles, spinors);
    to_fluxes = conversion(spinors, on_rays(fluxes, monomial));
    for (std::size_t i = 0; i < fluxes.size(); ++i) {
      if (!fluxes[i].ends_with("zz")) independent_fluxes.push_back(i);
    }
  }

  MatrixXd to_moments, from_moments, to_multipoles, from_multipoles, to_fluxes;
  std::vector<std::size_t> independent_fluxes;
};

const Basis& basis(int rank) {
  static const std::array<Basis, kHighestRank + 1> bases = {Basis(0), Basis(1), Basis(2),
                                                            Basis(3), Basis(4), Basis(5)};
  return bases.at(rank);
}

int rank_for(const Components& values) { return static_cast<int>(std::sqrt(values.size())) - 1; }

Components times(const MatrixXd& matrix, const Components& values) {
  return matrix.lazyProduct(values);
}

}  // namespace

Components moments_of(const Spinor& tensor) {
  return times(basis(rank_of(tensor)).to_moments, packed(tensor));
}

Components fluxes_of(const Spinor& tensor) {
  return times(basis(rank_of(tensor)).to_fluxes, packed(tensor));
}

Components multipoles_of(const Spinor& tensor) {
  return times(basis(rank_of(tensor)).to_multipoles, packed(tensor));
}

Spinor from_moments(const Components& moments) {
  return unpacked(times(basis(rank_for(moments)).from_moments, moments), rank_for(moments) + 1);
}

Spinor from_multipoles(const Components& multipoles) {
  return unpacked(times(basis(rank_for(multipoles)).from_multipoles, multipoles),
                  rank_for(multipoles) + 1);
}

Spinor read_closed(const Tile& tile, std::size_t cell, const System& system, int l) {
  Components moments(System::fields_in(l + 1));
  int count = System::fields_in(l);
  moments.head(count) = read_rows(tile, cell, system.tensors[l].fields, count);
  for (const std::size_t flux : basis(l + 1).independent_fluxes) {
    moments[count++] = tile.at(system.tensors[l].fluxes + flux, cell);
  }
  return from_moments(moments);
}

Components read_rows(const Tile& tile, std::size_t cell, RowIndex first, int count) {
  Components values(count);
  for (int i = 0; i < count; ++i) values[i] = tile.at(first + i, cell);
  return values;
}

void write_rows(Tile& tile, std::size_t cell, RowIndex first, const Components& values) {
  for (int i = 0; i < values.size(); ++i) tile.at(first + i, cell) = values[i];
}

}  // namespace radclosure::grad
