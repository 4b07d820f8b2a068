#pragma once

#include "client/bench/workload.h"

namespace radclosure::bench {

/// The transport's baseline: sends the inputs over a unix socket in chunks, to a thread that
/// answers each with as many bytes as its outputs and statuses have. Nothing is computed.
void exchange_over_socket(Workload& workload);

}  // namespace radclosure::bench
