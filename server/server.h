#pragma once

#include <spdlog/logger.h>

#include <chrono>
#include <memory>
#include <string>

#include "radclosure/embedded.h"
#include "server/limits.h"

namespace radclosure::server {

/// The strings are the paths of files, or empty.
struct AccessOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string token_file;
  /// Allows listening beyond loopback without them.
  bool insecure = false;
  unsigned socket_mode = 0600;
};

struct ServerOptions {
  /// HOST:PORT or unix:PATH. Port 0 picks a free one.
  std::string listen = "127.0.0.1:20911";
  /// The host by which clients reach it, if that is not the one in `listen`.
  std::string advertise;
  /// By default its threads are all the cores that the process may use.
  EmbeddedOptions engine = {.threads = 0};
  /// How long the calls under way may take to finish when the server stops.
  std::chrono::duration<double> grace = std::chrono::seconds(30);
  /// How long before that it still takes calls, while balancers see that it is NOT_SERVING.
  std::chrono::duration<double> drain = {};
  /// HOST:PORT for Prometheus, or empty.
  std::string metrics;
  AccessOptions access;
  Limits limits;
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

}  // namespace radclosure::server
