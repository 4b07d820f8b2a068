#include "client/cpp/batch_calls.h"

#include <algorithm>

#include "common/core/refuse.h"
#include "common/wire/requests.h"
#include "common/wire/response_reader.h"

namespace radclosure {
namespace {

// Enough to keep a server's threads and the network busy, and little for it to buffer.
constexpr std::size_t kChunksAhead = 8;

std::string rpc_name(Operation operation) {
  if (operation == Operation::kEvaluate) return "Evaluate";
  if (operation == Operation::kRelax) return "Relax";
  if (operation == Operation::kInitialize) return "Initialize";
  refuse("operation {} is unknown", static_cast<int>(operation));
}

grpc::Status send_whole(Call& call, Operation operation, const Method& method, const Batch& batch,
                        Summary& summary) {
  grpc::Status status =
      call.exchange(rpc_name(operation), wire::write_request(method, batch, 0, batch.cells()));
  if (status.ok()) wire::read_response(call.response(), batch, 0, batch.cells(), summary);
  return status;
}

grpc::Status send_chunks(Call& call, Operation operation, const Method& method, const Batch& batch,
                         std::size_t chunk_cells, Progress& progress) {
  const auto chunk_at = [&](std::size_t first) {
    return std::min(chunk_cells, batch.cells() - first);
  };
  std::size_t sent = progress.answered;
  call.open(rpc_name(operation) + "Stream");
  bool can_write = call.wait_for_one();
  bool can_read = can_write;
  while (can_read && !call.overdue() && progress.answered < batch.cells()) {
    if (!call.reading()) call.read();
    if (can_write && !call.writing() && sent < batch.cells() &&
        sent < progress.answered + kChunksAhead * chunk_cells) {
      const std::size_t count = chunk_at(sent);
      call.write(wire::write_request(method, batch, sent, count), sent + count == batch.cells());
      sent += count;
    }
    const bool ok = call.wait_for_one();
    if (call.reading()) {
      can_write = ok;  // a refusal shows in the read, after the answers before it
    } else if (ok) {
      const std::size_t count = chunk_at(progress.answered);
      wire::read_response(call.response(), batch, progress.answered, count, progress.summary);
      progress.answered += count;
    } else {
      can_read = false;
    }
  }
  grpc::Status status = call.finish();
  if (progress.answered == batch.cells()) return grpc::Status::OK;
  if (!status.ok()) return status;
  return {grpc::StatusCode::INTERNAL, "the stream ended before every cell was answered"};
}

}  // namespace

grpc::Status send_batch(Call& call, Operation operation, const Method& method, const Batch& batch,
                        std::size_t chunk_cells, Progress& progress) {
  return batch.cells() <= chunk_cells
             ? send_whole(call, operation, method, batch, progress.summary)
             : send_chunks(call, operation, method, batch, chunk_cells, progress);
}

}  // namespace radclosure
