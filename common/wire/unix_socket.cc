#include "common/wire/unix_socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace radclosure::wire {
namespace {

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

template <class Call>
void call_with_address(const Call& call, int descriptor, const std::string& path) {
  sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = {}};
  if (path.size() >= sizeof address.sun_path) {
    throw std::system_error(ENAMETOOLONG, std::generic_category(), "the limit is 107 bytes");
  }
  path.copy(address.sun_path, path.size());
  checked(call(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address));
}

}  // namespace

std::optional<std::string> unix_socket_path(const std::string& address) {
  for (const std::string_view scheme : {"unix://", "unix:"}) {
    if (address.starts_with(scheme)) return address.substr(scheme.size());
  }
  return std::nullopt;
}

UnixSocket::UnixSocket(int descriptor) : descriptor_(checked(descriptor)) {
  // The kernel grants at most net.core.wmem_max, and uses memory only for bytes in flight.
  const int bytes = 4 << 20;
  setsockopt(descriptor_, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
}

UnixSocket::~UnixSocket() {
  if (descriptor_ >= 0) close(descriptor_);
}

int UnixSocket::release() { return std::exchange(descriptor_, -1); }

UnixSocket UnixSocket::connect(const std::string& path) {
  UnixSocket socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  call_with_address(::connect, socket.descriptor_, path);
  return socket;
}

UnixSocket UnixSocket::listen(const std::string& path, unsigned mode) {
  UnixSocket socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  // On Linux the file takes this mode when it is made.
  checked(fchmod(socket.descriptor_, S_IRUSR | S_IWUSR));
  call_with_address(::bind, socket.descriptor_, path);
  checked(chmod(path.c_str(), mode));
  checked(::listen(socket.descriptor_, SOMAXCONN));
  return socket;
}

UnixSocket UnixSocket::accept() const {
  return UnixSocket(accept4(descriptor_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
}

void UnixSocket::stop_accepting() const { shutdown(descriptor_, SHUT_RDWR); }

}  // namespace radclosure::wire
