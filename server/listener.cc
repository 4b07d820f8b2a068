#include "server/listener.h"

#include <grpcpp/server_posix.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure::server {
namespace {

// The socket of a server that was killed. A live one, or any other file, stays.
void remove_if_stale(const std::string& path) {
  try {
    wire::UnixSocket::connect(path);
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::connection_refused && std::filesystem::is_socket(path)) {
      std::filesystem::remove(path);
    }
  }
}

std::string host_name() {
  std::array<char, 256> name = {};
  return gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "localhost";
}

std::string host_for_clients(const std::string& listening, const std::string& advertised) {
  if (advertised.empty())
    return listening == "0.0.0.0" || listening == "::" ? host_name() : listening;
  const std::optional<HostAndPort> given = HostAndPort::in(advertised + ":0");
  if (!given || std::ranges::count(given->host, ':') == 1 ||
      given->host.find_first_of("[], /") != std::string::npos) {
    refuse("--advertise is {}; give a host's name or address, without a port", quote(advertised));
  }
  return given->host;
}

}  // namespace

Listener::Listener(const ServerOptions& options, const Access& access,
                   grpc::ServerBuilder& builder) {
  const std::optional<std::string> path = wire::unix_socket_path(options.listen);
  const std::optional<HostAndPort> wanted = HostAndPort::in(options.listen);
  if (path ? path->empty() : !wanted) {
    refuse("cannot listen on {}; give HOST:PORT (port 0 picks a free one) or unix:PATH",
           quote(options.listen));
  }
  if (path && !options.advertise.empty()) refuse("--advertise is not for a unix socket");
  try {
    if (path) {
      listen_on_unix(*path, access, builder);
      client_address_ = "unix:" + path_;
    } else {
      const std::string host = host_for_clients(wanted->host, options.advertise);
      listen_on_tcp(*wanted, access, builder);
      client_address_ = HostAndPort{host, port_->number()}.text();
    }
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw Error(ErrorCode::kUnavailable,
                fmt::format("cannot listen on {}: {}", quote(options.listen), error.what()));
  }
}

void Listener::listen_on_unix(const std::string& path, const Access& access,
                              grpc::ServerBuilder& builder) {
  path_ = std::filesystem::absolute(path);
  remove_if_stale(path_);
  socket_.emplace(wire::UnixSocket::listen(path_, access.socket_mode()));
  // The kernel reports a local client that dies, and one that is busy answers no ping.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, std::numeric_limits<int>::max());
}

void Listener::listen_on_tcp(const HostAndPort& wanted, const Access& access,
                             grpc::ServerBuilder& builder) {
  const std::shared_ptr<grpc::ServerCredentials> credentials = access.credentials_for(wanted.host);
  for (const TcpPort::Socket& socket : port_.emplace(wanted).sockets()) {
    builder.AddListeningPort(socket.address.text(), credentials);
  }
  // Frees what a client held whose node has gone down.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 600'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  // By default a second server would share the port in silence.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
}

Listener::~Listener() {
  if (!socket_) return;
  unlink(path_.c_str());
  acceptor_.request_stop();
  socket_->stop_accepting();
}

void Listener::start(grpc::Server& server, spdlog::logger& log) {
  port_.reset();  // gRPC has its own sockets
  if (!socket_) return;
  acceptor_ = std::jthread([this, &server, &log](const std::stop_token& stop) {
    while (true) {
      try {
        grpc::AddInsecureChannelFromFd(&server, socket_->accept().release());
      } catch (const std::system_error& error) {
        if (stop.stop_requested()) return;
        // Such as too many open files, which passes when a client leaves.
        log.warn("cannot accept a client: {}", error.what());
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
      }
    }
  });
}

}  // namespace radclosure::server
