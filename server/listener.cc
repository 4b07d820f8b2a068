#include "server/listener.h"

#include <grpcpp/server_posix.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure::server {
namespace {

bool is_port(std::string_view text) {
  std::uint16_t port = 0;
  const auto [stop, fault] = std::from_chars(text.data(), text.data() + text.size(), port);
  return fault == std::errc() && stop == text.data() + text.size();
}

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

}  // namespace

std::optional<std::string> host_in(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  if (colon == 0 || colon == std::string::npos || !is_port(address.substr(colon + 1))) {
    return std::nullopt;
  }
  return address.substr(0, colon);
}

Listener::Listener(const std::string& address, const Access& access, grpc::ServerBuilder& builder) {
  if (const auto path = wire::unix_socket_path(address); path && !path->empty()) {
    try {
      path_ = std::filesystem::absolute(*path);
      remove_if_stale(path_);
      socket_.emplace(wire::UnixSocket::listen(path_, access.socket_mode()));
    } catch (const std::system_error& error) {
      throw Error(ErrorCode::kUnavailable,
                  fmt::format("cannot listen on {}: {}", quote(address), error.what()));
    }
    // The kernel reports a local client that dies, and one that is busy answers no ping.
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, std::numeric_limits<int>::max());
    return;
  }
  host_ = host_in(address).value_or("");
  if (host_.empty()) {
    refuse("cannot listen on {}; give HOST:PORT (port 0 picks a free one) or unix:PATH",
           quote(address));
  }
  builder.AddListeningPort(address, access.credentials_for(host_), &port_);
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

std::string Listener::client_address() const {
  if (socket_) return "unix:" + path_;
  const bool wildcard = host_ == "0.0.0.0" || host_ == "[::]";
  return fmt::format("{}:{}", wildcard ? host_name() : host_, port_);
}

}  // namespace radclosure::server
