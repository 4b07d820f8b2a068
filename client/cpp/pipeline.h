#pragma once

#include <cstddef>

#include "radclosure/evaluator.h"
#include "radclosure/v1/closure_service.grpc.pb.h"

namespace radclosure {

/// Sends a batch through one stream in chunks, a few ahead of their answers. It all happens on the
/// calling thread. Returns the stream's status; throws Error if an answer is wrong.
grpc::Status pipeline_batch(v1::ClosureService::Stub& stub, grpc::ClientContext& context,
                            const Method& method, const Batch& batch, std::size_t chunk_cells,
                            Summary& summary);

}  // namespace radclosure
