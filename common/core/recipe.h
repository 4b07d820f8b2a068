#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/core/columns.h"
#include "common/core/notes.h"
#include "common/core/statistics.h"
#include "common/core/system.h"
#include "common/core/target.h"
#include "common/core/text.h"
#include "common/core/units.h"

namespace radclosure {

namespace group {
inline constexpr std::string_view kAlways;
inline constexpr std::string_view kFlux = "flux";
inline constexpr std::string_view kFrame = "frame";
inline constexpr std::string_view kExtinction = "extinction";
inline constexpr std::string_view kMeans = "means";
inline constexpr std::string_view kSpectralFlux = "spectral_flux";
inline constexpr std::string_view kHeatFlux = "heat_flux";
inline constexpr std::string_view kGeometry = "geometry";
inline constexpr std::string_view kTraces = "traces";
inline constexpr std::string_view kMixedFlux = "mixed_flux";
inline constexpr std::string_view kState = "state";
inline constexpr std::string_view kSpeeds = "speeds";
inline constexpr std::string_view kBounds = "bounds";
inline constexpr std::string_view kJacobian = "jacobian";
inline constexpr std::string_view kCoefficients = "coefficients";
inline constexpr std::string_view kIntensity = "intensity";
inline constexpr std::string_view kGas = "gas";
inline constexpr std::string_view kExchange = "exchange";
}  // namespace group

struct OpacityTable;

/// What an evaluator has to work with.
struct Resources {
  simd::Target target;
  std::map<std::string, std::shared_ptr<const OpacityTable>> tables = {};
};

/// The columns of one request. A list that is absent stands for all that there are.
struct Selection {
  /// Outputs, and groups of them.
  std::optional<std::vector<std::string>> outputs = std::nullopt;
  /// The optional sets of which the batch has some input, with that input's prefix.
  std::optional<std::vector<std::string>> optional_sets = std::nullopt;
  Operation operation = Operation::kEvaluate;

  bool operator==(const Selection&) const = default;
};

/// One kind of radiation in a request: a set of fields.
struct Radiation {
  std::string name = {};  ///< the prefix of its columns, if it has one
  double multiplicity = 1;
  models::Band emits = {};
  int lepton = 0;
  std::size_t sets = 1;        ///< of the request, with this one
  bool meets_leptons = false;  ///< some set has a lepton number

  bool has_company() const { return sets > 1; }
  /// Whether the gas answers to it alone, as to a whole black body.
  bool is_ordinary() const {
    return !has_company() && !meets_leptons && !emits.is_partial() && !emits.is_empty();
  }
};

/// What to do to each tile for one request. A closure writes its recipe: it declares its
/// columns, gets the rows that hold them, and adds the stages that the wanted outputs need.
class Recipe {
 public:
  /// A column and the row that holds it.
  struct Slot {
    const Column* column;
    RowIndex row;
    std::string_view group;
    std::string set;

    std::string name() const { return prefixed(set, column->name); }
  };

  /// Some inputs of one set.
  template <class Names>
  struct Rule {
    std::string set;
    Names names;
  };

  struct Streaming {
    StreamStage stage;
    RowIndex first_flux;
    std::size_t fluxes;
  };

  /// `resources` must last while the recipe is written.
  Recipe(const Resources& resources, const Units& units, Selection selection);

  /// What is added from now on is this set's, but for the gas's columns.
  void turn_to(Radiation radiation) { radiation_ = std::move(radiation); }
  const Radiation& radiation() const { return radiation_; }
  /// With the set's multiplicity.
  models::Species species(Statistics statistics) const {
    return {statistics, radiation_.multiplicity * state_density(statistics, units_)};
  }

  /// Each of these three returns the first of its rows. Inputs may be added more than once.
  RowIndex add_inputs(std::span<const Column> columns, std::string_view needed_by);
  RowIndex add_outputs(std::span<const Column> columns, std::string_view group);
  RowIndex add_scratch(std::size_t rows);
  /// Offers a group, which gets rows only if some of it is wanted.
  std::optional<RowIndex> offer_outputs(std::span<const Column> columns, std::string_view group);
  /// Adds rows that a stage fills. They then stand in for these inputs.
  RowIndex add_computed(std::span<const Column> columns);

  /// Adds radiation fields: inputs that are also outputs, after repair, in the group "state".
  RowIndex add_fields(const Columns& columns) { return add_updated(columns, group::kState); }
  /// Adds inputs whose rows are outputs too.
  RowIndex add_updated(std::span<const Column> columns, std::string_view group);
  /// Of these optional inputs a batch must have at least one.
  void require_one_of(std::vector<std::string> names);
  void require_all_or_none(std::span<const Column> columns) {
    all_or_none_.push_back({radiation_.name, columns});
  }

