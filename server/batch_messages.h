#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/wire/message_writer.h"
#include "radclosure/evaluator.h"
#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::server {

Method decode(const v1::Method& message);

/// A batch that views the request's columns. Refuses bytes that are not whole doubles.
Batch view_request(const v1::EvaluateRequest& request);

/// Starts the EvaluateResponse for `batch`, and makes its columns the batch's outputs.
/// Refuses an answer over kMostMessageBytes.
wire::MessageWriter start_response(const std::vector<std::string>& outputs, Batch& batch);

}  // namespace radclosure::server
