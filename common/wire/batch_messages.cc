#include "common/wire/batch_messages.h"

#include <algorithm>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"

namespace radclosure::wire {

void encode(const Method& method, v1::Method& message) {
  message.set_closure(method.closure);
  message.mutable_options()->insert(method.options.begin(), method.options.end());
}

Method decode(const v1::Method& message) {
  return {message.closure(), {message.options().begin(), message.options().end()}};
}

grpc::ByteBuffer write_request(const Method& method, const Batch& batch, std::size_t first,
                               std::size_t count) {
  v1::EvaluateRequest head;
  encode(method, *head.mutable_method());
  head.set_cells(count);
  for (const Batch::Output& output : batch.outputs()) head.add_outputs(output.name);

  MessageWriter writer(head, batch.inputs().size() * count);
  for (const Batch::Input& input : batch.inputs()) {
    const Strided<const double> from = input.values();
    const bool constant = count > 0 && (from.count == 1 || from.stride == 0);
    const Strided<double> to = writer.add_column(v1::EvaluateRequest::kInputsFieldNumber,
                                                 input.name, constant ? 1 : count);
    if (constant) {
      to[0] = from[0];
    } else if (from.stride == 1) {
      std::copy_n(from.data + first, count, to.data);
    } else {
      for (std::size_t i = 0; i < count; ++i) to[i] = from[first + i];
    }
  }
  return writer.finish();
}

Batch view_request(const v1::EvaluateRequest& request) {
  // A string's buffer, inside the object or on the heap, is aligned at least like the object.
  static_assert(alignof(std::string) >= alignof(double));
  Batch batch(request.cells());
  for (const v1::Column& column : request.inputs()) {
    const std::string& bytes = column.values();
    if (bytes.size() % sizeof(double) != 0) {
      refuse("column {} has {} bytes, which is not whole doubles; send 8 bytes for each value",
             quote(column.name()), bytes.size());
    }
    batch.input(column.name(),
                {reinterpret_cast<const double*>(bytes.data()), bytes.size() / sizeof(double)});
  }
  check_shape(batch);
  return batch;
}

MessageWriter start_response(const std::vector<std::string>& outputs, Batch& batch) {
  const std::size_t cells = batch.cells();
  const std::size_t most = kMostMessageBytes / (outputs.size() * sizeof(double) + sizeof(Status));
  if (cells > most) {
    throw Error(ErrorCode::kResourceExhausted,
                fmt::format("the answer for {} cells would be over {} MiB; with these outputs "
                            "send at most {} cells in a request",
                            cells, kMostMessageBytes >> 20U, most));
  }
  v1::EvaluateResponse head;
  head.set_cells(cells);
  MessageWriter writer(head, (outputs.size() + 1) * cells);
  for (const std::string& name : outputs) {
    batch.output(name, writer.add_column(v1::EvaluateResponse::kOutputsFieldNumber, name, cells));
  }
  batch.status(writer.add_statuses(v1::EvaluateResponse::kStatusFieldNumber, cells));
  return writer;
}

}  // namespace radclosure::wire
