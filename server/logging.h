#pragma once

#include <spdlog/logger.h>

#include <memory>
#include <string>

namespace radclosure::server {

/// The process's log, on standard error, which takes gRPC's messages too. Whatever a message holds,
/// it is one line of printable ASCII: plain, or a JSON object.
std::shared_ptr<spdlog::logger> open_log(const std::string& level, bool as_json);

}  // namespace radclosure::server
