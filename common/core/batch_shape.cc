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
void check_output(std::string_view name, const Strided<T>& values, std::size_t cells) {
  if (values.count != cells) {
    refuse("output column {} has room for {} values, but the batch has {} cells", quote(name),
           values.count, cells);
  }
  if (cells > 0 && values.data == nullptr)
    refuse("output column {} is a null pointer", quote(name));
  if (cells > 1 && values.stride == 0) {
    refuse("output column {} has stride 0; each cell needs its own place", quote(name));
  }
}

}  // namespace

void check_shape(const Batch& batch) {
  for (const Batch::Input& input : batch.inputs()) {
    const Strided<const double> values = input.values();
    if (values.count != batch.cells() && values.count != 1) {
      refuse("column {} has {} values; give {} (one for each cell) or 1 (a constant)",
             quote(input.name), values.count, batch.cells());
    }
    if (values.count > 0 && values.data == nullptr) {
      refuse("column {} is a null pointer", quote(input.name));
    }
  }
  for (const Batch::Output& output : batch.outputs()) {
    check_output(output.name, output.values, batch.cells());
  }
  if (batch.statuses()) check_output("status", *batch.statuses(), batch.cells());
  check_distinct(batch.inputs(), "input");
  check_distinct(batch.outputs(), "output");
}

Batch part_of(const Batch& batch, std::size_t first, std::size_t count) {
  const auto cut = [&]<class T>(Strided<T> values) {
    return count == 0 ? Strided<T>() : Strided<T>(&values[first], count, values.stride);
  };
  Batch part(count);
  for (const Batch::Input& input : batch.inputs()) {
    const Strided<const double> values = input.values();
    part.input(input.name, values.count == 1 ? values : cut(values));
  }
  for (const Batch::Output& output : batch.outputs()) part.output(output.name, cut(output.values));
  if (batch.statuses()) part.status(cut(*batch.statuses()));
  return part;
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
