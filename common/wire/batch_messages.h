#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/wire/message_writer.h"
#include "radclosure/evaluator.h"
#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::wire {

/// The largest request or answer.
inline constexpr std::size_t kMostMessageBytes = std::size_t{64} << 20U;

void encode(const Method& method, v1::Method& message);
Method decode(const v1::Method& message);

/// The serialized EvaluateRequest for `count` of the batch's cells.
grpc::ByteBuffer write_request(const Method& method, const Batch& batch, std::size_t first,
                               std::size_t count);

/// A batch that views the request's columns. Refuses bytes that are not whole doubles.
Batch view_request(const v1::EvaluateRequest& request);

/// Starts the EvaluateResponse for `batch`, and makes its columns the batch's outputs.
/// Refuses an answer over kMostMessageBytes.
MessageWriter start_response(const std::vector<std::string>& outputs, Batch& batch);

}  // namespace radclosure::wire
