#pragma once

#include <cstddef>
#include <cstdlib>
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

/// The memory in which one thread runs any number of jobs of one recipe. Its rows start as zeros,
/// since a scalar stage skips cells.
class Workspace {
 public:
  explicit Workspace(const Recipe& recipe);

  Row* rows() { return rows_; }
  std::size_t bytes() const { return bytes_; }
  std::vector<Stretch>& stretches() { return stretches_; }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  std::size_t bytes_;
  std::unique_ptr<void, Free> memory_;
  Row* rows_ = nullptr;
  std::vector<Stretch> stretches_;
};

/// Takes the cells [begin, end) through the recipe, tile by tile, on the calling thread.
/// This is the one path of every batch: gather and screen, the stages, scatter. A closure that is
/// the only stage does the first and the last itself, in contiguous columns.
Summary run_job(const Job& job, std::size_t begin, std::size_t end, Workspace& workspace);

/// The fewest cells that are worth a run of their own, since fewer would take about as long.
std::size_t fewest_cells(const Recipe& recipe);

}  // namespace radclosure
