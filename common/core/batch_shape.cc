#include "common/core/batch_shape.h"

#include <algorithm>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

template <class Columns>
void check_distinct(const Columns& columns, std::string_view role) {
  // Hashes sort faster than text, which counts in a small call.
  std::vector<std::pair<std::size_t, std::string_view>> names;
  names.reserve(columns.size());
  for (const auto& column : columns) {
    names.emplace_back(std::hash<std::string>()(column.name), column.name);
  }
  std::sort(names.begin(), names.end());
  const auto repeated = std::adjacent_find(names.begin(), names.end());
  if (repeated != names.end()) {
    refuse("{} column {} is given twice; give it once", role, quote(repeated->second));
  }
}

template <class T>
void check_output(std::string_view name, const StridedBlock<T>& values, std::size_t cells) {
  if (fits(values, cells)) return;
  if (cells_in(values) != cells) {
    refuse("output column {} has room for {} values, but the batch has {} cells", quote(name),
           cells_in(values), cells);
  }
  if (values.data == nullptr) refuse("output column {} is a null pointer", quote(name));
  refuse("output column {} has {}; each cell needs its own place", quote(name),
         is_one_run(values) ? "stride 0" : "strides that make its rows or planes overlap");
}

void check_input(std::string_view name, const StridedBlock<const double>& values,
                 std::size_t cells) {
  if (fits(values, cells)) return;
  if (cells_in(values) == cells || cells_in(values) == 1) {
    refuse("column {} is a null pointer", quote(name));
  }
  refuse("column {} has {} values; give {} (one for each cell) or 1 (a constant)", quote(name),
         cells_in(values), cells);
}

}  // namespace

bool axes_nest(const std::array<std::size_t, 3>& extents,
               const std::array<std::ptrdiff_t, 3>& strides) {
  const auto step = [&](std::size_t axis) {
    const auto stride = static_cast<std::size_t>(strides[axis]);
    return strides[axis] < 0 ? -stride : stride;
  };
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::size_t covered = 0;
    for (const std::size_t other : {(axis + 1) % 3, (axis + 2) % 3}) {
      if (step(other) <= step(axis)) covered += (extents[other] - 1) * step(other);
    }
    if (extents[axis] > 1 && step(axis) <= covered) return false;
  }
  return true;
}

void check_shape(const Batch& batch) {
  for (std::size_t i = 0; i < batch.inputs().size(); ++i) {
    check_input(batch.inputs()[i].name, BatchAccess::input(batch, i), batch.cells());
  }
  for (std::size_t i = 0; i < batch.outputs().size(); ++i) {
    check_output(batch.outputs()[i].name, BatchAccess::output(batch, i), batch.cells());
  }
  if (const auto statuses = BatchAccess::statuses(batch)) {
    check_output("status", *statuses, batch.cells());
  }
  check_distinct(batch.inputs(), "input");
  check_distinct(batch.outputs(), "output");
}

Batch part_of(const Batch& batch, std::size_t first, std::size_t count) {
  const auto cut = [&]<class T>(const StridedBlock<T>& values) {
    const Strided<T> run = count == 0 ? Strided<T>() : Runs(values, first).next(count);
    count = run.count;
    return run;
  };
  for (;;) {
    Batch part(count);
    for (std::size_t i = 0; i < batch.inputs().size(); ++i) {
      const Batch::Input& input = batch.inputs()[i];
      const bool is_shared = input.values().count == 1;
      part.input(input.name, is_shared ? input.values() : cut(BatchAccess::input(batch, i)));
    }
    for (std::size_t i = 0; i < batch.outputs().size(); ++i) {
      part.output(batch.outputs()[i].name, cut(BatchAccess::output(batch, i)));
    }
    if (const auto statuses = BatchAccess::statuses(batch)) part.status(cut(*statuses));
    // Otherwise some run was shorter, and the second round cuts every column to that.
    if (part.cells() == count) return part;
  }
}

std::vector<std::string> output_names(const Batch& batch) {
  std::vector<std::string> names;
  names.reserve(batch.outputs().size());
  for (const Batch::Output& output : batch.outputs()) names.push_back(output.name);
  return names;
}

void refuse_group_as_output(std::string_view name) {
  refuse("output {} is a group of columns; give each its own array (plan() lists them)",
         quote(name));
}

}  // namespace radclosure
