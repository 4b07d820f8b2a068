#include "client/cpp/batch_cargo.h"

#include <algorithm>

#include "common/core/refuse.h"
#include "common/core/tile.h"
#include "common/wire/response_reader.h"

namespace radclosure::remote {
namespace {

std::string_view stream_for(Operation operation) {
  if (operation == Operation::kEvaluate) return "EvaluateStream";
  if (operation == Operation::kRelax) return "RelaxStream";
  if (operation == Operation::kInitialize) return "InitializeStream";
  refuse("operation {} is unknown", static_cast<int>(operation));
}

std::size_t cells_in_message(const Batch& batch, std::size_t bytes) {
  const std::size_t columns = std::max(batch.inputs().size(), batch.outputs().size()) + 1;
  return std::max<std::size_t>(bytes / (columns * sizeof(double)), 1);
}

}  // namespace

BatchCargo::BatchCargo(Operation operation, const Method& method, const Batch& batch,
                       const RemoteOptions& options)
    : operation_(operation),
      method_(method),
      batch_(batch),
      stream_rpc_(stream_for(operation)),
      message_cells_(cells_in_message(batch, options.chunk_bytes)),
      may_share_(options.shared_memory && Staging::can_hold(batch)) {}

std::string_view BatchCargo::rpc_for(const Server& server) const {
  return may_share_ && server.may_share ? kShare : stream_rpc_;
}

std::size_t BatchCargo::chunk_cells(const Lane& lane) {
  const std::size_t most =
      lane.region ? staging_in(lane).chunk_cells(message_cells_) : message_cells_;
  // Many sets leave few cells to a chunk, and a part of a vector costs as much as a whole one.
  return most < kWidestVector ? most : most - most % kWidestVector;
}

grpc::ByteBuffer BatchCargo::write(const Lane& lane, Chunk chunk) {
  if (!lane.region) return wire::write_request(method_, batch_, chunk.first, chunk.count);
  return wire::write_share_request(
      operation_, method_, staging_in(lane).put(chunk, lane.answers() + lane.flying().size()));
}

void BatchCargo::read(const Lane& lane) {
  const Chunk chunk = lane.flying().front();
  if (lane.region) return staging_in(lane).take(chunk, lane.answers(), summary_);
  wire::read_response(lane.answer(), batch_, chunk.first, chunk.count, summary_);
}

}  // namespace radclosure::remote
