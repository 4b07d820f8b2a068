#pragma once

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/logger.h>

#include <optional>
#include <string>
#include <thread>

#include "common/wire/unix_socket.h"
#include "server/access.h"
#include "server/tcp_port.h"

namespace radclosure::server {

/// Where the server listens: HOST:PORT, through gRPC, or unix:PATH, through its own socket.
class Listener {
 public:
  /// Throws Error for another form, or for a socket that cannot be made or is in use.
  Listener(const ServerOptions& options, const Access& access, grpc::ServerBuilder& builder);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  /// Hands the server no more connections, and removes the socket's file.
  ~Listener();

  /// Call this once the server has been built.
  void start(grpc::Server& server, spdlog::logger& log);

  /// What a client should be given: an absolute path, or a host that is no wildcard and the real
  /// port.
  const std::string& client_address() const { return client_address_; }

 private:
  void listen_on_unix(const std::string& path, const Access& access, grpc::ServerBuilder& builder);
  void listen_on_tcp(const HostAndPort& wanted, const Access& access, grpc::ServerBuilder& builder);

  std::string client_address_;
  std::optional<TcpPort> port_;
  std::string path_;
  std::optional<wire::UnixSocket> socket_;
  std::jthread acceptor_;
};

}  // namespace radclosure::server
