#include "client/cli/flags.h"

#include <cstdlib>

#include "client/cli/messages.h"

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
            "Load mean opacities, for --opacity table:NAME; may be repeated");
}

void Backend::add_flags(CLI::App& app) {
  CLI::Option* server =
      app.add_option("--server", address_,
                     "HOST:PORT, unix:PATH or embedded (default: $RADCLOSURE_SERVER, or embedded)")
          ->type_name("ADDRESS");
  add_seconds(app, "--deadline", options_.remote.deadline, "The time for each call to the server");
  add_engine_flags(app, options_.embedded);
  server->excludes("--simd", "--opacity-table");
}

std::unique_ptr<Evaluator> Backend::open() const {
  if (address_ && address_->empty()) note("--server is empty, so the work is done in-process");
  const bool is_here = (address_ && address_->empty()) || !options_.embedded.simd_target.empty() ||
                       !options_.embedded.opacity_tables.empty();
  return connect(is_here ? kEmbedded : address_.value_or(""), options_);
}

}  // namespace radclosure::cli
