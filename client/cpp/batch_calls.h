#pragma once

#include <cstddef>

#include "client/cpp/call.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// How far a batch has come.
struct Progress {
  std::size_t answered = 0;
  Summary summary;
};

/// Runs the rest of a batch on a server: in one unary call if it fits in a chunk, and
/// otherwise through one stream, a few chunks ahead of their answers.
/// Returns the call's status; throws Error if an answer is wrong.
grpc::Status send_batch(Call& call, Operation operation, const Method& method, const Batch& batch,
                        std::size_t chunk_cells, Progress& progress);

}  // namespace radclosure
