#pragma once

#include <grpc/impl/codegen/grpc_types.h>

#include <array>
#include <utility>

namespace radclosure::wire {

/// Channel arguments for both ends. A stream may send this far ahead of its reader and no farther.
/// Left alone, gRPC widens the window without bound on a fast link, and a client that never reads
/// could fill the server's memory.
inline constexpr std::array<std::pair<const char*, int>, 4> kFlowControl = {{
    {GRPC_ARG_HTTP2_BDP_PROBE, 0},
    {GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 4 << 20},
    {GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 2 << 20},
    {GRPC_ARG_HTTP2_WRITE_BUFFER_SIZE, 2 << 20},
}};

}  // namespace radclosure::wire
