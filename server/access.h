#pragma once

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "server/server.h"

namespace radclosure::server {

/// Who may call.
class Access {
 public:
  /// Reads the files, and throws Error for options that do not go together.
  explicit Access(const AccessOptions& options);

  /// For a TCP port. Refuses to be open to other machines by accident.
  std::shared_ptr<grpc::ServerCredentials> credentials_for(const std::string& host) const;
  /// For a port with no protection at all.
  void check_unprotected(const std::string& host) const;
  /// The mode of a unix socket's file.
  unsigned socket_mode() const;

  /// Throws Error unless the call has the token, or none is needed.
  void check(const grpc::ServerContext& context) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  AccessOptions options_;
  std::optional<Digest> authorization_;
};

}  // namespace radclosure::server
