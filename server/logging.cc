#include "server/logging.h"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <cctype>
#include <iterator>
#include <string_view>

#ifdef RADCLOSURE_GRPC_LOGS_TO_ABSEIL
#include <absl/log/globals.h>
#include <absl/log/initialize.h>
#include <absl/log/log_sink.h>
#include <absl/log/log_sink_registry.h>
#else
#include <grpc/support/log.h>
#endif

namespace radclosure::server {
namespace {

constexpr const char* kPlain = "[%Y-%m-%d %H:%M:%S.%e] [%n] [%^%l%$] %*";
constexpr const char* kJson = R"({"time":"%Y-%m-%dT%H:%M:%S.%e%z","level":"%l","message":"%*"})";

class EscapedMessage final : public spdlog::custom_flag_formatter {
 public:
  explicit EscapedMessage(bool as_json) : as_json_(as_json) {}

  void format(const spdlog::details::log_msg& message, const std::tm& /*time*/,
              spdlog::memory_buf_t& line) override {
    for (const char c : message.payload) {
      if (c < ' ' || c > '~') {
        fmt::format_to(std::back_inserter(line), "\\u{:04x}", static_cast<unsigned char>(c));
        continue;
      }
      if (as_json_ && (c == '"' || c == '\\')) line.push_back('\\');
      line.push_back(c);
    }
  }

  std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<EscapedMessage>(as_json_);
  }

 private:
  bool as_json_;
};

// Never destroyed, since gRPC's threads may log while the process exits.
std::shared_ptr<spdlog::logger>& grpc_log() {
  static auto* const log = new std::shared_ptr<spdlog::logger>();
  return *log;
}

// gRPC shows bytes as "6f 6b 'ok'".
bool has_raw_bytes(std::string_view message) {
  const auto is_hex = [](unsigned char c) { return std::isxdigit(c) != 0; };
  for (auto at = message.find(" '", 2); at != std::string_view::npos;
       at = message.find(" '", at + 1)) {
    const bool starts_word = at == 2 || std::isalnum(message[at - 3] & 0xff) == 0;
    if (starts_word && is_hex(message[at - 2]) && is_hex(message[at - 1])) return true;
  }
  return false;
}

// With GRPC_TRACE, it lists each call's metadata, and the bytes that carry them. In those a token
// may be compressed, or cut off from its name.
bool may_hold_token(std::string_view message) {
  return message.find("authorization") != std::string_view::npos ||
         message.find("Bearer") != std::string_view::npos || has_raw_bytes(message);
}

void log_for_grpc(bool is_error, std::string_view message) {
  if (may_hold_token(message)) return;
  grpc_log()->log(is_error ? spdlog::level::err : spdlog::level::info, "gRPC: {}", message);
}

#ifdef RADCLOSURE_GRPC_LOGS_TO_ABSEIL
class GrpcSink final : public absl::LogSink {
 public:
  GrpcSink() {
    absl::InitializeLog();  // until then, Abseil prints everything itself
    absl::SetStderrThreshold(absl::LogSeverityAtLeast::kInfinity);
    absl::AddLogSink(this);
  }

  void Send(const absl::LogEntry& entry) override {
    const auto message = entry.text_message();
    log_for_grpc(entry.log_severity() >= absl::LogSeverity::kError,
                 {message.data(), message.size()});
  }
};

void take_grpc_messages() { [[maybe_unused]] static auto* const sink = new GrpcSink(); }
#else
void take_grpc_messages() {
  gpr_set_log_function([](gpr_log_func_args* args) {
    log_for_grpc(args->severity == GPR_LOG_SEVERITY_ERROR, args->message);
  });
}
#endif

}  // namespace

std::shared_ptr<spdlog::logger> open_log(const std::string& level, bool as_json) {
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<EscapedMessage>('*', as_json).set_pattern(as_json ? kJson : kPlain);
  grpc_log() = std::make_shared<spdlog::logger>(
      "radclosure", std::make_shared<spdlog::sinks::stderr_color_sink_mt>());
  grpc_log()->set_formatter(std::move(formatter));
  grpc_log()->set_level(spdlog::level::from_str(level));
  take_grpc_messages();
  return grpc_log();
}

}  // namespace radclosure::server
