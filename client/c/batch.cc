#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

#include "client/c/handles.h"
#include "common/core/batch_access.h"

using radclosure::BatchAccess;
using radclosure::StridedBlock;
using radclosure::c::changing;
using radclosure::c::not_null;

namespace {

template <class Column>
std::optional<std::size_t> place_of(std::string_view name, const std::vector<Column>& columns,
                                    std::size_t& next) {
  for (std::size_t tried = 0; tried < columns.size(); ++tried) {
    if (next >= columns.size()) next = 0;
    const std::string& known = columns[next++].name;
    // Most names differ in their length or their last letter, which spares a call.
    if (known.size() == name.size() && (name.empty() || known.back() == name.back()) &&
        known == name) {
      return next - 1;
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> input_named(radclosure_batch& batch, const char* name) {
  return place_of(not_null(name, "an input's name"), batch.views.inputs(), batch.next_input);
}

void put_input(radclosure_batch& batch, const char* name, const StridedBlock<const double>& view) {
  const std::optional<std::size_t> place = input_named(batch, name);
  if (place) return BatchAccess::point_input(batch.views, *place, view);
  batch.views.input(name, view);
}

void put_output(radclosure_batch& batch, const char* name, const StridedBlock<double>& view) {
  const std::optional<std::size_t> place =
      place_of(not_null(name, "an output's name"), batch.views.outputs(), batch.next_output);
  if (place) return BatchAccess::point_output(batch.views, *place, view);
  batch.views.output(name, view);
}

template <class T>
StridedBlock<T> column_of(const radclosure_batch& batch, T* values, ptrdiff_t stride) {
  return {values, {batch.views.cells()}, {stride}};
}

template <class T>
StridedBlock<T> block_of(T* values, int axes, const size_t* extents, const ptrdiff_t* strides) {
  if (axes < 1 || axes > 3) radclosure::refuse("a block has {} axes; give 1, 2 or 3", axes);
  StridedBlock<T> block(values, {1}, {0});
  std::copy_n(not_null(extents, "a block's list of extents"), axes, block.extents.begin());
  std::copy_n(not_null(strides, "a block's list of strides"), axes, block.strides.begin());
  return block;
}

}  // namespace

radclosure_batch* radclosure_batch_create(size_t cells) {
  return new (std::nothrow) radclosure_batch(cells);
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
  return changing(batch, [&](auto& b) { put_input(b, name, column_of(b, values, stride)); });
}

int radclosure_batch_set_output(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride) {
  return changing(batch, [&](auto& b) { put_output(b, name, column_of(b, values, stride)); });
}

int radclosure_batch_set_update(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride) {
  const int code = radclosure_batch_set_input(batch, name, values, stride);
  return code != RADCLOSURE_OK ? code : radclosure_batch_set_output(batch, name, values, stride);
}

int radclosure_batch_set_constant(radclosure_batch* batch, const char* name, double value) {
  return changing(batch, [&](radclosure_batch& b) {
    const std::optional<std::size_t> place = input_named(b, name);
    if (place) return BatchAccess::set_constant(b.views, *place, value);
    b.views.constant(name, value);
  });
}

int radclosure_batch_set_status(radclosure_batch* batch, uint32_t* values, ptrdiff_t stride) {
  return changing(batch, [&](auto& b) { b.views.status(column_of(b, values, stride)); });
}

int radclosure_batch_set_input_block(radclosure_batch* batch, const char* name,
                                     const double* values, int axes, const size_t* extents,
                                     const ptrdiff_t* strides) {
  return changing(batch,
                  [&](auto& b) { put_input(b, name, block_of(values, axes, extents, strides)); });
}

int radclosure_batch_set_output_block(radclosure_batch* batch, const char* name, double* values,
                                      int axes, const size_t* extents, const ptrdiff_t* strides) {
  return changing(batch,
                  [&](auto& b) { put_output(b, name, block_of(values, axes, extents, strides)); });
}

int radclosure_batch_set_update_block(radclosure_batch* batch, const char* name, double* values,
                                      int axes, const size_t* extents, const ptrdiff_t* strides) {
  const int code = radclosure_batch_set_input_block(batch, name, values, axes, extents, strides);
  if (code != RADCLOSURE_OK) return code;
  return radclosure_batch_set_output_block(batch, name, values, axes, extents, strides);
}

int radclosure_batch_set_status_block(radclosure_batch* batch, uint32_t* values, int axes,
                                      const size_t* extents, const ptrdiff_t* strides) {
  return changing(batch,
                  [&](auto& b) { b.views.status(block_of(values, axes, extents, strides)); });
}

int radclosure_batch_shift(radclosure_batch* batch, ptrdiff_t inputs_by, ptrdiff_t outputs_by,
                           ptrdiff_t statuses_by) {
  return changing(batch, [&](auto& b) { b.views.shift(inputs_by, outputs_by, statuses_by); });
}
