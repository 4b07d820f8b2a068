#include "client/tools/cli/flags.h"

#include <cstdlib>

#include "client/tools/cli/messages.h"

namespace radclosure::cli {

void add_seconds(CLI::App& app, const std::string& flag, std::chrono::duration<double>& time,
                 const std::string& help) {
  static constexpr double kLongest = 1e9;
  app.add_option_function<double>(
         flag,
         [&time, flag](double seconds) {
           if (!(seconds >= 0 && seconds <= kLongest)) {
             throw CLI::ValidationError(flag, fmt::format("give 0 to {} seconds", kLongest));
           }
           time = std::chrono::duration<double>(seconds);
         },
         fmt::format("{} (default {})", help, time.count()))
      ->type_name("SECONDS");
}

CLI::Option* add_pairs(CLI::App& app, const std::string& flag, const std::string& form,
                       std::map<std::string, std::string>& pairs, const std::string& help) {
  const auto store = [&pairs, flag, form](const std::vector<std::string>& given) {
    for (const std::string& pair : given) {
      const std::size_t equals = pair.find('=');
      if (equals == std::string::npos ||
          !pairs.emplace(pair.substr(0, equals), pair.substr(equals + 1)).second) {
        throw CLI::ValidationError(flag, fmt::format("give {}, and each name once", form));
      }
    }
  };
  return app.add_option_function<std::vector<std::string>>(flag, store, help)
      ->allow_extra_args(false)
      ->type_name(form);
}

void add_simd_target(CLI::App& app, std::string& target) {
  app.add_option("--simd", target, "The kernels' instruction set (default: the best)")
      ->type_name("TARGET");
}

void add_engine_flags(CLI::App& app, EmbeddedOptions& options) {
  add_simd_target(app, options.simd_target);
  add_pairs(app, "--opacity-table", "NAME=FILE", options.opacity_tables,
            "Load opacities, for --opacity table:NAME; may be repeated. FILE:columns=rho,T,kappaR "
            "names those of plain numbers");
}

void add_remote_flags(CLI::App& app, ConnectOptions& options) {
  const auto add = [&](const std::string& name, const char* type, const char* help) {
    const auto store = [&options, name](const std::string& value) {
      try {
        options.set(name, value);
      } catch (const Error& error) {
        throw CLI::ValidationError("--" + name, error.what());
      }
    };
    app.add_option_function<std::string>("--" + name, store, help)->type_name(type);
  };
  add("deadline", "SECONDS", "The time for each call to the servers (default 60)");
  add("stall", "SECONDS", "The silence after which a chunk is sent again (default 10)");
  add("shared-memory", "on|off", "Use it with a server on a unix socket (default on)");
  add("token-file", "FILE", "Send the token in it");
  add("tls-ca", "FILE", "Use TLS, and trust this authority");
  add("tls-cert", "FILE", "Show this certificate");
  add("tls-key", "FILE", "with this private key");
  add("tls-name", "NAME", "The name in the server's certificate, if that is not its host's");
}

void Backend::add_flags(CLI::App& app) {
  app.add_option("--server", address_,
                 "HOST:PORT, unix:PATH, a folder of address files, a list of these, or embedded "
                 "(default: $RADCLOSURE_SERVER, or embedded)")
      ->type_name("ADDRESS");
  const std::size_t first = app.get_options().size();
  app.add_flag("--fallback", options_.fallback, "Do in-process what no server takes");
  add_remote_flags(app, options_);
  const std::vector<CLI::Option*> all = app.get_options();
  remote_flags_.assign(all.begin() + static_cast<std::ptrdiff_t>(first), all.end());
  add_engine_flags(app, options_.embedded);
}

std::unique_ptr<Evaluator> Backend::open_in_process() const {
  std::vector<std::string> given;
  for (const CLI::Option* flag : remote_flags_) {
    if (flag->count() > 0) given.push_back(flag->get_name());
  }
  if (!given.empty()) {
    note(fmt::format("these flags have no effect without a server: {}", fmt::join(given, ", ")));
  }
  return connect(kEmbedded, options_);
}

std::unique_ptr<Evaluator> Backend::open() const {
  if (address_ && address_->empty()) note("--server is empty, so the work is done in-process");
  const bool has_engine_flags =
      !options_.embedded.simd_target.empty() || !options_.embedded.opacity_tables.empty();
  if (!address_) {
    const char* const variable = std::getenv("RADCLOSURE_SERVER");
    const std::string_view server = variable != nullptr ? variable : "";
    const bool has_server = !server.empty() && server != kEmbedded;
    if (has_server && (!has_engine_flags || options_.fallback)) return connect("", options_);
    if (has_server) note("with --simd or --opacity-table, $RADCLOSURE_SERVER has no effect");
    return open_in_process();
  }
  if (address_->empty() || *address_ == kEmbedded) return open_in_process();
  if (has_engine_flags && !options_.fallback) {
    throw CLI::ValidationError(
        "--server excludes --simd and --opacity-table, unless with --fallback");
  }
  return connect(*address_, options_);
}

}  // namespace radclosure::cli
