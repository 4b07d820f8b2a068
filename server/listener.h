#pragma once

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/logger.h>

#include <optional>
#include <string>
#include <thread>

#include "common/wire/unix_socket.h"
#include "server/access.h"

namespace radclosure::server {

/// The HOST of HOST:PORT, if the address has that form.
std::optional<std::string> host_in(const std::string& address);

/// Where the server listens: HOST:PORT, through gRPC, or unix:PATH, through its own socket.
class Listener {
 public:
  /// Throws Error for another form, or for a socket that cannot be made or is in use.
  Listener(const std::string& address, const Access& access, grpc::ServerBuilder& builder);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  /// Hands the server no more connections, and removes the socket's file.
  ~Listener();

  /// Call this once the server has been built.
  void start(grpc::Server& server, spdlog::logger& log);

  /// What a client should be given: an absolute path, or a host that is no wildcard and the real
  /// port.
  std::string client_address() const;

 private:
  std::string host_;
  int port_ = 0;
  std::string path_;
  std::optional<wire::UnixSocket> socket_;
  std::jthread acceptor_;
};

}  // namespace radclosure::server
