// Requests, from the bytes that a client sent. Nothing is allocated beyond the limits.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "common/wire/fields.h"
#include "common/wire/requests.h"
#include "radclosure/evaluator.h"
#include "server/limits.h"

namespace radclosure::server {

struct SentColumn {
  std::string name;
  wire::Bytes values;
};

/// What any of the requests says. It refers to the message's slices.
struct Request {
  Operation operation = Operation::kEvaluate;
  Method method;
  std::size_t cells = 0;
  std::vector<std::string> wanted;
  std::vector<SentColumn> columns;

  // For Share.
  std::vector<wire::Place> inputs;
  std::vector<wire::Place> outputs;
  std::uint64_t status_offset = 0;
  std::uint64_t region_bytes = 0;
};

// Each throws Error for a request that is wrong, and OverLimit.
Request read_batch_request(wire::Bytes bytes, Operation operation, const Limits& limits);
Request read_share_request(wire::Bytes bytes, const Limits& limits);
Request read_plan_request(wire::Bytes bytes, const Limits& limits);

/// A batch over the request's places. Refuses one that is not wholly inside the region.
Batch view_region(const Request& request, std::span<std::byte> region);

}  // namespace radclosure::server
