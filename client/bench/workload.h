#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure::bench {

struct NamedColumn {
  std::string name;
  std::vector<double> values;
};

using Table = std::vector<NamedColumn>;

/// The 14 fields of seeded mixed states in natural units, and room for their 19 fluxes.
struct Workload {
  explicit Workload(std::size_t count);

  /// Over all the columns and the statuses.
  Batch batch();
  /// Overwrites the outputs, so that a path that skips some is caught.
  void spoil_outputs();

  std::size_t cells;
  Table inputs;
  Table outputs;
  std::vector<Status> statuses;
};

/// A gas for each cell of a workload, and room for the result of the implicit step.
struct RelaxWorkload {
  explicit RelaxWorkload(const Workload& fields);

  Batch batch();
  /// Throws unless every cell was solved, and the gas gained the energy that the light lost.
  void check() const;

  const Workload& light;
  Table gas;
  Table outputs;
  std::vector<Status> statuses;
};

/// Throws unless the outputs agree with `expected`, to round-off of the density that they go with.
void check_outputs(const Workload& workload, const Table& expected, const std::string& path);

}  // namespace radclosure::bench
