#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace radclosure::server {

struct HostAndPort {
  /// If the address has the form HOST:PORT.
  static std::optional<HostAndPort> in(const std::string& address);

  /// With an IPv6 address in brackets.
  std::string text() const;

  std::string host;
  std::uint16_t port = 0;
};

/// Whether all of the host's addresses are loopback's.
bool is_loopback(const std::string& host);

/// One port, bound on every address of a host that this machine has. Left to itself, gRPC is
/// content with any one of them, and clients of the others then reach whatever else listens there.
/// The sockets do not listen, so they hold the port for gRPC and still let it bind its own.
class TcpPort {
 public:
  struct Socket {
    /// -1 once it has been taken over.
    int descriptor;
    /// In numbers.
    HostAndPort address;
  };

  /// Port 0 picks one that is free on all. Throws std::runtime_error with the cause.
  explicit TcpPort(const HostAndPort& wanted);
  TcpPort(const TcpPort&) = delete;
  TcpPort& operator=(const TcpPort&) = delete;
  ~TcpPort() { close_all(); }

  std::uint16_t number() const { return sockets_.front().address.port; }
  std::vector<Socket>& sockets() { return sockets_; }

 private:
  int bind_all(const std::vector<std::string>& hosts, std::uint16_t port);
  void close_all();

  std::vector<Socket> sockets_;
};

}  // namespace radclosure::server
