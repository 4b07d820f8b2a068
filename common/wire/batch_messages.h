#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"
#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::wire {

/// The largest request or answer.
inline constexpr std::size_t kMostMessageBytes = std::size_t{64} << 20U;

void encode(const Method& method, v1::Method& message);
Method decode(const v1::Method& message);

// The client's side.

/// A request with the batch's names, and no cells yet.
v1::EvaluateRequest empty_request(const Method& method, const Batch& batch);
/// Puts `count` of the batch's cells into such a request, reusing its buffers.
void fill_request(const Batch& batch, std::size_t first, std::size_t count,
                  v1::EvaluateRequest& request);
/// Checks the answer for those cells, copies it to the batch, and adds it to `summary`.
void take_response(const v1::EvaluateResponse& response, const Batch& batch, std::size_t first,
                   std::size_t count, Summary& summary);

// The server's side.

/// Sizes `response` for the named outputs, and returns a batch that views both messages.
/// Refuses bytes that are not whole doubles, and an answer over kMostMessageBytes.
Batch view_messages(const v1::EvaluateRequest& request, const std::vector<std::string>& outputs,
                    v1::EvaluateResponse& response);

}  // namespace radclosure::wire
