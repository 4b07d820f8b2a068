#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/security/credentials.h>

#include <memory>
#include <string>

#include "radclosure/remote.h"

namespace radclosure::remote {

using Channel = std::shared_ptr<grpc::Channel>;

/// How to reach servers, and be let in.
class Access {
 public:
  /// Reads the files. It does not start gRPC, so the process may still fork.
  explicit Access(const RemoteOptions& options);

  /// Throws std::system_error if a unix socket has no server.
  Channel open_channel(const std::string& address) const;
  /// The metadata that carries the token, or "".
  const std::string& authorization() const { return authorization_; }
  /// The metadata that asks a busy server for signs of life, several times in each stall.
  const std::string& heartbeat_every() const { return heartbeat_every_; }

 private:
  std::string authorization_;
  std::string heartbeat_every_;
  grpc::SslCredentialsOptions tls_;
  std::string tls_name_;
};

/// To be called before gRPC is used. Throws Error in a child of a process that has used it.
void claim_grpc();
/// In such a child, even gRPC's destructors could hang.
bool grpc_was_left_behind();

}  // namespace radclosure::remote
