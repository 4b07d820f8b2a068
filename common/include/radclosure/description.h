#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "radclosure/status.h"

namespace radclosure {

struct ColumnInfo {
  std::string name;
  std::string meaning;
  /// The unit under each value of the option "units".
  std::map<std::string, std::string> units;
  /// For an output, its group. For an input, the group that needs it, or "" if all do.
  std::string group;
  /// The value of an input that is left out. An input without one is required.
  std::optional<double> default_value;

  bool operator==(const ColumnInfo&) const = default;
};

struct OptionInfo {
  std::string name;
  std::string meaning;
  std::string default_value;
  /// The values allowed, or none if the option is a number.
  std::vector<std::string> choices;

  bool operator==(const OptionInfo&) const = default;
};

/// The columns that a request reads and writes.
struct Plan {
  std::vector<ColumnInfo> inputs;
  std::vector<ColumnInfo> outputs;

  bool operator==(const Plan&) const = default;
};

struct ClosureInfo {
  std::string name;
  std::string summary;
  std::string reference;
  std::vector<OptionInfo> options;
  /// Every output that the closure has under its default options, and the inputs for them.
  Plan columns;

  bool operator==(const ClosureInfo&) const = default;
};

struct StatusInfo {
  std::string name;
  Status mask = kOk;
  std::string meaning;

  bool operator==(const StatusInfo&) const = default;
};

/// All that an Evaluator offers.
struct Description {
  std::string version;
  /// The instruction set that the kernels run on.
  std::string simd_target;
  std::vector<ClosureInfo> closures;
  std::vector<StatusInfo> statuses;

  bool operator==(const Description&) const = default;
};

}  // namespace radclosure
