#include <algorithm>

#include "client/c/handles.h"

using radclosure::c::changing;
using radclosure::c::not_null;

namespace {

template <class Column>
void put(std::vector<Column>& columns, Column column) {
  const auto old = std::ranges::find(columns, column.name, &Column::name);
  (old == columns.end() ? columns.emplace_back() : *old) = std::move(column);
}

}  // namespace

radclosure::Batch radclosure_batch::views() const {
  radclosure::Batch batch(cells);
  for (const auto& [name, array, constant] : inputs) {
    constant ? batch.constant(name, *constant) : batch.input(name, array);
  }
  for (const auto& [name, values] : outputs) batch.output(name, values);
  if (statuses) batch.status(*statuses);
  return batch;
}

radclosure_batch* radclosure_batch_create(size_t cells) {
  auto* const batch = new (std::nothrow) radclosure_batch();
  if (batch != nullptr) batch->cells = cells;
  return batch;
}

void radclosure_batch_destroy(radclosure_batch* batch) { delete batch; }

int radclosure_batch_set_closure(radclosure_batch* batch, const char* closure) {
  return changing(batch, [&](auto& b) { b.method.closure = not_null(closure, "the closure"); });
}

int radclosure_batch_set_option(radclosure_batch* batch, const char* name, const char* value) {
  return changing(batch, [&](auto& b) {
    b.method.options[not_null(name, "an option's name")] = not_null(value, "an option's value");
  });
}

int radclosure_batch_set_number(radclosure_batch* batch, const char* name, double value) {
  return changing(batch, [&](auto& b) {
    b.method.options[not_null(name, "an option's name")] = fmt::to_string(value);
  });
}

int radclosure_batch_set_input(radclosure_batch* batch, const char* name, const double* values,
                               ptrdiff_t stride) {
  return changing(batch, [&](radclosure_batch& b) {
    put(b.inputs, {not_null(name, "an input's name"), {values, b.cells, stride}, std::nullopt});
  });
}

int radclosure_batch_set_output(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride) {
  return changing(batch, [&](radclosure_batch& b) {
    put(b.outputs, {not_null(name, "an output's name"), {values, b.cells, stride}});
  });
}

int radclosure_batch_set_update(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride) {
  const int code = radclosure_batch_set_input(batch, name, values, stride);
  return code != RADCLOSURE_OK ? code : radclosure_batch_set_output(batch, name, values, stride);
}

int radclosure_batch_set_constant(radclosure_batch* batch, const char* name, double value) {
  return changing(batch, [&](radclosure_batch& b) {
    put(b.inputs, {not_null(name, "an input's name"), {}, value});
  });
}

int radclosure_batch_set_status(radclosure_batch* batch, uint32_t* values, ptrdiff_t stride) {
  return changing(batch, [&](radclosure_batch& b) { b.statuses.emplace(values, b.cells, stride); });
}
