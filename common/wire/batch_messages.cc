#include "common/wire/batch_messages.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"

namespace radclosure::wire {
namespace {

static_assert(std::endian::native == std::endian::little, "columns are little-endian");

// A string's buffer, inside the object or on the heap, is aligned at least like a pointer.
static_assert(alignof(std::string) >= alignof(double));

template <class T>
Strided<const T> values_in(const std::string& bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class T>
Strided<T> room_in(std::string& bytes, std::size_t count) {
  bytes.resize(count * sizeof(T));
  return {reinterpret_cast<T*>(bytes.data()), count};
}

template <class T>
Strided<T> part(const Strided<T>& values, std::size_t first, std::size_t count) {
  return {count == 0 ? nullptr : &values[first], count, values.stride};
}

template <class T>
void copy(const Strided<const T>& from, const Strided<T>& to) {
  if (from.stride == 1 && to.stride == 1 && from.count > 0) {
    std::memcpy(to.data, from.data, from.count * sizeof(T));
    return;
  }
  for (std::size_t i = 0; i < from.count; ++i) to[i] = from[i];
}

void check_response(const v1::EvaluateResponse& response, const Batch& batch, std::size_t count) {
  bool sized = response.cells() == count && response.status().size() == count * sizeof(Status);
  for (const v1::Column& column : response.outputs()) {
    sized = sized && column.values().size() == count * sizeof(double);
  }
  if (!sized) {
    throw Error(ErrorCode::kInternal,
                fmt::format("the server's answer does not hold the {} cells asked for", count));
  }
  // The server accepted every name, and keeps their order unless one stands for a group.
  int index = 0;
  for (const Batch::Output& output : batch.outputs()) {
    if (index >= response.outputs_size() || response.outputs(index++).name() != output.name) {
      refuse_group_as_output(output.name);
    }
  }
}

}  // namespace

void encode(const Method& method, v1::Method& message) {
  message.set_closure(method.closure);
  message.mutable_options()->insert(method.options.begin(), method.options.end());
}

Method decode(const v1::Method& message) {
  return {message.closure(), {message.options().begin(), message.options().end()}};
}

v1::EvaluateRequest empty_request(const Method& method, const Batch& batch) {
  v1::EvaluateRequest request;
  encode(method, *request.mutable_method());
  for (const Batch::Input& input : batch.inputs()) request.add_inputs()->set_name(input.name);
  for (const Batch::Output& output : batch.outputs()) request.add_outputs(output.name);
  return request;
}

void fill_request(const Batch& batch, std::size_t first, std::size_t count,
                  v1::EvaluateRequest& request) {
  request.set_cells(count);
  int index = 0;
  for (const Batch::Input& input : batch.inputs()) {
    const Strided<const double> all = input.values();
    const bool constant = all.count == 1 || (all.stride == 0 && all.count > 0);
    const Strided<const double> values = constant ? part(all, 0, 1) : part(all, first, count);
    copy(values, room_in<double>(*request.mutable_inputs(index++)->mutable_values(), values.count));
  }
}

void take_response(const v1::EvaluateResponse& response, const Batch& batch, std::size_t first,
                   std::size_t count, Summary& summary) {
  check_response(response, batch, count);
  int index = 0;
  for (const Batch::Output& output : batch.outputs()) {
    copy(values_in<double>(response.outputs(index++).values()), part(output.values, first, count));
  }
  const Strided<const Status> statuses = values_in<Status>(response.status());
  for (std::size_t i = 0; i < count; ++i) tally(summary, statuses[i]);
  if (batch.statuses()) copy(statuses, part(*batch.statuses(), first, count));
}

Batch view_messages(const v1::EvaluateRequest& request, const std::vector<std::string>& outputs,
                    v1::EvaluateResponse& response) {
  const std::size_t cells = request.cells();
  Batch batch(cells);
  for (const v1::Column& column : request.inputs()) {
    if (column.values().size() % sizeof(double) != 0) {
      refuse("column {} has {} bytes, which is not whole doubles; send 8 bytes for each value",
             quote(column.name()), column.values().size());
    }
    batch.input(column.name(), values_in<double>(column.values()));
  }
  check_shape(batch);

  const std::size_t most = kMostMessageBytes / (outputs.size() * sizeof(double) + sizeof(Status));
  if (cells > most) {
    throw Error(ErrorCode::kResourceExhausted,
                fmt::format("the answer for {} cells would be over {} MiB; with these outputs "
                            "send at most {} cells in a request",
                            cells, kMostMessageBytes >> 20U, most));
  }
  // Buffers from an earlier answer are reused as they are: the engine overwrites every value.
  response.set_cells(cells);
  const auto count = static_cast<int>(outputs.size());
  while (response.outputs_size() > count) response.mutable_outputs()->RemoveLast();
  while (response.outputs_size() < count) response.add_outputs();
  for (int i = 0; i < count; ++i) {
    v1::Column& column = *response.mutable_outputs(i);
    column.set_name(outputs[i]);
    batch.output(outputs[i], room_in<double>(*column.mutable_values(), cells));
  }
  batch.status(room_in<Status>(*response.mutable_status(), cells));
  return batch;
}

}  // namespace radclosure::wire
