#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <utility>

#include "radclosure/error.h"

namespace radclosure::server {

inline constexpr std::size_t kMebibyte = std::size_t{1} << 20U;

/// docs/service.md has the flag and the meaning of each.
struct Limits {
  std::size_t message_bytes = 64 * kMebibyte;
  std::size_t constant_answer_bytes = 4 * kMebibyte;
  std::size_t cells = 4'000'000;
  std::size_t columns = 16384;
  std::size_t table_bytes = kMebibyte;
  std::size_t streams = 16384;
  std::size_t memory_bytes = 1024 * kMebibyte;
  std::size_t shared_bytes = 32768 * kMebibyte;
  std::chrono::duration<double> write_time = std::chrono::seconds(60);
};

/// A request that is past a limit.
class OverLimit : public Error {
 public:
  /// `flag` sets the limit, as "max-cells" does. If `is_busy`, the same request may succeed later.
  OverLimit(const char* flag, const std::string& cause, bool is_busy = false)
      : Error(ErrorCode::kResourceExhausted, cause + " (the server's --" + flag + ")"),
        flag_(flag),
        is_busy_(is_busy) {}

  const char* flag() const { return flag_; }
  bool is_busy() const { return is_busy_; }

 private:
  const char* flag_;
  bool is_busy_;
};

/// "64 MiB", or "1000 bytes".
inline std::string size_text(std::size_t bytes) {
  return bytes % kMebibyte == 0 ? std::to_string(bytes / kMebibyte) + " MiB"
                                : std::to_string(bytes) + " bytes";
}

}  // namespace radclosure::server
