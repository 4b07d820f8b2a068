#include "common/speeds/speeds.h"

#include <algorithm>
#include <array>

#include "common/speeds/eigenvalues.h"
#include "radclosure/cell/models.h"

namespace radclosure {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector3d;
using Eigen::VectorXd;

// Rounding splits a double eigenvalue by about √ε.
constexpr double kLeastImaginary = 1e-6;

struct Range {
  double lowest = -1;
  double highest = 1;
  bool complex = false;
};

// m[l; indices] as a sum of the fields of εˡ, by the traces m[…zz] = m[…] − m[…xx] − m[…yy].
VectorXd in_fields(int l, const std::string& indices) {
  const std::vector<std::string> fields = independent_indices(l);
  VectorXd sum = VectorXd::Zero(System::fields_in(l));
  std::vector<std::pair<std::string, double>> terms = {{indices, 1}};
  while (!terms.empty()) {
    auto [term, sign] = terms.back();
    terms.pop_back();
    std::sort(term.begin(), term.end());
    if (!term.ends_with("zz")) {
      sum[std::ranges::find(fields, term) - fields.begin()] += sign;
      continue;
    }
    term.resize(term.size() - 2);
    terms.insert(terms.end(), {{term, sign}, {term + "xx", -sign}, {term + "yy", -sign}});
  }
  return sum;
}

// The matrices Aⁱ of ∂t m + Aⁱ ∂i m = 0. A field's flux is another field, or one of the closure's.
class WaveMatrices {
 public:
  explicit WaveMatrices(const System& system) : system_(system) {
    for (int axis = 0; axis < 3; ++axis) {
      known_[axis] = MatrixXd::Zero(system.fields(), system.fields());
      for (int l = system.lowest; l <= system.highest; ++l) add_rows(axis, l);
    }
  }

  /// The extreme eigenvalues along a unit vector. `jacobian` has no dimensions.
  Range range_along(const Vector3d& normal, const MatrixXd& jacobian) const {
    MatrixXd a = MatrixXd::Zero(system_.fields(), system_.fields());
    for (int axis = 0; axis < 3; ++axis) {
      if (normal[axis] == 0) continue;
      a += normal[axis] * known_[axis];
      for (const auto& [field, flux] : closed_[axis])
        a.row(field) += normal[axis] * jacobian.row(flux);
    }
    // Where higher moments do not depend on lower ones, each diagonal block has its own waves.
    Range range = {1, -1};
    int start = 0;
    for (int l = system_.lowest; l <= system_.highest; ++l) {
      const int end = system_.first_field(l + 1);
      if (!a.bottomLeftCorner(a.rows() - end, end).isZero(0)) continue;
      widen(range, a.block(start, start, end - start, end - start));
      start = end;
    }
    return {std::clamp(range.lowest, -1.0, 1.0), std::clamp(range.highest, -1.0, 1.0),
            range.complex};
  }

 private:
  void add_rows(int axis, int l) {
    const std::vector<std::string> fluxes = index_strings(l + 1);
    int field = system_.first_field(l);
    for (std::string indices : independent_indices(l)) {
      indices += static_cast<char>('x' + axis);
      std::sort(indices.begin(), indices.end());
      if (const auto flux = std::ranges::find(fluxes, indices); flux != fluxes.end()) {
        closed_[axis].emplace_back(field, system_.first_flux(l) + (flux - fluxes.begin()));
      } else {
        known_[axis].row(field).segment(system_.first_field(l), System::fields_in(l)) =
            in_fields(l, indices);
      }
      ++field;
    }
  }

  // A complex pair counts as its real part, plus or minus its imaginary part.
  static void widen(Range& range, const MatrixXd& block) {
    const std::vector<std::complex<double>> speeds = eigenvalues_of(block);
    if (speeds.empty()) {
      range = {.complex = range.complex};
      return;
    }
    for (const std::complex<double> speed : speeds) {
      const double spread = std::abs(speed.imag());
      range = {std::min(range.lowest, speed.real() - spread),
               std::max(range.highest, speed.real() + spread),
               range.complex || spread > kLeastImaginary};
    }
  }

