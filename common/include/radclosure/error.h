#pragma once

#include <stdexcept>
#include <string>

namespace radclosure {

/// Why a whole call failed. The numbers are those of the gRPC status codes.
enum class ErrorCode {
  kInvalidArgument = 3,    ///< The request is wrong; sending it again cannot help.
  kDeadlineExceeded = 4,   ///< The server did not answer in time.
  kResourceExhausted = 8,  ///< The request is past one of the server's limits.
  kForked = 9,             ///< A child of fork cannot call a server if its parent has.
  kInternal = 13,          ///< A fault in radclosure, or an answer that breaks the protocol.
  kUnavailable = 14,       ///< No server answers at the address.
  kUnauthenticated = 16,   ///< The server wants a token, or another one.
};

/// Thrown when a call fails as a whole. A bad cell is no error: it gets a Status.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  ErrorCode code() const noexcept { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace radclosure
