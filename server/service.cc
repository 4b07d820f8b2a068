#include "server/service.h"

#include <utility>

#include "server/description_messages.h"

namespace radclosure::server {
namespace {

std::string description_of(const Engine& engine) {
  v1::DescribeResponse response;
  encode(engine.describe(), response);
  return response.SerializeAsString();
}

const char* reason_for(ErrorCode code) {
  if (code == ErrorCode::kUnauthenticated) return "unauthenticated";
  return code == ErrorCode::kUnavailable ? "draining" : "invalid";
}

}  // namespace

Service::Service(const EmbeddedOptions& options, const Limits& given, bool is_local,
                 std::shared_ptr<spdlog::logger> logger)
    : engine(options),
      limits(given),
      shares_memory(is_local),
      log(std::move(logger)),
      description(description_of(engine)),
      memory("max-memory", limits.memory_bytes, limits.memory_bytes / 4 + 1, metrics.work_bytes),
      regions("max-shared", limits.shared_bytes, limits.shared_bytes, metrics.shared_bytes) {}

Outcome Service::refusal(const std::string& peer) {
  const auto end = [&](const char* reason, ErrorCode code, const char* cause, bool is_busy) {
    metrics.count_refusal(reason);
    // Clients repeat these by design, which would flood the log.
    const bool is_routine = is_busy || code == ErrorCode::kUnavailable;
    log->log(is_routine ? spdlog::level::debug : spdlog::level::warn, "refused a call from {}: {}",
             peer, cause);
    return Outcome{{static_cast<grpc::StatusCode>(code), cause}, is_busy};
  };
  try {
    throw;
  } catch (const OverLimit& error) {
    return end(error.flag(), error.code(), error.what(), error.is_busy());
  } catch (const Error& error) {
    return end(reason_for(error.code()), error.code(), error.what(), false);
  } catch (const std::bad_alloc&) {
    return end("out-of-memory", ErrorCode::kResourceExhausted, "the server is out of memory",
               false);
  } catch (const std::exception& error) {
    return end("internal", ErrorCode::kInternal, error.what(), false);
  }
}

}  // namespace radclosure::server
