#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/core/columns.h"
#include "common/core/tile.h"
#include "common/core/units.h"
#include "common/simd/target.h"

namespace radclosure {

namespace group {
inline constexpr std::string_view kAlways;
inline constexpr std::string_view kFlux = "flux";
inline constexpr std::string_view kFrame = "frame";
inline constexpr std::string_view kExtinction = "extinction";
inline constexpr std::string_view kState = "state";
}  // namespace group

/// What to do to each tile for one request. A closure writes its recipe: it declares its
/// columns, gets the rows that hold them, and adds the stages that the wanted outputs need.
class Recipe {
 public:
  /// A column and the row that holds it.
  struct Slot {
    const Column* column;
    RowIndex row;
    std::string_view group;
  };

  /// `wanted` lists outputs and groups of them. Without it, every output is wanted.
  Recipe(simd::Target target, const Units& units, std::optional<std::vector<std::string>> wanted);

  /// Each of these three returns the first of its new rows.
  RowIndex add_inputs(const Columns& columns, std::string_view needed_by);
  RowIndex add_outputs(const Columns& columns, std::string_view group);
  RowIndex add_scratch(std::size_t rows);

  /// Adds radiation fields: inputs that are also outputs, after repair, in the group "state".
  RowIndex add_fields(const Columns& columns);
  /// Of these optional inputs a batch must have at least one.
  void require_one_of(std::vector<std::string> names) { one_of_.push_back(std::move(names)); }

  /// Adds a stage that calls kernel(tile, arguments).
  template <class Arguments>
  void add_stage(void (*kernel)(Tile&, const Arguments&), const Arguments& arguments) {
    stages_.emplace_back([kernel, arguments](Tile& tile) { kernel(tile, arguments); });
  }

  /// Whether any output that has been added to `group` is wanted.
  bool wants(std::string_view group) const;
  /// The wanted outputs in the order asked for, each once. Refuses one that does not exist.
  std::vector<Slot> wanted_outputs(std::string_view closure) const;

  simd::Target target() const { return target_; }
  const Units& units() const { return units_; }
  std::size_t rows() const { return rows_; }
  const std::vector<Slot>& inputs() const { return inputs_; }
  const std::vector<std::vector<std::string>>& one_of() const { return one_of_; }
  const std::vector<Stage>& stages() const { return stages_; }

 private:
  [[noreturn]] void refuse_output(std::string_view closure, std::string_view name) const;

  simd::Target target_;
  Units units_;
  std::optional<std::vector<std::string>> wanted_;
  std::size_t rows_ = 0;
  std::vector<Slot> inputs_;
  std::vector<Slot> outputs_;
  std::vector<std::vector<std::string>> one_of_;
  std::vector<Stage> stages_;
};

}  // namespace radclosure
