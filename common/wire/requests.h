#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure::wire {

/// The EvaluateRequest for `count` of the batch's cells.
grpc::ByteBuffer write_request(const Method& method, const Batch& batch, std::size_t first,
                               std::size_t count);

/// Where a column is in a shared region, as in the protocol.
struct Place {
  std::string name;
  std::uint64_t offset;
  std::int64_t stride;
};

struct Places {
  std::size_t cells = 0;
  std::uint64_t status_offset = 0;
  std::vector<Place> inputs = {};
  std::vector<Place> outputs = {};
};

grpc::ByteBuffer write_share_request(Operation operation, const Method& method,
                                     const Places& places);

grpc::ByteBuffer write_plan_request(Operation operation, const Method& method,
                                    const std::vector<std::string>& wanted);

/// A message from its serialized fields.
grpc::ByteBuffer to_buffer(const std::string& fields);

}  // namespace radclosure::wire
