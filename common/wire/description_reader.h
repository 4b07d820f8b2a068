#pragma once

#include <grpcpp/support/byte_buffer.h>

#include "radclosure/description.h"

namespace radclosure::wire {

/// Each throws Error for bytes that are no message.
Plan read_plan(const grpc::ByteBuffer& response);
Description read_description(const grpc::ByteBuffer& response);

}  // namespace radclosure::wire
