#include "server/logging.h"

#include <grpc/support/log.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <iterator>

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

void log_for_grpc(gpr_log_func_args* args) {
  // With GRPC_TRACE, it lists each call's metadata.
  if (std::string_view(args->message).find("authorization") != std::string_view::npos) return;
  const bool is_error = args->severity == GPR_LOG_SEVERITY_ERROR;
  grpc_log()->log(is_error ? spdlog::level::err : spdlog::level::info, "gRPC: {}", args->message);
}

}  // namespace

std::shared_ptr<spdlog::logger> open_log(const std::string& level, bool as_json) {
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<EscapedMessage>('*', as_json).set_pattern(as_json ? kJson : kPlain);
  grpc_log() = std::make_shared<spdlog::logger>(
      "radclosure", std::make_shared<spdlog::sinks::stderr_color_sink_mt>());
  grpc_log()->set_formatter(std::move(formatter));
  grpc_log()->set_level(spdlog::level::from_str(level));
  gpr_set_log_function(log_for_grpc);
  return grpc_log();
}

}  // namespace radclosure::server
