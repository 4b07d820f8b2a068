#include "common/speeds/jacobian.h"

#include <algorithm>
#include <limits>
#include <map>
#include <mutex>

namespace radclosure {
namespace {

constexpr int kHighestClosedForm = 2;

Columns joined(const System& system, const Columns& (*columns)(int)) {
  Columns all;
  for (int l = system.lowest; l <= system.highest; ++l) {
    all.insert(all.end(), columns(l).begin(), columns(l).end());
  }
  return all;
}

// One cell fills a tile of dual numbers, with a lane for each field that is varied.
class TangentRun {
 public:
  TangentRun(Recipe& recipe, const System& system, std::size_t rows)
      : stages_(recipe.tangent_stages()),
        scratch_(recipe.add_scratch(rows)),
        width_(system.fields()) {
    for (const Recipe::Slot& slot : recipe.inputs()) inputs_.push_back(slot.row);
    for (int l = system.lowest; l <= std::min(system.highest, kHighestClosedForm); ++l) {
      const auto [fields, fluxes] = system.tensors[l];
      for (int i = 0; i < System::fields_in(l); ++i) varied_.push_back({fields + i, fields});
      for (int i = 0; i < System::fluxes_in(l); ++i) fluxes_.push_back(fluxes + i);
    }
  }

  void operator()(Tile& tile, std::size_t cell, std::span<double> matrix) const {
    Tile duals = {.rows = tile.rows + scratch_, .cells = varied_.size(), .filled = varied_.size()};
    for (const RowIndex row : inputs_) {
      std::fill_n(&duals.at(row, 0), duals.cells, tile.at(row, cell));
      std::fill_n(&duals.at(row, kTangentOffset), duals.cells, 0.0);
    }
    // Each field varies by its own density, so that no derivative overflows on the way.
    const auto size_of = [&](std::size_t lane) {
      const double density = tile.at(varied_[lane].density, cell);
      return density >= kLeastNormal ? density : 1.0;
    };
    for (std::size_t lane = 0; lane < duals.cells; ++lane) {
      duals.at(varied_[lane].row, kTangentOffset + lane) = size_of(lane);
    }
    for (const Stage& stage : stages_) stage(duals);

    std::ranges::fill(matrix, 0.0);
    for (std::size_t flux = 0; flux < fluxes_.size(); ++flux) {
      for (std::size_t lane = 0; lane < duals.cells; ++lane) {
        matrix[flux * width_ + lane] =
            duals.at(fluxes_[flux], kTangentOffset + lane) / size_of(lane);
      }
    }
  }

 private:
  struct Field {
    RowIndex row;
    RowIndex density;
  };

  std::vector<Stage> stages_;
  RowIndex scratch_;
  std::size_t width_;
  std::vector<RowIndex> inputs_;
  std::vector<Field> varied_;
  std::vector<RowIndex> fluxes_;
};

}  // namespace

const Columns& jacobian_columns(const System& system) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Columns> made;
  const std::scoped_lock lock(mutex);
  Columns& columns = made[{system.lowest, system.highest}];
  if (!columns.empty()) return columns;
  const Columns fields = joined(system, field_columns);
  for (const Column& flux : joined(system, flux_columns)) {
    for (const Column& field : fields) {
      columns.push_back({"d" + flux.name + "_d" + field.name,
                         "derivative of a flux by a field",
                         {.energy = flux.dimension.energy - field.dimension.energy,
                          .speed = flux.dimension.speed - field.dimension.speed}});
    }
  }
  return columns;
}

Jacobian tangent_jacobian(Recipe& recipe, const System& system, std::size_t rows) {
  return TangentRun(recipe, system, rows);
}

}  // namespace radclosure
