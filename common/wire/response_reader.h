#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstddef>

#include "radclosure/evaluator.h"

namespace radclosure::wire {

/// Copies a serialized EvaluateResponse straight into `count` of the batch's cells, and adds them
/// to `summary`. Throws Error, with nothing written, if it is not the answer for them.
void read_response(const grpc::ByteBuffer& response, const Batch& batch, std::size_t first,
                   std::size_t count, Summary& summary);

}  // namespace radclosure::wire