  System system_;
  std::array<MatrixXd, 3> known_;
  std::array<std::vector<std::pair<int, int>>, 3> closed_;
};

// As models::near_beam, for the general solver at each order.
constexpr std::array kGeneralNearBeam = {1e-4, 5e-3, 0.02, 0.05};

// Whether the eigenvalues would mean nothing: with no radiation, near a beam, or in a fallback.
bool needs_light_speed(const System& system, double least, const Tile& tile, std::size_t cell) {
  for (int l = 1; l <= system.highest; ++l) {
    const RowIndex row = system.tensors[l].fields;
    const Vector3d flux(tile.at(row + 1, cell), tile.at(row + 2, cell), tile.at(row + 3, cell));
    if (!(1 - (flux / tile.at(row, cell)).squaredNorm() >= least)) return true;
  }
  return (tile.status[cell] & kFallback) != 0;
}

MatrixXd without_dimensions(const System& system, const Tile& tile, std::size_t cell,
                            const std::vector<double>& jacobian) {
  MatrixXd matrix = MatrixXd::Map(jacobian.data(), system.fields(), system.fluxes()).transpose();
  for (int l = system.lowest; l <= system.highest; ++l) {
    const double density = tile.at(system.tensors[l].fields, cell);
    if (density <= 0) continue;
    matrix.middleCols(system.first_field(l), System::fields_in(l)) *= density;
    matrix.middleRows(system.first_flux(l), System::fluxes_in(l)) /= density;
  }
  return matrix;
}

struct SpeedWriter {
  // Whether the speeds are known without the Jacobian.
  bool is_done_without(Tile& tile, std::size_t cell) const {
    if (!needs_light_speed(system, least_spread, tile, cell))
      return has_shortcut && !std::isnan(tile.at(rows, cell));
    for (RowIndex i = 0; i < 6; ++i) tile.at(rows + i, cell) = i % 2 == 0 ? -1 : 1;
    return true;
  }

  void operator()(Tile& tile, std::size_t cell, const std::vector<double>& jacobian) const {
    const MatrixXd matrix = without_dimensions(system, tile, cell, jacobian);
    const bool solvable = matrix.allFinite();
    for (RowIndex axis = 0; axis < 3; ++axis) {
      Vector3d normal = Vector3d::Unit(static_cast<int>(axis));
      for (int i = 0; normals && i < 3; ++i) normal[i] = tile.at(*normals + 3 * axis + i, cell);
      const Range range = solvable ? waves.range_along(normal, matrix) : Range();
      tile.at(rows + 2 * axis, cell) = range.lowest;
      tile.at(rows + 2 * axis + 1, cell) = range.highest;
      if (range.complex) tile.status[cell] |= kComplexSpeeds;
    }
  }

  System system;
  double least_spread;
  bool has_shortcut;
  WaveMatrices waves;
  RowIndex rows;
  std::optional<RowIndex> normals;
};

}  // namespace

void add_speeds(Recipe& recipe, const System& system, const Waves& waves) {
  static const Columns columns = speed_range_columns("speed", "extreme wave speed along an axis");
  const std::optional<RowIndex> speeds = recipe.offer_outputs(columns, group::kSpeeds);
  const std::optional<RowIndex> elements =
      recipe.offer_outputs(jacobian_columns(system), group::kJacobian);
  if (!speeds && !elements) return;

  std::optional<SpeedWriter> write_speeds;
  if (speeds) {
    const double least_spread = waves.is_general ? kGeneralNearBeam.at(system.highest - 1)
                                                 : models::near_beam(system.highest);
    write_speeds = {system,  least_spread,    waves.shortcut != nullptr, WaveMatrices(system),
                    *speeds, recipe.normals()};
    if (waves.shortcut) waves.shortcut({*speeds, recipe.normals()});
  }
  recipe.add_scalar_stage([=, differentiate = waves.jacobian](Tile& tile, std::size_t cell) {
    const bool needs_eigenvalues = write_speeds && !write_speeds->is_done_without(tile, cell);
    if (!needs_eigenvalues && !elements) return;
    std::vector<double> jacobian(static_cast<std::size_t>(system.fields()) * system.fluxes());
    differentiate(tile, cell, jacobian);
    for (std::size_t i = 0; elements && i < jacobian.size(); ++i) {
      tile.at(*elements + i, cell) = jacobian[i];
    }
    if (needs_eigenvalues) (*write_speeds)(tile, cell, jacobian);
  });
}

}  // namespace radclosure
