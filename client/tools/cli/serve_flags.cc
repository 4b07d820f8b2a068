#include <cstdlib>

#include "client/tools/cli/commands.h"
#include "client/tools/cli/flags.h"
#include "client/tools/cli/settings_file.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

void add_access_flags(CLI::App& app, server::AccessOptions& access) {
  const auto add_file = [&](const char* flag, std::string& path, const char* help) {
    app.add_option(flag, path, help)->type_name("FILE");
  };
  add_file("--tls-cert", access.tls_cert, "Use TLS, with this certificate chain");
  add_file("--tls-key", access.tls_key, "and this private key");
  add_file("--tls-client-ca", access.tls_client_ca, "Admit only clients that this CA has signed");
  add_file("--token-file", access.token_file, "Admit only clients that send the token in it");
  app.add_flag("--insecure", access.insecure, "Allow listening beyond loopback without those");
  app.add_option_function<std::string>(
         "--socket-mode",
         [&access](const std::string& mode) { access.socket_mode = std::stoul(mode, nullptr, 8); },
         "Who may use a unix socket: owner (600, the default), group or all")
      ->check(CLI::IsMember({"600", "660", "666"}));
}

void add_limit_flags(CLI::App& app, server::Limits& limits) {
  constexpr std::size_t kHuge = std::size_t{1} << 46U;
  const auto add_size = [&](const char* flag, std::size_t& bytes, std::size_t most,
                            const char* help) {
    app.add_option(flag, bytes, fmt::format("{} (default {})", help, server::size_text(bytes)))
        ->transform(CLI::AsSizeValue(false).description(""))
        ->check(CLI::Range(std::size_t{0}, most).description(""))
        ->type_name("SIZE");
  };
  const auto add_count = [&](const char* flag, std::size_t& count, const char* help) {
    app.add_option(flag, count, help)
        ->check(CLI::Range(std::size_t{1}, kHuge).description(""))
        ->type_name("N")
        ->capture_default_str();
  };
  add_size("--max-message", limits.message_bytes, 1U << 30U, "The largest request or answer");
  add_size("--max-constant-answer", limits.constant_answer_bytes, kHuge,
           "The largest answer to constants alone");
  add_size("--max-table", limits.table_bytes, kHuge, "A request's options, such as a spectrum");
  add_size("--max-memory", limits.memory_bytes, kHuge, "All requests and answers in flight");
  add_size("--max-shared", limits.shared_bytes, kHuge, "All shared regions");
  add_count("--max-cells", limits.cells, "The cells in a request");
  add_count("--max-columns", limits.columns, "The inputs, or the outputs, of a request");
  add_count("--max-streams", limits.streams, "The open calls");
  add_seconds(app, "--write-timeout", limits.write_time, "The time for a client to take an answer");
}

void add_flags(CLI::App& app, ServeCommand& command) {
  server::ServerOptions& options = command.options;
  app.add_option("--listen", options.listen, "HOST:PORT or unix:PATH; port 0 picks a free one")
      ->type_name("ADDRESS")
      ->capture_default_str();
  app.add_option("--address-file", command.address_file, "Write the address here once it is served")
      ->type_name("FILE");
  app.add_option("--advertise", options.advertise, "The host to write there, if not --listen's")
      ->type_name("HOST");
  app.add_option("--threads", options.engine.threads,
                 "Worker threads (default and most: the cores that the process may use)")
      ->check(CLI::Range(1, 65536).description(""))
      ->type_name("N");
  add_seconds(app, "--drain", options.drain, "The time to go on taking calls after a signal");
  add_seconds(app, "--grace", options.grace, "The time for calls to finish after that");
  add_engine_flags(app, options.engine);
  app.add_option("--log-level", command.log_level, "What is logged to standard error")
      ->check(CLI::IsMember({"debug", "info", "warning", "error", "off"}))
      ->capture_default_str();
  app.add_option("--log-format", command.log_format)
      ->check(CLI::IsMember({"text", "json"}))
      ->capture_default_str();
  app.add_option("--metrics", options.metrics, "Serve Prometheus metrics here")
      ->type_name("HOST:PORT");
  add_access_flags(app, options.access);
  add_limit_flags(app, options.limits);
}

// Gives a flag its values, unless an earlier source has.
void fill(CLI::Option& option, const std::vector<std::string>& values, const std::string& source) {
  if (option.count() > 0) return;
  try {
    option.add_result(values)->run_callback();
  } catch (const CLI::ParseError& error) {
    throw CLI::ValidationError(source, error.what());
  }
}

void fill_from_environment(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const std::string name = variable_name("RADCLOSURE_SERVE_" + option->get_single_name());
    const char* const value = std::getenv(name.c_str());
    if (value != nullptr && *value != 0) fill(*option, {value}, name);
  }
}

// CLI11's own reader of such files parts every value at its commas and blanks.
void fill_from_file(CLI::App& app, const std::string& path) {
  for (const auto& [name, values] : read_settings(path)) {
    CLI::Option* const option = app.get_option_no_throw("--" + name);
    if (option == nullptr) throw CLI::ValidationError(path, quote(name) + " is no flag of serve");
    fill(*option, values, path);
  }
}

}  // namespace

void add_serve(CLI::App& root) {
  struct Arguments {
    ServeCommand command;
    std::string config;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App& app = *root.add_subcommand("serve", "Serve closures over gRPC until SIGTERM or SIGINT");
  app.add_option("--config", arguments->config, "A file of lines such as: max-memory = 2GiB")
      ->type_name("FILE");
  app.footer("A variable such as RADCLOSURE_SERVE_MAX_MEMORY overrides the file, and a flag both.");
  add_flags(app, arguments->command);
  app.callback([arguments, &app] {
    fill_from_environment(app);
    if (!arguments->config.empty()) fill_from_file(app, arguments->config);
    run_serve(arguments->command);
  });
}

}  // namespace radclosure::cli
