#include "server/tcp_port.h"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <memory>
#include <system_error>

namespace radclosure::server {
namespace {

constexpr int kPortsTried = 16;

using AddressList = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

AddressList look_up(const std::string& host, std::uint16_t port) {
  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const int fault = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found);
  return {fault == 0 ? found : nullptr, freeaddrinfo};
}

std::vector<std::string> numeric_hosts(const std::string& host) {
  // gRPC's clients try both, whatever /etc/hosts says.
  if (host == "localhost") return {"127.0.0.1", "::1"};
  std::vector<std::string> hosts;
  const AddressList found = look_up(host, 0);
  for (const addrinfo* one = found.get(); one != nullptr; one = one->ai_next) {
    std::array<char, NI_MAXHOST> text = {};
    getnameinfo(one->ai_addr, one->ai_addrlen, text.data(), text.size(), nullptr, 0,
                NI_NUMERICHOST);
    if (std::ranges::count(hosts, text.data()) == 0) hosts.emplace_back(text.data());
  }
  return hosts;
}

// Gives 0 or errno, and puts the real port in the address.
int bind_socket(TcpPort::Socket& socket) {
  const AddressList found = look_up(socket.address.host, socket.address.port);
  if (!found) return EADDRNOTAVAIL;
  socket.descriptor = ::socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (socket.descriptor < 0) return errno;
  const int on = 1;
  const int off = 0;
  setsockopt(socket.descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const bool is_ipv6 = found->ai_family == AF_INET6;
  if (is_ipv6) setsockopt(socket.descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
  if (bind(socket.descriptor, found->ai_addr, found->ai_addrlen) != 0 ||
      getsockname(socket.descriptor, found->ai_addr, &found->ai_addrlen) != 0) {
    const int fault = errno;
    close(socket.descriptor);
    return fault;
  }
  socket.address.port = ntohs(is_ipv6 ? reinterpret_cast<sockaddr_in6*>(found->ai_addr)->sin6_port
                                      : reinterpret_cast<sockaddr_in*>(found->ai_addr)->sin_port);
  return 0;
}

}  // namespace

std::optional<HostAndPort> HostAndPort::in(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  if (colon == std::string::npos) return std::nullopt;
  HostAndPort parts = {address.substr(0, colon)};
  if (parts.host.starts_with('[') && parts.host.ends_with(']')) {
    parts.host = parts.host.substr(1, parts.host.size() - 2);
  }
  const char* const end = address.data() + address.size();
  const auto [stop, fault] = std::from_chars(&address[colon + 1], end, parts.port);
  if (parts.host.empty() || fault != std::errc() || stop != end) return std::nullopt;
  return parts;
}

std::string HostAndPort::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

bool is_loopback(const std::string& host) {
  const std::vector<std::string> hosts = numeric_hosts(host);
  return !hosts.empty() && std::ranges::all_of(hosts, [](const std::string& one) {
    return one == "::1" || one.starts_with("127.");
  });
}

TcpPort::TcpPort(const HostAndPort& wanted) {
  const std::vector<std::string> hosts = numeric_hosts(wanted.host);
  if (hosts.empty()) throw std::runtime_error("the host's name is unknown");
  int fault = bind_all(hosts, wanted.port);
  for (int tried = 1; fault == EADDRINUSE && wanted.port == 0 && tried < kPortsTried; ++tried) {
    fault = bind_all(hosts, 0);
  }
  if (fault == EADDRNOTAVAIL && wanted.host == "::") fault = bind_all({"0.0.0.0"}, wanted.port);
  if (fault == EADDRNOTAVAIL) throw std::runtime_error("the address is not this machine's");
  if (fault != 0) throw std::system_error(fault, std::generic_category());
}

// Gives 0, or errno and no sockets.
int TcpPort::bind_all(const std::vector<std::string>& hosts, std::uint16_t port) {
  for (const std::string& host : hosts) {
    Socket socket = {-1, {host, sockets_.empty() ? port : number()}};
    const int fault = bind_socket(socket);
    if (fault == 0) {
      sockets_.push_back(socket);
    } else if (fault != EADDRNOTAVAIL && fault != EAFNOSUPPORT) {
      close_all();
      return fault;
    }
  }
  return sockets_.empty() ? EADDRNOTAVAIL : 0;
}

void TcpPort::close_all() {
  for (const Socket& socket : sockets_) {
    if (socket.descriptor >= 0) close(socket.descriptor);
  }
  sockets_.clear();
}

}  // namespace radclosure::server
