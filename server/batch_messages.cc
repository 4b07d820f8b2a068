#include "server/batch_messages.h"

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/wire/protocol.h"

namespace radclosure::server {

Method decode(const v1::Method& message) {
  return {message.closure(), {message.options().begin(), message.options().end()}};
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

wire::MessageWriter start_response(const std::vector<std::string>& outputs, Batch& batch) {
  const std::size_t cells = batch.cells();
  const std::size_t most =
      wire::kMostMessageBytes / (outputs.size() * sizeof(double) + sizeof(Status));
  if (cells > most) {
    throw Error(ErrorCode::kResourceExhausted,
                fmt::format("the answer for {} cells would be over {} MiB; with these outputs "
                            "send at most {} cells in a request",
                            cells, wire::kMostMessageBytes >> 20U, most));
  }
  v1::EvaluateResponse head;
  head.set_cells(cells);
  wire::MessageWriter writer(head.SerializeAsString(), (outputs.size() + 1) * cells);
  for (const std::string& name : outputs) {
    batch.output(name, writer.add_column(v1::EvaluateResponse::kOutputsFieldNumber, name, cells));
  }
  batch.status(writer.add_statuses(v1::EvaluateResponse::kStatusFieldNumber, cells));
  return writer;
}

}  // namespace radclosure::server
