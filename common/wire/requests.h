#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstddef>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure::wire {

/// The EvaluateRequest for `count` of the batch's cells.
grpc::ByteBuffer write_request(const Method& method, const Batch& batch, std::size_t first,
                               std::size_t count);

grpc::ByteBuffer write_plan_request(Operation operation, const Method& method,
                                    const std::vector<std::string>& wanted);

/// A message from its serialized fields.
grpc::ByteBuffer to_buffer(const std::string& fields);

}  // namespace radclosure::wire
