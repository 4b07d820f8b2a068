#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "common/core/recipe.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// An input array, the row that it fills, and the factor to kernel units. Stride 0 is a constant.
struct Source {
  StridedBlock<const double> values;
  RowIndex row;
  double scale;
  /// Its place among the batch's inputs. Without one, `values` is the column's default.
  std::optional<std::size_t> input;
};

/// An output array, the row that fills it, and the factor from kernel units.
struct Sink {
  StridedBlock<double> values;
  RowIndex row;
  double scale;
  /// Its place among the batch's outputs.
  std::size_t output;
  /// The source that shares its row, if any.
  std::optional<std::size_t> original;
};

/// A recipe tied to one batch's arrays.
struct Job {
  /// Takes the arrays of a batch with the same names. Refuses one whose views do not fit.
  void point_at(const Batch& batch);

  const Recipe* recipe;
  std::vector<Source> sources = {};
  std::vector<Sink> sinks = {};
  std::optional<StridedBlock<Status>> statuses = std::nullopt;
};

/// The memory in which one thread runs a job.
class Workspace {
 public:
  /// Readies it for any number of jobs with this recipe. It keeps the memory that it has.
  void prepare(const Recipe& recipe);

  Row* rows() { return rows_.get(); }
  std::vector<Stretch>& stretches() { return stretches_; }

 private:
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would clear rows that are never used
  std::unique_ptr<Row[]> rows_;
  std::size_t row_count_ = 0;
  std::vector<Stretch> stretches_;
};

/// Takes the cells [begin, end) through the recipe, tile by tile, on the calling thread.
/// This is the one path of every batch: gather and screen, the stages, scatter. A closure that is
/// the only stage does the first and the last itself, in contiguous columns.
Summary run_job(const Job& job, std::size_t begin, std::size_t end, Workspace& workspace);
/// The same in a workspace of its own.
Summary run_job(const Job& job, std::size_t begin, std::size_t end);

}  // namespace radclosure
