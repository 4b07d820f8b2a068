#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "radclosure/status.h"

namespace radclosure {

class Batch;

struct ColumnInfo {
  std::string name;
  std::string meaning;
  /// The unit under each value of the option "units".
  std::map<std::string, std::string> units;
  /// For an output, its group. For an input, the group that needs it, or "" if all do.
  std::string group;
  /// The value of an input that is left out. An input without one is required.
  std::optional<double> default_value;
  /// Names a set of inputs that most callers leave out together, such as "metric". Else "".
  std::string optional_set;
  /// For a field m, the outputs that are its flux along x, y and z. Else empty.
  std::vector<std::string> fluxes = {};
  /// Its equation is ∂t m + c² div flux = −c² G + S, and not ∂t m + div flux = −c G + S.
  bool takes_c_squared = false;
  /// A code that keeps F/c in place of F divides this column by this power of c: 1 for Fx and
  /// S_Fx, −1 for dPxx_dFx, and 0 for most.
  int power_of_c = 0;

  bool operator==(const ColumnInfo&) const = default;
};

struct OptionInfo {
  std::string name;
  std::string meaning;
  std::string default_value;
  /// The values allowed, or none if the option is a number or text.
  std::vector<std::string> choices;
  /// It takes text, in the form that `meaning` gives.
  bool is_text = false;

  bool operator==(const OptionInfo&) const = default;
};

/// Says that a request is a poor model, though its cells may be ok, and what is better.
struct NoteInfo {
  /// Its kind, such as "no-colour". The name lasts from release to release, and the text may not.
  std::string name;
  std::string text;
  /// It holds for a batch that has one of the first inputs, if any are listed, and none of the
  /// second.
  std::vector<std::string> if_given = {}, unless_given = {};

  bool holds_for(const Batch& batch) const;

  bool operator==(const NoteInfo&) const = default;
};

/// The columns that a request reads and writes, and what its caller should know. A Description's
/// plans have only the columns, and so have those of a server of release 0.2 or before.
struct Plan {
  std::vector<ColumnInfo> inputs;
  std::vector<ColumnInfo> outputs;
  std::vector<NoteInfo> notes = {};
  /// Those of the method's options that have no effect on this request, but for a set's own.
  std::vector<std::string> unused_options = {};
  /// Every input of any request but the coordinates, with no set's prefix. One that is not among
  /// `inputs` has no effect.
  std::vector<std::string> known_inputs = {};

  /// What to tell a user of this batch, as sentences: each note that holds, and which of its inputs
  /// and options have no effect. Show them once, and not at every step.
  std::vector<std::string> notes_for(const Batch& batch) const;

  bool operator==(const Plan&) const = default;
};

struct ClosureInfo {
  std::string name;
  std::string summary;
  std::string reference;
  std::vector<OptionInfo> options;
  /// Every output that the closure has under its default options, and the inputs for them.
  Plan columns;
  /// Those of the implicit step, or none if the closure has no such step.
  Plan relax_columns;

  bool operator==(const ClosureInfo&) const = default;
};

/// A process that the option "opacity" can list.
struct ProcessInfo {
  std::string name;
  std::string summary;
  /// Written after its name, as in "free-free:gaunt=1.2".
  std::vector<OptionInfo> parameters;
  std::vector<ColumnInfo> inputs;

  bool operator==(const ProcessInfo&) const = default;
};

struct StatusInfo {
  std::string name;
  Status mask = kOk;
  std::string meaning;

  bool operator==(const StatusInfo&) const = default;
};

/// How far a table reaches in one variable, in cgs. Its edges may be ragged.
struct RangeInfo {
  std::string name;
  std::string unit;
  double lowest = 0, highest = 0;

  bool operator==(const RangeInfo&) const = default;
};

/// A table of opacities that is loaded.
struct TableInfo {
  std::string name;
  std::string summary;
  std::vector<RangeInfo> ranges;

  bool operator==(const TableInfo&) const = default;
};

/// All that an Evaluator offers.
struct Description {
  std::string version;
  /// The instruction set that the kernels run on.
  std::string simd_target;
  std::vector<ClosureInfo> closures;
  std::vector<StatusInfo> statuses;
  std::vector<ProcessInfo> processes;
  /// The names of the tables of opacities that are loaded.
  std::vector<std::string> opacity_tables;
  /// The same tables.
  std::vector<TableInfo> tables = {};
  /// Each kind of note that a plan can have.
  std::vector<NoteInfo> notes = {};

  bool operator==(const Description&) const = default;
};

}  // namespace radclosure
