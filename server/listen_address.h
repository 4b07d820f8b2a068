#pragma once

#include <string>

namespace radclosure::server {

/// HOST:PORT, or unix:PATH.
class ListenAddress {
 public:
  /// Refuses another form, and a unix socket on which some server is listening.
  explicit ListenAddress(const std::string& text);

  const std::string& text() const { return text_; }
  /// What a client should be given, once `port` is bound: an absolute path, or a host that is not
  /// a wildcard with the real port.
  std::string for_clients(int port) const;

 private:
  std::string text_;
  std::string host_;  ///< Empty for a unix socket.
};

}  // namespace radclosure::server
