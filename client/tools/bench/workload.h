#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "client/tools/bench/timing.h"
#include "radclosure/evaluator.h"

namespace radclosure::bench {

struct NamedColumn {
  std::string name;
  std::vector<double> values;
};

using Table = std::vector<NamedColumn>;

/// Of opacities, by name.
using TableFiles = std::map<std::string, std::string>;

/// A call, with its inputs and room for its outputs, by default in natural units.
struct Workload {
  Workload(Operation what, const std::string& closure, Table given,
           const std::vector<std::string>& wanted, std::map<std::string, std::string> options = {},
           TableFiles files = {});

  /// Over all the columns and the statuses.
  Batch batch();
  /// The same call with copies of the columns in `memory`, as columns or as an array of structs.
  Batch batch_in(std::span<double> memory, bool as_structs);
  std::size_t doubles() const { return cells * (inputs.size() + outputs.size()); }

  /// Runs a batch of this call, and throws unless it writes what the kernels for one lane give.
  void check(const Evaluator& evaluator, const Batch& batch) const;

  Operation operation;
  Method method;
  TableFiles tables;  ///< that the method needs
  std::size_t cells;
  Table inputs;
  Table outputs;
  std::vector<Status> statuses;
};

/// Calls of grad14 that are checked, and then timed against each other.
class Contest {
 public:
  /// `tables` are those that the evaluator has loaded.
  explicit Contest(const Evaluator& evaluator, TableFiles tables = {})
      : evaluator_(evaluator), tables_(std::move(tables)) {}

  void add(const std::string& name, Operation operation, Table inputs,
           const std::vector<std::string>& wanted, std::map<std::string, std::string> options);
  void add_step(const std::string& name, Table inputs,
                const std::map<std::string, std::string>& options);

  std::map<std::string, Samples> ns_per_cell() const;

 private:
  const Evaluator& evaluator_;
  TableFiles tables_;
  std::map<std::string, Workload> workloads_;
  Paths paths_;
};

/// The 14 fields of seeded mixed states.
Table mixed_fields(std::size_t cells);
/// Those of two black bodies that drift at up to 0.35c.
Table drifting_fields(std::size_t cells);
/// Only E and F.
Table energy_fields(Table fields);
/// With a gas and a step for each cell.
Table with_gas(Table fields);
/// The same, for a gas that is far from relativistic.
Table with_slow_gas(Table fields);
/// A tenth of the cells get too large a flux, or a negative variance.
Table with_damage(Table fields);

}  // namespace radclosure::bench
