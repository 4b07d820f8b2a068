// Flags that several subcommands share. What they fill must live as long as the application.
#pragma once

#include <CLI/CLI.hpp>
#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "radclosure/radclosure.h"

namespace radclosure::cli {

void add_seconds(CLI::App& app, const std::string& flag, std::chrono::duration<double>& time,
                 const std::string& help);
/// A flag that takes NAME=VALUE, and may be repeated.
CLI::Option* add_pairs(CLI::App& app, const std::string& flag, const std::string& form,
                       std::map<std::string, std::string>& pairs, const std::string& help);
void add_engine_flags(CLI::App& app, EmbeddedOptions& options);
void add_simd_target(CLI::App& app, std::string& target);
void add_remote_flags(CLI::App& app, ConnectOptions& options);

/// Where the work is done.
class Backend {
 public:
  void add_flags(CLI::App& app);
  std::unique_ptr<Evaluator> open() const;
  const ConnectOptions& options() const { return options_; }

 private:
  std::unique_ptr<Evaluator> open_in_process() const;

  std::vector<const CLI::Option*> remote_flags_;
  std::optional<std::string> address_;
  ConnectOptions options_;
};

/// The subcommands eval and relax.
void add_table_commands(CLI::App& root);
void add_serve(CLI::App& root);
void add_ping(CLI::App& root);

}  // namespace radclosure::cli
