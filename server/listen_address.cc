#include "server/listen_address.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <filesystem>

#include "common/core/refuse.h"

namespace radclosure::server {
namespace {

constexpr std::string_view kUnix = "unix:";

bool is_port(std::string_view text) {
  std::uint16_t port = 0;
  const auto [stop, fault] = std::from_chars(text.data(), text.data() + text.size(), port);
  return fault == std::errc() && stop == text.data() + text.size();
}

// gRPC replaces a socket file without asking, which would cut off a running server.
void check_socket_is_free(const std::string& path) {
  sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = {}};
  if (path.size() >= sizeof address.sun_path) {
    refuse("socket path {} is too long; the limit is {} bytes", quote(path),
           sizeof address.sun_path - 1);
  }
  path.copy(address.sun_path, path.size());
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool taken =
      connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 || errno == EAGAIN;
  close(probe);
  if (taken) {
    throw Error(ErrorCode::kUnavailable,
                fmt::format("cannot listen on {}: a server is listening there", quote(path)));
  }
}

std::string host_name() {
  std::array<char, 256> name = {};
  return gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "localhost";
}

}  // namespace

ListenAddress::ListenAddress(const std::string& text) : text_(text) {
  if (text.starts_with(kUnix) && text.size() > kUnix.size()) {
    const std::string path =
        std::filesystem::absolute(text.substr(kUnix.size())).lexically_normal();
    check_socket_is_free(path);
    text_ = std::string(kUnix) + path;
    return;
  }
  const std::size_t colon = text.rfind(':');
  if (colon == 0 || colon == std::string::npos || !is_port(text.substr(colon + 1))) {
    refuse("cannot listen on {}; give HOST:PORT (port 0 picks a free one) or unix:PATH",
           quote(text));
  }
  host_ = text.substr(0, colon);
}

std::string ListenAddress::for_clients(int port) const {
  if (host_.empty()) return text_;
  const bool wildcard = host_ == "0.0.0.0" || host_ == "[::]";
  return fmt::format("{}:{}", wildcard ? host_name() : host_, port);
}

}  // namespace radclosure::server
