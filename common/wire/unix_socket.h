#pragma once

#include <optional>
#include <string>

namespace radclosure::wire {

/// The PATH of an address unix:PATH or unix://PATH.
std::optional<std::string> unix_socket_path(const std::string& address);

/// A unix stream socket. radclosure opens these itself because gRPC cannot enlarge their buffers:
/// a chunk then crosses in one system call and not in five, each of which wakes a thread.
/// Faults are std::system_error.
class UnixSocket {
 public:
  static UnixSocket connect(const std::string& path);
  /// `mode` is that of the socket's file, whose writers may connect.
  static UnixSocket listen(const std::string& path, unsigned mode);

  UnixSocket(UnixSocket&& other) noexcept : descriptor_(other.release()) {}
  ~UnixSocket();

  /// Waits for a client.
  UnixSocket accept() const;
  /// Makes accept() fail, now and from now on.
  void stop_accepting() const;

  /// The caller takes over the descriptor.
  int release();

 private:
  explicit UnixSocket(int descriptor);

  int descriptor_;
};

}  // namespace radclosure::wire
