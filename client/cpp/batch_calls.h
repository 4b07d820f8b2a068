#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <cstddef>
#include <memory>

#include "radclosure/evaluator.h"

namespace radclosure {

/// How far a batch has come.
struct Progress {
  std::size_t answered = 0;
  Summary summary;
};

/// Evaluates the rest of a batch on a server: in one unary call if it fits in a chunk, and
/// otherwise through one stream, a few chunks ahead of their answers. It all happens on the
/// calling thread. Returns the call's status; throws Error if an answer is wrong.
grpc::Status send_batch(const std::shared_ptr<grpc::Channel>& channel, grpc::ClientContext& context,
                        const Method& method, const Batch& batch, std::size_t chunk_cells,
                        Progress& progress);

}  // namespace radclosure