  void add_stage(Stage stage) { stages_.push_back(std::move(stage)); }
  /// Adds a stage that calls kernel(tile, arguments).
  template <class Arguments>
  void add_stage(Kernel<Arguments> kernel, const Arguments& arguments) {
    add_stage([kernel, arguments](Tile& tile) { kernel(tile, arguments); });
  }
  /// Offers another way to run the last stage, which closed `system` from its fields alone. The
  /// fluxes' rows must be consecutive.
  template <class Arguments>
  void offer_streaming(void (*kernel)(Tile&, const Streams&, std::size_t, const Arguments&),
                       const Arguments& arguments, const System& system) {
    streaming_ = {[kernel, arguments](Tile& tile, const Streams& streams, std::size_t first) {
                    kernel(tile, streams, first, arguments);
                  },
                  system.tensors[system.lowest].fluxes, static_cast<std::size_t>(system.fluxes())};
  }
  /// Adds a stage that calls work(tile, cell) for each cell that is not invalid.
  template <class Work>
  void add_scalar_stage(const Work& work) {
    note_scalar_stage();
    add_stage([work](Tile& tile) {
      for (std::size_t cell = 0; cell < tile.filled; ++cell) {
        checkpoint();
        if ((tile.status[cell] & kInvalid) == 0) work(tile, cell);
      }
    });
  }
  void add_first_stages(const std::vector<Stage>& stages) {
    stages_.insert(stages_.begin(), stages.begin(), stages.end());
  }
  /// An empty recipe for the same request, that wants these outputs.
  Recipe inner(std::vector<std::string> wanted) const;
  /// For a stage that works cell by cell, without add_scalar_stage.
  void note_scalar_stage() { has_scalar_stage_ = true; }
  /// For one that costs as much, but takes a whole vector of cells in the time of one.
  void note_costly_lanes() { has_scalar_stage_ = has_costly_lanes_ = true; }

  void add_note(Note note) { notes_.push_back(std::move(note)); }
  /// Of the options that only some requests use, these have an effect on this one.
  void use_options(std::initializer_list<std::string_view> names) { used_options_.insert(names); }
  /// Takes over the notes and the used options of an inner recipe.
  void answer_for(const Recipe& inner);

  /// Whether the request names an output that has not been added for this set.
  bool wants_more() const;
  /// Whether any output that has been added to `group` is wanted.
  bool wants(std::string_view group) const { return wants(group, radiation_.name); }
  bool wants(std::string_view group, std::string_view set) const;
  bool any_set_wants(std::string_view group) const;
  /// Whether the request names an output or a group that starts like this.
  bool names(std::string_view start) const;
  /// This set's column, or the gas's.
  const Slot* find_input(std::string_view name) const { return find(inputs_, name); }
  const Slot* find_output(std::string_view name) const { return find(outputs_, name); }
  /// These recipes never run. They list every optional input, and a description every output too.
  bool is_for_plan() const { return !selection_.optional_sets; }
  bool is_for_description() const { return !selection_.outputs; }
  bool is_given(const std::string& optional_set) const;
  /// The wanted outputs in the order asked for, each once. Refuses one that does not exist.
  std::vector<Slot> wanted_outputs(std::string_view closure) const;

  /// With a metric, nine rows with the unit normals of the surfaces of constant x, y and z.
  std::optional<RowIndex> normals() const { return normals_; }
  void set_normals(RowIndex rows) { normals_ = rows; }

  simd::Target target() const { return resources_->target; }
  const Resources& resources() const { return *resources_; }
  const Units& units() const { return units_; }
  /// Such a stage skips cells, so the rows must start as zeros.
  bool has_scalar_stage() const { return has_scalar_stage_; }
  bool has_costly_lanes() const { return has_costly_lanes_; }
  std::size_t rows() const { return rows_; }
  const std::vector<Slot>& inputs() const { return inputs_; }
  const std::vector<Slot>& outputs() const { return outputs_; }
  const auto& one_of() const { return one_of_; }
  const auto& all_or_none() const { return all_or_none_; }
  const std::vector<Note>& notes() const { return notes_; }
  bool uses_option(std::string_view name) const { return used_options_.contains(name); }
  const std::vector<Stage>& stages() const { return stages_; }
  /// Null unless that one stage is all that there is to do.
  const Streaming* streaming() const {
    return streaming_ && stages_.size() == 1 ? &*streaming_ : nullptr;
  }

 private:
  const Slot* find(const std::vector<Slot>& slots, std::string_view name) const;
  bool is_wanted(const Slot& slot) const;
  std::string owner_of(const Column& column) const;
  void note_input_rows(std::span<const Column> columns);
  void append(std::vector<Slot>& slots, std::span<const Column> columns, RowIndex first,
              std::string_view group) const;
  [[noreturn]] void refuse_output(std::string_view closure, std::string_view name) const;

  const Resources* resources_;
  Units units_;
  Selection selection_;
  Radiation radiation_;
  std::size_t rows_ = 0;
  bool has_scalar_stage_ = false;
  bool has_costly_lanes_ = false;
  std::optional<RowIndex> normals_;
  std::vector<Slot> inputs_;
  /// The rows of the inputs and of what stands in for them, by set and column.
  std::map<std::pair<std::string, const Column*>, RowIndex> input_rows_;
  std::vector<Slot> outputs_;
  std::vector<Rule<std::vector<std::string>>> one_of_;
  std::vector<Rule<std::span<const Column>>> all_or_none_;
  std::vector<Stage> stages_;
  std::optional<Streaming> streaming_;
  std::vector<Note> notes_;
  std::set<std::string_view> used_options_;  ///< of literals
};

/// The rows of the fields and fluxes that a closure has added for the present set.
System system_of(const Recipe& closed);

}  // namespace radclosure
