#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "common/core/recipe.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// An input array, the row that it fills, and the factor to kernel units. Stride 0 is a constant.
struct Source {
  Strided<const double> values;
  RowIndex row;
  double scale;
};

/// An output array, the row that fills it, and the factor from kernel units.
struct Sink {
  Strided<double> values;
  RowIndex row;
  double scale;
  /// The input that shares its row, if any.
  std::optional<Source> original;
};

/// A recipe tied to one batch's arrays.
struct Job {
  const Recipe* recipe;
  std::vector<Source> sources;
  std::vector<Sink> sinks;
  std::optional<Strided<Status>> statuses;
};

/// Takes the cells [begin, end) through the recipe, tile by tile, on the calling thread.
/// This is the one path of every batch: gather and screen, the stages, scatter.
Summary run_job(const Job& job, std::size_t begin, std::size_t end);

}  // namespace radclosure
