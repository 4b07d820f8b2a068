#pragma once

#include <spdlog/logger.h>

#include <chrono>
#include <memory>
#include <string>

#include "radclosure/embedded.h"

namespace radclosure::server {

struct ServerOptions {
  /// HOST:PORT or unix:PATH. Port 0 picks a free one.
  std::string listen = "127.0.0.1:20911";
  /// By default its threads are all the cores that the process may use.
  EmbeddedOptions engine = {.threads = 0};
  /// How long the calls under way may take to finish when the server stops.
  std::chrono::duration<double> grace = std::chrono::seconds(30);
};

/// The closure service, with the standard health and reflection services.
class Server {
 public:
  /// Starts serving. Throws Error if it cannot listen.
  Server(const ServerOptions& options, std::shared_ptr<spdlog::logger> log);
  /// Takes no more calls, and returns when those under way have finished or their time is up.
  ~Server();

  /// The address for clients, with the real port.
  const std::string& address() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Sends gRPC's own messages to `log`. This is a setting of the whole process.
void capture_grpc_logs(std::shared_ptr<spdlog::logger> log);

}  // namespace radclosure::server
