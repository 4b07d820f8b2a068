// The response by which a server says that it is still at work. It is the same on every stream.
#pragma once

#include "common/wire/fields.h"
#include "common/wire/protocol.h"
#include "common/wire/requests.h"

namespace radclosure::wire {

static_assert(int{response::kHeartbeat} == int{share_response::kHeartbeat});

inline grpc::ByteBuffer heartbeat() { return to_buffer(integer_field(response::kHeartbeat, 1)); }

/// Throws Malformed.
inline bool is_heartbeat(const grpc::ByteBuffer& message) {
  constexpr std::size_t kLongest = 256;  // spares most answers a second parse
  if (message.Length() > kLongest) return false;
  const std::vector<grpc::Slice> slices = slices_of(message);
  return Message(Bytes(slices)).integer(response::kHeartbeat) != 0;
}

}  // namespace radclosure::wire
