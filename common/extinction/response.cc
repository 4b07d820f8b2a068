#include "common/extinction/response.h"

#include "common/grad/weights.h"
#include "common/opacity/spectral_law.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/extinction/response.cc"
#include <hwy/foreach_target.h>

#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

void respond_to_power_law(Tile& tile, const PowerLawKernel& k) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    const Cells cells(tile, i);
    const Lanes kt = cells.scalar(k.kt);
    Lanes chi = cells.scalar(k.strength);
    if (k.is_first) cells.flag(is_zero(kt), kInvalid);
    if (k.psi != 0 && k.response.at_radiation) {
      chi = select(chi > 0.0, chi * power(cells.scalar(k.response.theta) / kt, k.psi), 0.0);
    }
    RowIndex row = k.response.first;
    for (const double entry : k.entries) {
      cells.set(row, mul_add(chi, entry, k.is_first ? Lanes(0.0) : cells.scalar(row)));
      ++row;
    }
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(respond_to_power_law);

namespace {

// For χ_a = ξ^ψ, what is absorbed of εˡ is the ansatz's own multipole of ε^{l+ψ}.
std::vector<double> power_law_entries(Statistics statistics, int order, double psi) {
  const ResponseRows places = {order, 0, 0, false};
  std::vector<double> entries(places.count());
  for (int l = 0; l <= order; ++l) {
    entries[places.mean(l)] =
        weight_integral(statistics, l + 2 + psi) / weight_integral(statistics, l + 2);
    for (int k = 0; k <= l; ++k) {
      const Eigen::RowVectorXd row = psi == 0 ? Eigen::RowVectorXd::Unit(order - k + 1, l - k)
                                              : grad::extrapolation(statistics, k, order, l + psi);
      std::copy(row.begin(), row.end(), &entries[places.entry(k, l, k)]);
    }
  }
  return entries;
}

// The entries from X₂, X₃, …
Eigen::MatrixXd entries_from_integrals(Statistics statistics, int order) {
  const ResponseRows places = {order, 0, 0, false};
  const auto row = [](RowIndex place) { return static_cast<Eigen::Index>(place); };
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(row(places.count()), 2 * order + 1);
  for (int k = 0; k <= order; ++k) {
    matrix(row(places.mean(k)), k) = 1 / weight_integral(statistics, k + 2);
    const Eigen::MatrixXd fit = grad::fit_matrix(statistics, k, order);
    for (int l = k; l <= order; ++l)
      matrix.block(row(places.entry(k, l, k)), l + k, fit.rows(), fit.cols()) = fit;
  }
  return matrix;
}

void add_law(Recipe& recipe, Statistics statistics, const Absorber& absorber,
             const ResponseRows& response, RowIndex kt) {
  const Eigen::MatrixXd matrix = entries_from_integrals(statistics, response.order);
  recipe.add_scalar_stage([=](Tile& tile, std::size_t cell) {
    const Integrals x =
        integrals_at(absorber, tile.at(response.theta, cell), tile.at(kt, cell), tile.status[cell]);
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      double entry = 0;
      for (Eigen::Index l = 0; l < matrix.cols(); ++l) entry += matrix(i, l) * x[l];
      tile.at(response.first + i, cell) += tile.at(absorber.strength, cell) * entry;
    }
  });
}

}  // namespace

ResponseRows add_response_rows(Recipe& recipe, int order, RowIndex kt, bool at_radiation) {
  ResponseRows rows = {order, 0, at_radiation ? recipe.add_scratch(1) : kt, at_radiation};
  rows.first = recipe.add_scratch(rows.count());
  return rows;
}

void add_response(Recipe& recipe, Statistics statistics, const Medium& medium,
                  const ExtinctionRows& rows) {
  const ResponseRows& response = *rows.response;
  const auto add_power_law = [&](RowIndex strength, double psi, bool is_first) {
    recipe.add_stage(RADCLOSURE_KERNEL(respond_to_power_law, recipe.target()),
                     PowerLawKernel{response, strength, rows.kt, psi, is_first,
                                    power_law_entries(statistics, response.order, psi)});
  };
  add_power_law(medium.chi_a, 0, true);
  for (const Absorber& absorber : medium.absorbers) {
    if (absorber.law) {
      add_law(recipe, statistics, absorber, response, rows.kt);
    } else {
      add_power_law(absorber.strength, absorber.psi, false);
    }
  }
}

}  // namespace radclosure
#endif
